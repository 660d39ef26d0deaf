"""Printers for the daemon to talk to: scripted ones, and real ones on loopback."""
import contextlib
import os
import re
import signal
import socket
import struct
import subprocess
import threading

from programs import until


def reset(connection):
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    connection.close()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Peer:
    """Gives each connection to `serve`, which may note what it got in `jobs`."""

    def __init__(self, serve, port=0):
        self.server = socket.create_server(("127.0.0.1", port))
        self.port, self.serve, self.jobs = self.server.getsockname()[1], serve, []
        self.over = threading.Event()
        threading.Thread(target=self.run, daemon=True).start()

    def run(self):
        while not self.over.is_set():
            with contextlib.suppress(OSError), self.server.accept()[0] as connection:
                self.serve(self, connection)

    def close(self):
        self.over.set()
        self.server.shutdown(socket.SHUT_RDWR)
        self.server.close()


def read_all(connection):
    with connection.makefile("rb") as stream:
        return stream.read()


def raw_printer(peer, connection):
    peer.jobs.append(read_all(connection))


def ipp_attribute(tag, name, value):
    value = struct.pack(">i", value) if isinstance(value, int) else value
    return struct.pack(">BH", tag, len(name)) + name + struct.pack(">H", len(value)) + value


def ipp_reply(status=0, job=None, state=9):
    reply = struct.pack(">HHIB", 0x0101, status, 1, 1)
    reply += ipp_attribute(0x47, b"attributes-charset", b"utf-8")
    if job:
        reply += (
            b"\2" + ipp_attribute(0x21, b"job-id", job) + ipp_attribute(0x23, b"job-state", state)
        )
    return reply + b"\3"


def ipp_printer(on_print, state=lambda: 9):
    """Its `jobs` are (operation, request); `on_print` answers Print-Job, or None hangs up."""

    def serve(peer, connection):
        with connection.makefile("rb") as stream:
            head = b"".join(iter(lambda: stream.readline().strip(), b"")).lower()
            digits = re.search(rb"content-length: (\d+)", head)
            request = stream.read(int(digits[1])) if digits else b""
        if not request:
            return
        peer.jobs.append((request[3], request))
        body = on_print() if request[3] == 2 else ipp_reply(0, 7, state())
        if body is not None:
            head = "HTTP/1.1 200 OK\r\nContent-Type: application/ipp\r\nContent-Length: %d\r\n\r\n"
            connection.sendall((head % len(body)).encode() + body)

    return serve


@contextlib.contextmanager
def running(*command, env=None, how=signal.SIGTERM):
    process = subprocess.Popen(
        list(map(str, command)), env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    try:
        yield
    finally:
        process.send_signal(how)
        process.wait(30)


@contextlib.contextmanager
def ippeveprinter(folder):
    for name in "keys", "kept":
        (folder / name).mkdir()
    bus, port = f"unix:path={folder}/bus", free_port()
    options = f"-r off -n localhost -p {port} -K {folder}/keys -d {folder}/kept -k -2 -c /bin/true"
    with running("dbus-daemon", "--session", "--nofork", f"--address={bus}"):
        until((folder / "bus").exists)
        with running(
            "/usr/sbin/ippeveprinter",
            *options.split(),
            "-f",
            "application/pdf,text/plain",
            "test",
            env={**os.environ, "DBUS_SYSTEM_BUS_ADDRESS": bus},
        ):
            until(lambda: is_listening(port))
            yield port


@contextlib.contextmanager
def cupsd(folder, device):
    """A private scheduler with one raw queue, 'sink'."""
    port = free_port()
    places = ["ServerRoot", "RequestRoot", "TempDir", "CacheDir", "StateDir"]
    logs = ["ErrorLog", "AccessLog", "PageLog", "Printcap"]
    (folder / "files.conf").write_text(
        "".join(f"{key} {folder}\n" for key in places)
        + "".join(f"{key} {folder}/{key}\n" for key in logs)
        + "FileDevice Yes\nCreateSelfSignedCerts no\n"
    )
    (folder / "cupsd.conf").write_text(
        f"Listen 127.0.0.1:{port}\nBrowsing Off\nPreserveJobFiles Yes\n"
        "<Policy default>\n<Limit All>\nOrder deny,allow\n</Limit>\n</Policy>\n"
    )
    (folder / "printers.conf").write_text(
        f"<Printer sink>\nDeviceURI {device}\nState Idle\nAccepting Yes\n</Printer>\n"
    )
    with running("/usr/sbin/cupsd", "-f", "-c", folder / "cupsd.conf", "-s", folder / "files.conf"):
        until(lambda: is_listening(port))
        yield port
