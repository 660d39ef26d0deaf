"""The daemon's own limits, and a crowd of connections."""
import contextlib
import json
import os
import resource
import threading
import time

import pytest

from peers import read_all, reset
from programs import SANITIZED, assert_problem, read_reply, until
from samples import ENDLESS, TAPE, THOUSAND_PAGES, state_is

POST = b"POST /api/v1/jobs HTTP/1.1\r\nHost: localhost\r\n"


def cap():
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_STACK, (1 << 20, 1 << 20))
        resource.setrlimit(resource.RLIMIT_DATA, (192 << 20, 192 << 20))


@pytest.fixture
def limited(idle_daemon):
    ports = "[daemon]\nworkers = 2\nstream = 127.0.0.1:0\nlpd = 127.0.0.1:0\n"
    return lambda limits: idle_daemon.start(f"{ports}[limits]\n{limits}\n", preexec_fn=cap)


def say(daemon, port, data):
    """The answer must come although the sender has not finished."""
    with daemon.connect(port) as sender:
        sender.sendall(data)
        return read_reply(sender) if port == "http" else read_all(sender)


def test_upload_size(limited):
    daemon = limited("upload_size = 4K")
    chunk = b"1001\r\n" + bytes(4097) + b"\r\n"
    for rest in (
        b"Content-Length: 99999999999\r\n\r\n",
        b"Transfer-Encoding: chunked\r\n\r\n" + chunk,
    ):
        assert_problem(say(daemon, "http", POST + rest), 413, "raise the limit 'upload_size'")
    for data in b'{"size": 4097}\n', bytes(4097):
        assert "upload_size" in json.loads(say(daemon, "stream", data))["error"]
    assert say(daemon, "lpd", b"\2pdf\n\0034097 dfA\n") == b"\0\1"
    until(lambda: not daemon.get("/jobs")["jobs"] and not os.listdir(daemon.spool / "incoming"))
    assert daemon.settled(daemon.submit(b"1AB\n" * 1024))["pages"] == 1024


def test_free_disk(limited):
    daemon = limited("free_disk = 100000T")
    assert_problem(daemon.request("POST", "/api/v1/jobs", TAPE), 507, "free_disk")
    assert b"free_disk" in say(daemon, "stream", TAPE)


def test_connections(limited):
    daemon = limited("connections = 3")
    with contextlib.ExitStack() as stack:
        for _ in range(3):
            client = stack.enter_context(daemon.connect())
            client.sendall(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert read_reply(client).status == 200
        assert_problem(daemon.request("GET", "/api/v1/jobs"), 503, "'connections'")
        assert (
            b"'connections'" in say(daemon, "stream", TAPE)
            and say(daemon, "lpd", b"\2pdf\n") == b"\1"
        )
    until(lambda: daemon.request("GET", "/healthz").status == 200)


def test_idle_time(limited):
    daemon = limited("idle_time = 1")
    with daemon.connect() as upload, daemon.connect("stream") as mute:
        upload.sendall(POST + b"Content-Length: 9\r\n\r\n123")
        assert read_all(upload) == b"" and b"no data came" in read_all(mute)
    assert daemon.get("/jobs")["jobs"] == []


def test_the_limits_on_decoding_bind_the_daemon_too(limited, save):
    daemon = limited("pages = 999\ncopies = 2\njsl_size = 1K")
    job = daemon.settled(daemon.submit(THOUSAND_PAGES * 1000))
    assert job["state"] == "failed" and "'pages'" in job.finding("limit")["message"]
    assert_problem(daemon.request("POST", "/api/v1/jobs?copies=3", TAPE), 400, "'copies'")
    assert (
        b"'jsl_size'" in daemon.ctl("submit", "--jdl", save("A: JDL;\n" * 200), save(TAPE)).stderr
    )
    assert os.listdir(daemon.spool / "jobs") == ["1.volume-1"]


def test_a_thousand_connections_beside_a_long_job(idle_daemon):
    def descriptors():
        return len(os.listdir(f"/proc/{daemon.process.pid}/fd"))

    def trickle():
        while not over.wait(0.1):
            for client in crowd[1::4]:
                client.sendall(b" ")

    def small_work():
        assert daemon.settled(daemon.submit(TAPE))["state"] == "completed"
        assert daemon.request("GET", "/").status == 200 and daemon.get("/jobs")["jobs"]

    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    daemon = idle_daemon.start("[daemon]\nstream = 127.0.0.1:0\n")
    small_work()
    files, memory = descriptors(), daemon.status_of("RssAnon")
    long = daemon.submit(*ENDLESS)
    until(state_is(daemon, long, "processing"))

    # Idle, trickling, to vanish in mid-upload, and idle on the stream.
    crowd = [daemon.connect("stream" if number % 4 == 3 else "http") for number in range(1000)]
    for client in crowd[1::4] + crowd[2::4]:
        client.sendall(POST + b"Content-Length: 9999999\r\n\r\n" + bytes(30000))
    until(lambda: daemon.get("/status")["counts"]["receiving"] == 500)
    over = threading.Event()
    trickler = threading.Thread(target=trickle, daemon=True)
    trickler.start()
    for vanishing in crowd[2::4]:
        reset(vanishing)
    for _ in range(5):
        small_work()
    over.set()
    trickler.join()
    daemon.act(long, "cancel")
    for client in crowd:
        client.close()

    # Each of the database's six kept readers has two files open.
    until(lambda: descriptors() <= files + 12 and not os.listdir(daemon.spool / "incoming"))
    assert len(daemon.get("/jobs")["jobs"]) == 7
    assert SANITIZED or daemon.status_of("RssAnon") < memory + 6 * 1024


@pytest.mark.release
def test_an_idle_daemon_does_not_wake(idle_daemon):
    def wakes():
        tasks = f"/proc/{daemon.process.pid}/task"
        return [
            open(f"{tasks}/{it}/status").read().split("voluntary", 1)[1] for it in os.listdir(tasks)
        ]

    def sleeps_on():
        before = wakes()
        time.sleep(2.5)
        return wakes() == before

    daemon = idle_daemon.start("[daemon]\nstream = 127.0.0.1:0\nexpire_after = 1d\n")
    daemon.settled(daemon.submit(TAPE))
    until(sleeps_on, 15)
