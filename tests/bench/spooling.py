"""The daemon: small jobs beside cupsd, a long queue, two cores, and its memory."""
import contextlib
import functools
import json
import multiprocessing
import os
import random
import re
import socket
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import ledger
from measure import BUILD, Row, growth_row, limit_row, remove, require, speed_row

SMALL_JOBS, QUEUED_JOBS = 500, 1000


@functools.cache
def ledger_page():
    records = ledger.page(random.Random(8), 1)
    return "".join(record[1:].ljust(131)[:131] + "|\n" for record in records).encode()


def listing(number):
    """One page of 8 KB."""
    return (f"JOB {number} ".ljust(132, "*") + "\n").encode() * 4 + ledger_page()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        require(time.monotonic() < deadline, "it did not finish")
        time.sleep(0.005)
    return result


def print_all(server, count, taken):
    """It only listens while it is timed, and looks at the documents afterwards."""
    documents = []
    while len(documents) < count:
        link = server._accept()[0]  # a bare descriptor
        documents.append(b"".join(iter(lambda: os.read(link, 65536), b"")))
        os.close(link)
    taken.set()
    whole = sorted(it.rstrip(b"\f") for it in documents) == sorted(map(listing, range(count)))
    sys.exit(not whole)


@contextlib.contextmanager
def printer(count):
    """Its port, and an event for when that many documents have come."""
    taken = multiprocessing.Event()
    with socket.create_server(("127.0.0.1", 0)) as server:
        process = multiprocessing.Process(target=print_all, args=(server, count, taken))
        process.start()
        try:
            yield server.getsockname()[1], taken
            process.join(60)
            require(process.exitcode == 0, "the printer did not get each job whole and once")
        finally:
            process.kill()


class Server:
    """A daemon in a folder of its own, with one connection to it."""

    def __init__(self, bench):
        # Nothing is removed between runs: some file systems are slow to reuse cupsd's inodes.
        self.folder = Path(tempfile.mkdtemp(dir=bench.scratch))
        self.folder.chmod(0o755)
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]

    @contextlib.contextmanager
    def running(self, *command, **options):
        os.sync()
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as self.process:
            try:
                wait_for(self.connect)
                yield self
            finally:
                self.process.terminate()

    def connect(self):
        require(self.process.poll() is None, f"{self.process.args[0]} has stopped")
        with contextlib.suppress(ConnectionRefusedError):
            self.link = socket.create_connection(("127.0.0.1", self.port))
            self.link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.replies = self.link.makefile("rb")
            return True

    def ask(self, method, path, body=b"", media_type="application/octet-stream"):
        """`body` may be an open file. http.client would take a third of a small job's time."""
        is_file = not isinstance(body, bytes)
        size = os.fstat(body.fileno()).st_size if is_file else len(body)
        head = f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1:{self.port}\r\n"
        head += f"Content-Type: {media_type}\r\nContent-Length: {size}\r\n\r\n"
        self.link.sendall(head.encode() + (b"" if is_file else body))
        if is_file:
            self.link.sendfile(body)
        status, *headers = iter(lambda: self.replies.readline().strip().lower(), b"")
        require(status.split()[1] < b"300", f"{path} was answered with {status}")
        size = next(it for it in headers if it.startswith(b"content-length:")).split(b":")[1]
        return self.replies.read(int(size))

    def count(self, state):
        return json.loads(self.ask("GET", "/api/v1/status"))["counts"][state]

    def mib(self, field):
        return (
            int(
                re.search(
                    rf"{field}:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text()
                )[1]
            )
            / 1024
        )

    def cpu_seconds(self):
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def tapespool(bench, port=None):
    server = Server(bench)
    config = server.folder / "conf"
    config.write_text(
        f"[printer sink]\nuri = socket://127.0.0.1:{port}\nformat = text\n" * bool(port)
    )
    return server.running(
        BUILD / "tapespoold",
        "--config",
        config,
        "--spool",
        server.folder / "spool",
        "--http",
        f"127.0.0.1:{server.port}",
    )


def cupsd(bench, port, saves_after=0):
    """It syncs the files that it writes, and saves a job's state after that many seconds."""
    server = Server(bench)
    folder = server.folder
    bench.scratch.chmod(0o755)  # for its backends, which run as another user
    places = "ServerRoot RequestRoot TempDir CacheDir StateDir".split()
    places += "ErrorLog AccessLog PageLog Printcap".split()
    for name in places[:5]:
        (folder / name).mkdir()
    (folder / "ServerRoot/files.conf").write_text(
        "".join(f"{it} {folder}/{it}\n" for it in places)
        + "SyncOnClose Yes\nCreateSelfSignedCerts no\n"
    )
    (folder / "ServerRoot/cupsd.conf").write_text(
        f"Listen 127.0.0.1:{server.port}\nBrowsing Off\nMaxJobs 0\n"
        f"DirtyCleanInterval {saves_after}\n"
    )
    (folder / "ServerRoot/printers.conf").write_text(
        f"<Printer sink>\nDeviceURI socket://127.0.0.1:{port}/?snmp=false\n"
        "State Idle\nAccepting Yes\n</Printer>\n"
    )
    return server.running(
        "/usr/sbin/cupsd",
        "-f",
        "-c",
        folder / "ServerRoot/cupsd.conf",
        "-s",
        folder / "ServerRoot/files.conf",
        env={**os.environ, "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/none"},
    )


def submit(server, document):
    server.ask("POST", "/api/v1/jobs", document)


def print_job(server, document):
    attributes = [
        (0x47, b"attributes-charset", b"utf-8"),
        (0x48, b"attributes-natural-language", b"en"),
        (0x45, b"printer-uri", b"ipp://127.0.0.1/printers/sink"),
        (0x49, b"document-format", b"application/vnd.cups-raw"),
    ]
    encoded = [
        struct.pack(f">BH{len(n)}sH{len(v)}s", tag, len(n), n, len(v), v)
        for tag, n, v in attributes
    ]
    request = struct.pack(">HHIB", 0x0101, 2, 1, 1) + b"".join(encoded) + b"\3" + document
    require(
        server.ask("POST", "/printers/sink", request, "application/ipp")[2] == 0,
        "cupsd refused a job",
    )


def small_jobs(bench, start, send, count, backlog=False):
    """The seconds until the printer has them all, and the server's memory before the first."""
    documents = list(map(listing, range(count)))
    with printer(count) as (port, taken), start(bench, port) as server:
        idle, began = server.mib("VmRSS"), time.perf_counter()
        if backlog:
            server.ask("POST", "/api/v1/printers/sink/pause")
        for document in documents:
            send(server, document)
        if backlog:
            server.ask("POST", "/api/v1/printers/sink/resume")
        require(taken.wait(120), "it did not finish")
        return time.perf_counter() - began, idle


def rate_row(work, seconds, peer, theirs, least=None):
    row = speed_row(work, seconds, peer, theirs, least)
    row.ours = f"{SMALL_JOBS / seconds:.0f} jobs/s"
    row.against = f"{peer} {SMALL_JOBS / theirs:.0f} jobs/s"
    return row


def peer_rows(bench):
    """As it is shipped, cupsd waits 30 s to save a job, which kill -9 meanwhile loses."""
    hasty = functools.partial(cupsd, saves_after=30)
    turns = (tapespool, submit), (cupsd, print_job), (hasty, print_job)
    rounds = [
        [figure for turn in turns for figure in small_jobs(bench, *turn, SMALL_JOBS)]
        for _ in range(bench.runs)
    ]
    ours, idle, durable, _, shipped, their_idle = map(statistics.median, zip(*rounds))
    yield rate_row("8 KB jobs to a socket, durably", ours, "durable cupsd", durable, 10)
    yield rate_row("the same", ours, "cupsd, not durable,", shipped)
    row = limit_row("idle daemon", idle, "MiB", 12)
    row.against = f"cupsd {their_idle:.1f} MiB"
    yield row


def send_tape(server, pages, bench, query=""):
    with ledger.tape(bench.scratch, pages).open("rb") as tape:
        server.ask("POST", f"/api/v1/jobs?{query}", tape)


def decode(server, count, query, state):
    """The seconds and the cores that it takes to decode job 2 again, that many times at once."""
    before, began, used = server.count(state), time.perf_counter(), server.cpu_seconds()
    for _ in range(count):
        server.ask("POST", f"/api/v1/jobs/2/retry?{query}")
    wait_for(lambda: time.sleep(0.02) or server.count(state) == before + count)
    seconds = time.perf_counter() - began
    cores = (server.cpu_seconds() - used) / seconds
    for pages in server.folder.glob("spool/jobs/*.pages"):
        pages.unlink()  # each is 700 MB, and nothing reads them
    return seconds, cores


def pair_row(bench, server, work, query, state, least=None):
    rounds = [
        decode(server, 1, query, state) + decode(server, 2, query, state) for _ in range(bench.runs)
    ]
    one, _, two, cores = map(statistics.median, zip(*rounds))
    row = Row(work, f"{two:.2f} s on {cores:.1f} cores", f"one job {one:.2f} s")
    row.ratio = f"{two / one:.1f} x as long"
    if least:
        row.target, row.met = f"> {least} cores", cores > least
    return row


def long_job_rows(bench):
    with tapespool(bench) as server:
        for done, pages in enumerate((ledger.PAGES, 10 * ledger.PAGES), 1):
            send_tape(server, pages, bench)
            wait_for(lambda: server.count("completed") == done)
            yield limit_row(
                f"daemon's peak, {pages:,} pages to PDF", server.mib("VmHWM"), "MiB", 32
            )
        yield pair_row(bench, server, "two long jobs at once", "hold=1", "held")
        # The tape has one report, so all is decoded and nothing is written.
        yield pair_row(
            bench, server, "the same, keeping no pages", "select-report=2", "failed", 1.5
        )
    remove(server.folder)


def rows(bench):
    yield from peer_rows(bench)
    counts = QUEUED_JOBS, 10 * QUEUED_JOBS
    rounds = [
        [small_jobs(bench, tapespool, submit, count, backlog=True)[0] for count in counts]
        for _ in range(bench.runs)
    ]
    small, large = map(statistics.median, zip(*rounds))
    yield growth_row(f"{counts[1]:,} jobs queued, then printed", large, small)
    yield from long_job_rows(bench)
