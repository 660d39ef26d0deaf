"""A disk that fails. The kernel stops the daemon at each call that changes a file, and asks here
(seccomp user notification), so what libc and SQLite call is seen too."""
import contextlib
import ctypes
import fcntl
import os
import select
import socket
import struct
import threading

WRITES, SYNCS = ["write", "pwrite64"], ["fsync", "fdatasync"]
RENAMES = ["rename", "renameat", "renameat2"]
ALLOW, NOTIFY, GO_ON = 0x7FFF0000, 0x7FC00000, 1
RECEIVE, SEND = 0xC0502100, 0xC0182101

seccomp = ctypes.CDLL("libseccomp.so.2")
seccomp.seccomp_init.restype = ctypes.c_void_p
NUMBERS = {seccomp.seccomp_syscall_resolve_name(it.encode()): it for it in WRITES + SYNCS + RENAMES}


class Disk:
    """`verdict(call)` gives the errno with which a call on a file in the spool fails, or 0.
    `path` is then that file."""

    def __init__(self, daemon):
        self.daemon, self.verdict = daemon, lambda call: 0

    def start(self, config=None):
        ours, theirs = socket.socketpair()

        def confine():
            rules = ctypes.c_void_p(seccomp.seccomp_init(ALLOW))
            for number in NUMBERS:
                seccomp.seccomp_rule_add(rules, NOTIFY, number, 0)
            assert seccomp.seccomp_load(rules) == 0
            socket.send_fds(theirs, [b"."], [seccomp.seccomp_notify_fd(rules)])

        threading.Thread(target=self.serve, args=[ours], daemon=True).start()
        with theirs:
            return self.daemon.start(config, preexec_fn=confine)

    def serve(self, link):
        with link:
            [listener] = socket.recv_fds(link, 1, 1)[1]
        events = select.poll()
        events.register(listener)
        while events.poll()[0][1] & select.POLLIN:
            with contextlib.suppress(OSError):  # the caller has died
                self.answer(listener)
        os.close(listener)

    def answer(self, listener):
        notice = fcntl.ioctl(listener, RECEIVE, bytes(80))
        key, thread, _, number, _, _, first = struct.unpack_from("QIIiIQQ", notice)
        call = NUMBERS[number]
        path = self.path = "" if call in RENAMES else os.readlink(f"/proc/{thread}/fd/{first}")
        error = (
            self.verdict(call) if call in RENAMES or path.startswith(str(self.daemon.spool)) else 0
        )
        fcntl.ioctl(listener, SEND, struct.pack("QqiI", key, 0, -error, 0 if error else GO_ON))
