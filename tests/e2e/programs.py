"""Runs the built programs as a user would."""
import http.client
import json
import os
import re
import signal
import socket
import subprocess
import time
from pathlib import Path

import description

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("TAPESPOOL_BUILD", "build")
SHARED = ROOT.parent / "shared"
SANITIZED = "sanitize" in BUILD.name
# A sanitizer's report must not pass for one of the programs' own exit statuses.
ENVIRONMENT = {
    **{name: value for name, value in os.environ.items() if not name.startswith("TAPESPOOL_")},
    "ASAN_OPTIONS": "exitcode=97",
    "UBSAN_OPTIONS": "exitcode=97",
    "TSAN_OPTIONS": "exitcode=97 halt_on_error=1 atexit_sleep_ms=0",
}


def run(program, *arguments, stdin=b"", **options):
    done = subprocess.run(
        [BUILD / program, *map(str, arguments)],
        input=stdin,
        timeout=120,
        capture_output=True,
        **{"env": ENVIRONMENT, **options},
    )
    assert done.returncode in (0, 1, 2), done.stderr.decode(errors="replace")
    return done


def spoolctl(*arguments, **options):
    return run("spoolctl", *arguments, **options)


def tool(*command):
    return subprocess.run(
        list(map(str, command)), check=True, capture_output=True, timeout=120
    ).stdout.decode()


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


def assert_problem(reply, status, words):
    assert (reply.status, reply.headers["Content-Type"]) == (status, "application/problem+json")
    assert reply.json["status"] == status and words in reply.json["detail"], reply.json


def read_reply(connection):
    """For a request that was written by hand."""
    reply = http.client.HTTPResponse(connection)
    reply.begin()
    reply.json = json.loads(reply.read())
    return reply


class Answer(dict):
    """The JSON of a tape or a job, with the exit status if there was one."""

    status = None

    @classmethod
    def of(cls, done):
        assert done.stdout, done.stderr.decode()
        answer = cls(json.loads(done.stdout))
        answer.status = done.returncode
        return answer

    def codes(self, *severities):
        return [f["code"] for f in self["findings"] if f["severity"] in severities]

    @property
    def errors(self):
        return self.codes("error")

    @property
    def troubles(self):
        return self.codes("warning", "error")

    def finding(self, code):
        found = [f for f in self["findings"] if f["code"] == code]
        assert found, self["findings"]
        return found[0]

    @property
    def paths(self):
        return [Path(report["path"]) for report in self["reports"] if report["kind"] == "data"]

    @property
    def texts(self):
        return [path.read_bytes().decode() for path in self.paths]

    @property
    def lines(self):
        """What each data report has printed, without the spacing."""
        return [[line for line in text.splitlines() if line] for text in self.texts]

    def of_kind(self, kind):
        return [Path(r["path"]).read_text() for r in self["reports"] if r["kind"] == kind]

    @property
    def text(self):
        assert len(self.paths) == 1, self
        return self.texts[0]


class Daemon:
    """A tapespoold on a free loopback port."""

    def __init__(self, folder):
        self.spool, self.log, self.config = folder / "spool", folder / "log", folder / "conf"
        self.out = self.spool / "out"
        self.config.write_text("")
        self.process = None
        self.headers = {}

    def start(self, config=None, port=0, **options):
        if config is not None:
            self.config.write_text(config)
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                [
                    BUILD / "tapespoold",
                    "--config",
                    self.config,
                    "--spool",
                    self.spool,
                    "--http",
                    f"127.0.0.1:{port}",
                ],
                stderr=log,
                **{"env": ENVIRONMENT, **options},
            )

        def listening():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(r"listening on (https?://127.0.0.1:(\d+)) ", self.log.read_text())

        found = until(listening)
        self.url, self.port = found[1], int(found[2])
        named = re.findall(r"(\w+) on 127.0.0.1:(\d+)$", self.log.read_text(), re.M)
        self.ports = {"http": self.port, **{name: int(port) for name, port in named}}
        return self

    def stop(self, how=signal.SIGTERM):
        process, self.process = self.process, None
        process.send_signal(how)
        try:
            status = process.wait(60)
        finally:
            process.kill()
        assert status == (-how if how == signal.SIGKILL else 0), self.log.read_text()

    def request(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, path, body, {**self.headers, **(headers or {})})
        reply = connection.getresponse()
        reply.body = reply.read()
        is_json = "json" in reply.headers["Content-Type"] and reply.status != 206
        reply.json = json.loads(reply.body or "0") if is_json else None
        connection.close()
        description.check(method, path, reply)
        return reply

    def get(self, path):
        reply = self.request("GET", "/api/v1" + path)
        assert reply.status == 200, reply.body
        return reply.body if reply.json is None else Answer(reply.json)

    def submit(self, image, query=""):
        reply = self.request("POST", "/api/v1/jobs?" + query, image)
        assert reply.status == 201, reply.body
        return reply.json["id"]

    def act(self, job, action):
        return self.request("POST", f"/api/v1/jobs/{job}/{action}")

    def settled(self, job):
        def look():
            answer = self.get(f"/jobs/{job}")
            return answer["state"] in ("held", "completed", "failed", "cancelled") and answer

        return until(look)

    def connect(self, name="http", **options):
        return socket.create_connection(("127.0.0.1", self.ports[name]), timeout=60, **options)

    def token(self, name, role):
        done = spoolctl(
            "token", "add", name, "--role", role, "--file", self.config.parent / "tokens"
        )
        return done.stdout.decode().strip()

    def status_of(self, field):
        """A number from the kernel's account of the process."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(rf"^{field}:\s*(\d+)", status, re.M)[1])

    def ctl(self, *arguments, **options):
        return spoolctl("--server", self.url, *arguments, **options)

    def printed(self):
        return sorted(self.out.iterdir()) if self.out.exists() else []
