"""JSL in the daemon: its libraries, a job's own, and stacked reports."""
import json
import re
import signal
from pathlib import Path

import pytest

from programs import SANITIZED, Answer, run, tool, until

LISTING = b"1ABCDEF\n"


def library(offset):
    return f"ROOM: JDL; V: VFU ASSIGN=(1,1); LINE VFU=V; PAY: JOB; LINE DATA=({offset},9); END;"


@pytest.fixture
def libraries(tmp_path):
    (tmp_path / "jsl").mkdir()
    (tmp_path / "jsl/ours.jsl").write_text(library(2))
    return tmp_path / "jsl"


@pytest.fixture
def room(idle_daemon, libraries):
    return idle_daemon.start(f"[daemon]\njsl = {libraries}\n")


def printed(daemon, job):
    assert daemon.settled(job)["state"] == "completed"
    return daemon.get(f"/jobs/{job}/reports/1.txt").decode().strip()


def reload(daemon):
    count = daemon.log.read_text().count("libraries reloaded")
    daemon.process.send_signal(signal.SIGHUP)
    until(lambda: daemon.log.read_text().count("libraries reloaded") > count)


def test_libraries_are_reloaded_and_a_broken_one_stays_as_it_was(room, libraries):
    assert printed(room, room.submit(LISTING, "jdl=room&jde=pay")) == "BCDEF"
    (libraries / "ours.jsl").write_text(library(3))
    reload(room)
    assert printed(room, room.submit(LISTING, "jdl=ROOM")) == "CDEF"
    (libraries / "ours.jsl").write_text(library("x"))
    reload(room)
    assert printed(room, room.submit(LISTING, "jdl=ROOM")) == "CDEF"
    assert "ours.jsl has 1 error; line 1" in room.get("/libraries")["problems"][0]
    assert run("tapespoold", "--check", "--config", room.config).returncode == 2


def test_only_data_reports_reach_the_printer(room):
    job = room.settled(room.submit(LISTING, "jdl=ROOM"))
    assert [report["kind"] for report in job["reports"]] == ["data", "accounting"]
    assert (job["pages"], len(room.printed())) == (1, 1)
    assert b"ROOM, PAY" in room.get("/jobs/1/reports/2.txt")


def test_a_job_keeps_the_description_that_it_was_accepted_with(room, libraries):
    job = room.submit(LISTING, "jdl=ROOM")
    room.settled(job)
    room.stop()
    tool(
        "/usr/bin/python3",
        "-c",
        "import sqlite3, sys; sqlite3.connect(sys.argv[1]).executescript("
        "\"UPDATE jobs SET state = 'queued', decoded = 0; DELETE FROM inline_pages\")",
        room.spool / "queue.db",
    )
    (libraries / "ours.jsl").unlink()
    assert printed(room.start(), job) == "BCDEF"
    assert room.request("POST", "/api/v1/jobs?jdl=ROOM", LISTING).status == 400


@pytest.mark.parametrize(
    "query, words",
    [
        ("jdl=ROOF", "did you mean ROOM?"),
        ("jdl=ROOM&jde=X", "use one of PAY"),
        ("jdl=/etc/passwd", "no library"),
    ],
)
def test_an_unknown_library_or_job_is_refused_at_submission(room, query, words):
    reply = room.request("POST", "/api/v1/jobs?" + query, LISTING)
    assert (reply.status, room.get("/jobs")["jobs"]) == (400, []) and words in reply.json["detail"]


def test_a_job_brings_its_own_jsl(daemon, save):
    def curl(source):
        return json.loads(
            tool(
                "curl",
                "-sS",
                "--noproxy",
                "*",
                "-F",
                f"tape=@{save(LISTING)}",
                "-F",
                f"jsl=@{save(source)}",
                daemon.url + "/api/v1/jobs?jde=PAY",
            )
        )

    assert printed(daemon, curl(library(4).encode("utf-16"))["id"]) == "DEF"
    problem = curl(library(4).replace("LINE", "LINK"))
    assert (problem["status"], [f["line"] for f in problem["findings"]]) == (400, [1, 1])

    assert (
        printed(
            daemon,
            Answer.of(
                daemon.ctl("submit", "-", "--json", "--jdl", save(library(5)), stdin=LISTING)
            )["id"],
        )
        == "EF"
    )
    done = daemon.ctl("submit", save(LISTING), "--jdl", save(library("x"), "bad.jsl"))
    assert done.returncode == 2 and b"bad.jsl:1:" in done.stderr


def test_splitting_over_http(daemon):
    job = daemon.settled(daemon.submit(b"1A\n1B\n1C\n", "split-on-change=1:1&select-report=2-3"))
    assert [report["name"] for report in job["reports"]] == ["B", "C"]


def test_ten_thousand_stacked_reports(daemon):
    listing = "".join(f"1ACCOUNT {number:05}\n" + " A LINE\n" * 5 for number in range(10000))
    job = daemon.settled(daemon.submit(listing.encode(), "split-on-change=9:5&hold=1"))
    assert (job["report_count"], job["reports"][-1]["name"]) == (10000, "09999")
    assert daemon.get("/jobs/1/reports/9000.txt").startswith(b"ACCOUNT 08999\n")
    peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{daemon.process.pid}/status").read_text())
    assert SANITIZED or int(peak[1]) < 48 * 1024
