"""Routing, priorities, pausing, moving, reprinting and expiry."""
import re
import time

import pytest

from peers import free_port
from programs import until
from tapes import aws
from test_host_univac import line, sdf, strings

LISTING = b"1PAY1\n1PAY1 B\n1PAY1 C\n1TAX1\n1MISC\n"
SPLIT = "pcc=ansi&split-on-change=1:4"
FORMS = aws(sdf(line("A"), strings("S,CHEQUES."), line("B")))


@pytest.fixture
def room(idle_daemon, tmp_path):
    def start(more="", daemon=""):
        config = f"[daemon]\n{daemon}\n[printer away]\nuri = socket://127.0.0.1:{free_port()}\n"
        for name in "ba":
            config = (
                f"[printer {name}]\nuri = file://{tmp_path}/{name}\nformat = text\n{more}\n"
                + config
            )
            more = ""
        return idle_daemon.start(config)

    return start


@pytest.fixture
def tray(tmp_path):
    return lambda name: [p.read_text().split() for p in sorted((tmp_path / name).glob("0*"))]


def test_reports_are_routed_by_name_unless_the_job_names_a_printer(room, tray):
    daemon = room("reports = tax*, M?SC")
    job = daemon.settled(daemon.submit(LISTING, SPLIT))
    assert [report["printer"] for report in job["reports"]] == ["a", "b", "b"]
    assert (job["state"], len(tray("a")), tray("b")) == ("completed", 1, [["TAX1"], ["MISC"]])
    daemon.settled(daemon.submit(LISTING, SPLIT + "&printer=a"))
    assert (len(tray("a")), len(tray("b"))) == (4, 2)


def test_a_routed_report_waits_for_its_own_printer_and_shows_why(room, tray):
    daemon = room("reports = PAY1")
    daemon.ctl("pause", "b")
    job = daemon.submit(LISTING, SPLIT)
    until(lambda: len(tray("a")) == 2 and daemon.get(f"/jobs/{job}")["reason"])
    daemon.ctl("resume", "b")
    assert (daemon.settled(job)["state"], len(tray("b"))) == ("completed", 1)


def test_a_paused_printer_resumes_in_order_of_priority(room):
    daemon = room()
    assert daemon.ctl("pause", "a").stdout == b"Printer a is paused.\n"
    first, second = daemon.submit(LISTING), daemon.submit(LISTING)
    daemon.stop()
    daemon.start()
    for job in first, second:
        until(lambda: "paused" in (daemon.get(f"/jobs/{job}")["reason"] or ""))
    assert daemon.ctl("priority", second, 5).returncode == daemon.ctl("resume", "a").returncode == 0
    log = until(
        lambda: f"job {first} completed" in daemon.log.read_text() and daemon.log.read_text()
    )
    assert log.index(f"job {second} completed") < log.index(f"job {first} completed")


def test_a_job_moves_from_an_absent_printer(room, tray):
    daemon = room()
    job = daemon.submit(LISTING, SPLIT + "&printer=away")
    until(lambda: daemon.get(f"/jobs/{job}")["reason"])
    assert daemon.ctl("move", job, "nowhere").returncode == 2
    assert daemon.ctl("move", job, "b").returncode == 0
    assert (daemon.settled(job)["state"], len(tray("b"))) == ("completed", 3)


def test_a_report_or_some_of_its_pages_are_reprinted(room, tray):
    daemon = room()
    job = daemon.settled(daemon.submit(LISTING, SPLIT))["id"]
    for query, status in ("report=9", 404), ("pages=2-4", 404), ("pages=x", 400), ("page=1", 400):
        assert daemon.act(job, "reprint?" + query).status == status
    daemon.ctl("move", job, "b")
    for options in ["--pages", "2-3"], ["--report", "3"]:
        assert daemon.ctl("reprint", job, *options).returncode == 0
        daemon.settled(job)
    assert tray("b") == [["PAY1", "B", "PAY1", "C"], ["MISC"]]


def kept(daemon):
    listed = sorted(job["id"] for job in daemon.get("/jobs")["jobs"])
    return listed, sorted({int(path.stem) for path in (daemon.spool / "jobs").iterdir()})


def test_expiry_takes_the_oldest_finished_jobs_and_no_held_one(room):
    daemon = room(daemon="inline_limit = 0")
    for data, query in (LISTING, "hold=true"), (LISTING * 5000, ""), (LISTING, ""):
        daemon.settled(daemon.submit(data, query))
    assert daemon.ctl("expire").returncode == 2
    for option, left in ("--age=1d", [1, 2, 3]), ("--size=50K", [1, 3]), ("--age=0", [1]):
        assert daemon.ctl("expire", option).returncode == 0
        assert kept(daemon) == (left, left)


def test_jobs_expire_by_themselves(room):
    daemon = room(daemon="expire_after = 1s\ninline_limit = 0")
    daemon.settled(daemon.submit(LISTING, "hold=true"))
    daemon.submit(LISTING)
    until(lambda: kept(daemon) == ([1], [1]))


@pytest.mark.parametrize("query, state", [("", "held"), ("printer=b", "completed")])
def test_a_setup_string_holds_the_job_for_its_forms(room, query, state):
    daemon = room("forms = ignore")
    job = daemon.settled(daemon.submit(FORMS, query))
    assert (job["state"], job.troubles) == (state, ["forms-change"])
    assert ("other forms" in (job["reason"] or "")) == (state == "held")


def test_a_job_that_prints_late_still_expires(room):
    daemon = room(daemon="expire_after = 1s\ninline_limit = 0")
    obstacle = daemon.out
    obstacle.write_text("")
    daemon.submit(LISTING, "printer=pdf")
    until(lambda: daemon.get("/jobs/1")["reason"])
    time.sleep(1.2)  # past the rest that expiry takes after a change
    obstacle.unlink()
    until(lambda: kept(daemon) == ([], []))


def test_a_routed_job_is_listed_and_shown_at_each_of_its_printers(room):
    daemon = room("reports = TAX*")
    daemon.settled(daemon.submit(LISTING, SPLIT))
    listed = {name: len(daemon.get(f"/jobs?printer={name}")["jobs"]) for name in ("a", "b", "away")}
    assert listed == {"a": 1, "b": 1, "away": 0}
    assert re.search(rb"TAX1 .* b\n", daemon.ctl("show", 1).stdout)


def test_a_retry_can_take_a_switch_away(room):
    daemon = room()
    daemon.settled(daemon.submit(LISTING, "hold=true"))
    assert daemon.ctl("retry", 1, "--hold=").returncode == 0
    assert daemon.settled(2)["state"] == "completed"
