"""No acknowledged job is lost: to kill -9, or to a disk that fails or fills."""
import collections
import contextlib
import errno
import http.client
import itertools
import os
import random
import re
import signal
import sqlite3
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from faults import RENAMES, SYNCS, WRITES, Disk
from peers import raw_printer
from programs import until
from samples import ENDLESS, IN_FILES, TAPE, state_is, text_printer
from tapes import TEXT

BROKEN = (OSError, http.client.HTTPException, ValueError)
either_way = pytest.mark.parametrize("storage", ["", IN_FILES], ids=["inline", "in files"])


def socket_printer(printer):
    return f"[printer paper]\nuri = socket://127.0.0.1:{printer.port}\nformat = text\n"


def all_jobs(daemon):
    jobs, cursor = [], ""
    while cursor is not None:
        page = daemon.get(f"/jobs?limit=1000&cursor={cursor}")
        jobs, cursor = jobs + page["jobs"], page["next"]
    return jobs


def drain(daemon):
    busy = "receiving", "queued", "processing", "printing"
    until(lambda: not any(map(daemon.get("/status")["counts"].get, busy)), 300)


def query(daemon, sql):
    with contextlib.closing(sqlite3.connect(daemon.spool / "queue.db")) as database:
        return database.execute(sql).fetchall()


def assert_no_orphans(daemon):
    """Each job has each of its parts in one place, and there is nothing else."""
    wanted = {
        f"jobs/{job['id']}.{kind}" for job in all_jobs(daemon) for kind in ("volume-1", "pages")
    }
    for table, kind in ("inline_uploads", "volume-1"), ("inline_pages", "pages"):
        for [job] in query(daemon, f"SELECT job FROM {table}"):
            wanted.remove(f"jobs/{job}.{kind}")
    found = {
        str(path.relative_to(daemon.spool)) for path in daemon.spool.rglob("*") if path.is_file()
    }
    assert {
        name for name in found if not re.fullmatch(r"lock|queue\.db.*|out/[^.].*", name)
    } == wanted


def reports_of(name):
    """Three pages, each a report."""
    return [f"REPORT {n} OF {name}\n" + f"{name} LINE\n" * 40 + "\f" for n in (1, 2, 3)]


def listing_of(name):
    return "".join(reports_of(name)).encode()


def assert_each_printed_once(daemon, acknowledged):
    jobs = {job["id"]: job for job in all_jobs(daemon)}
    assert {job: jobs[job]["name"] for job in acknowledged} == acknowledged
    assert {(job["state"], job["reason"]) for job in jobs.values()} == {("completed", None)}
    wanted = [text for job in sorted(jobs) for text in reports_of(jobs[job]["name"])]
    assert [path.read_text() for path in daemon.printed()] == wanted
    assert_no_orphans(daemon)


def test_kill_9_under_load_loses_no_job_and_prints_none_twice(idle_daemon):
    daemon, chance, acknowledged = idle_daemon, random.Random(1403), {}
    names = (f"J{number}" for number in itertools.count())
    taking = threading.Lock()

    def send():
        while True:
            with taking:
                name = next(names)
            try:
                acknowledged[
                    daemon.submit(listing_of(name), f"name={name}&split-on=1:REPORT")
                ] = name
            except BROKEN:
                return

    for round in range(int(os.environ.get("KILLS", 20))):
        daemon.start(chance.choice(["", IN_FILES]) + text_printer(daemon.out, "pdf"))
        # By design, a job fails that is in hand at three crashes in a row.
        if round % 2 == 0:
            drain(daemon)
        with ThreadPoolExecutor() as pool:
            count = len(acknowledged)
            senders = [pool.submit(send) for _ in range(4)]
            until(lambda: len(acknowledged) > count)
            time.sleep(chance.uniform(0, 0.12))
            daemon.stop(signal.SIGKILL)
            assert [sender.result() for sender in senders] == [None] * 4
    drain(daemon.start())
    assert_each_printed_once(daemon, acknowledged)
    print(f"{len(acknowledged)} jobs were acknowledged")


class Nth:
    """Strikes the Nth of some calls, once."""

    def __init__(self, number, strike, calls=None):
        self.left, self.strike, self.calls, self.struck = number, strike, calls, False

    def __call__(self, call):
        if self.struck or (self.calls and call not in self.calls):
            return 0
        self.left -= 1
        self.struck = self.left == 0
        return self.strike() if self.struck else 0


def offer(daemon, name, acknowledged):
    reply = daemon.request("POST", f"/api/v1/jobs?name={name}&split-on=1:REPORT", listing_of(name))
    if reply.status == 201:
        acknowledged[reply.json["id"]] = name
    return reply.status


@pytest.mark.parametrize("calls", [WRITES, SYNCS, RENAMES], ids=["write", "sync", "rename"])
@pytest.mark.release
@either_way
def test_the_nth_call_fails_for_every_n(idle_daemon, calls, storage):
    disk, acknowledged, statuses = Disk(idle_daemon), {}, []
    daemon = disk.start(storage + text_printer(idle_daemon.out, "pdf"))
    for number in itertools.count(1):
        struck = []
        disk.verdict = Nth(number, lambda: struck.append(disk.path) or errno.EIO, calls)
        statuses.append(offer(daemon, f"N{number}", acknowledged))
        if statuses[-1] == 201:
            assert not any("/incoming" in path for path in struck)
            # A restart is quicker than the pause before a second try, so most recover by that.
            until(lambda: disk.verdict.struck or state_is(daemon, max(acknowledged), "completed")())
            if disk.verdict.struck and number % 8:
                daemon.stop()
                disk.start()
            drain(daemon)
        if not disk.verdict.struck:
            break
    disk.verdict = lambda call: 0
    refusals = statuses.count(503)
    assert statuses.count(201) == number - refusals > 3
    assert (
        refusals >= (3 if storage and calls == SYNCS else 1) if calls != RENAMES else not refusals
    )
    assert_each_printed_once(daemon, acknowledged)
    assert len(all_jobs(daemon)) == len(acknowledged)


@pytest.mark.release
@either_way
def test_it_is_killed_at_the_nth_sync_or_rename_for_every_n(idle_daemon, storage):
    def kill():
        process.kill()
        return errno.EIO

    disk, acknowledged = Disk(idle_daemon), {}
    daemon = disk.start(storage + text_printer(idle_daemon.out, "pdf"))
    for number in itertools.count(1):
        process = daemon.process
        disk.verdict = Nth(number, kill, SYNCS + RENAMES)
        try:
            offer(daemon, f"N{number}", acknowledged)
            drain(daemon)
        except BROKEN:
            assert disk.verdict.struck
        if not disk.verdict.struck:
            break
        daemon.stop(signal.SIGKILL)
        drain(disk.start())
    disk.verdict = lambda call: 0
    assert number > (15 if storage else 12)
    assert_each_printed_once(daemon, acknowledged)


@pytest.mark.parametrize("limit, why", [("1G", b"disk is full"), ("0", b"No space left")])
def test_a_full_disk_refuses_senders_and_the_daemon_recovers(idle_daemon, limit, why):
    disk, acknowledged = Disk(idle_daemon), {}
    daemon = disk.start(
        f"[daemon]\ninline_limit = {limit}\nstream = 127.0.0.1:0\nlpd = 127.0.0.1:0\n"
        + text_printer(idle_daemon.out, "pdf")
    )
    assert offer(daemon, "BEFORE", acknowledged) == 201
    disk.verdict = lambda call: errno.ENOSPC if call in WRITES else 0
    assert offer(daemon, "FULL", acknowledged) == 503
    for port, said, answer in ("stream", b"1A\n", why), (
        "lpd",
        b"\2pdf\n\0025 cfA\nfdfA\n\0\0033 dfA\n1A\n\0",
        b"\0\0\0\0\1",
    ):
        sent = subprocess.run(
            ["nc", "-N", "127.0.0.1", str(daemon.ports[port])], input=said, capture_output=True
        )
        assert answer in sent.stdout
    assert daemon.get("/jobs/1")["name"] == "BEFORE"
    disk.verdict = lambda call: 0
    assert offer(daemon, "AFTER", acknowledged) == 201
    drain(daemon)
    assert_each_printed_once(daemon, acknowledged)
    assert len(all_jobs(daemon)) == 2


@contextlib.contextmanager
def traced(daemon, path):
    calls = "trace=write,pwrite64,fsync,fdatasync,sendto,sendmsg"
    command = ["strace", "-f", "-yy", "-e", calls, "-o", path, "-p", str(daemon.process.pid)]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as tracer:
        try:
            if b"not permitted" in tracer.stderr.readline():
                pytest.skip("this user may not trace a running process")
            yield
        finally:
            tracer.terminate()


FILE_STEPS = [
    r"write\(\S*incoming/1.volume-1>",
    r"sync\(\S*incoming/1.volume-1>",
    r"sync\(\S*incoming>",
]
COMMIT_STEPS = [r"write64\(\S*db-wal>", r"sync\(\S*db-wal>"]


@pytest.mark.parametrize(
    "upload, steps", [(TAPE, []), (b" A LINE\n" * 9000, FILE_STEPS)], ids=["inline", "in files"]
)
@pytest.mark.release
def test_data_directory_and_database_are_synced_before_the_acknowledgement(
    daemon, tmp_path, upload, steps
):
    with traced(daemon, tmp_path / "trace"):
        daemon.submit(upload)
    trace = (tmp_path / "trace").read_text().partition("HTTP/1.1 201")
    assert trace[1] and re.search(".*".join(steps + COMMIT_STEPS), trace[0], re.S), trace[0]
    assert bool(query(daemon, "SELECT 1 FROM inline_uploads")) != bool(steps)


@pytest.mark.release
def test_each_report_is_marked_on_disk_before_it_goes_out(idle_daemon, peer, tmp_path):
    printer = peer(raw_printer)
    daemon = idle_daemon.start(socket_printer(printer))
    job = daemon.settled(daemon.submit(listing_of("J") * 4, "hold=1&split-on=1:REPORT"))["id"]
    with traced(daemon, tmp_path / "trace"):
        daemon.act(job, "release")
        daemon.settled(job)
    *before, _ = re.split(r'write\(\S*, "REPORT', (tmp_path / "trace").read_text())
    assert len(before) == 12 and all(re.search(".*".join(COMMIT_STEPS), it, re.S) for it in before)


def test_kill_9_repeats_only_a_report_in_flight_on_a_socket_and_says_so(idle_daemon, peer):
    daemon, chance, printer = idle_daemon, random.Random(3211), peer(raw_printer)
    daemon.start(socket_printer(printer))
    names = {}
    for _ in range(5):
        daemon.request("POST", "/api/v1/printers/paper/pause")
        for _ in range(30):
            offer(daemon, f"J{len(names)}", names)
        sent = len(printer.jobs) + chance.randrange(3, 30)
        daemon.request("POST", "/api/v1/printers/paper/resume")
        until(lambda: len(printer.jobs) >= sent)
        daemon.stop(signal.SIGKILL)
        drain(daemon.start())
    until(lambda: len(set(printer.jobs) - {b""}) == 3 * len(names))
    counts = collections.Counter(filter(None, printer.jobs))
    warned = [job for job in names if daemon.get(f"/jobs/{job}").troubles == ["resent"]]
    assert counts.total() - len(counts) <= len(warned) <= 5
    for job, name in names.items():
        assert sum(counts[it.encode()] for it in reports_of(name)) in (
            (3, 4) if job in warned else (3,)
        )


def test_a_job_that_was_refused_for_a_failed_sync_does_not_return_after_a_crash(idle_daemon):
    disk = Disk(idle_daemon)
    daemon = disk.start()
    daemon.settled(daemon.submit(TAPE, "hold=1"))
    disk.verdict = Nth(1, lambda: errno.EIO, SYNCS)
    assert offer(daemon, "REFUSED", {}) == 503
    daemon.stop(signal.SIGKILL)
    assert len(all_jobs(daemon.start())) == 1


def test_after_a_failed_sync_nothing_is_acknowledged_on_the_same_log(idle_daemon):
    disk, synced = Disk(idle_daemon), []
    daemon = disk.start()
    daemon.settled(daemon.submit(TAPE, "hold=1"))
    disk.verdict = lambda call: errno.EIO if call in SYNCS else 0
    assert offer(daemon, "REFUSED", {}) == 503
    disk.verdict = lambda call: errno.EIO if disk.path.endswith("queue.db") else 0
    assert offer(daemon, "REFUSED", {}) == 503
    disk.verdict = lambda call: call in SYNCS and synced.append(disk.path) or 0
    assert offer(daemon, "TAKEN", {}) == 201 and str(daemon.spool / "queue.db") in synced


def test_a_job_that_is_running_at_three_crashes_in_a_row_is_failed(idle_daemon):
    daemon = idle_daemon.start()
    guilty, bystander = daemon.submit(*ENDLESS), daemon.submit(*ENDLESS)
    until(state_is(daemon, bystander, "processing"))
    # The clean stop ends the first run of crashes.
    for how in (
        signal.SIGKILL,
        signal.SIGKILL,
        signal.SIGTERM,
        signal.SIGKILL,
        signal.SIGKILL,
        signal.SIGKILL,
    ):
        until(state_is(daemon, guilty, "processing"))
        daemon.stop(how)
        daemon.start()
    job = daemon.get(f"/jobs/{guilty}")
    assert job["state"] == "failed" and "crashed 3 times" in job["reason"]
    until(state_is(daemon, bystander, "processing"))


def test_so_is_one_that_is_being_written_for_a_printer(idle_daemon):
    daemon = idle_daemon.start(IN_FILES + text_printer(idle_daemon.out, "pdf"))
    daemon.settled(daemon.submit(TAPE, "hold=1"))
    # With a FIFO for its pages, the printer's thread stops in mid-document.
    pages = daemon.spool / "jobs/1.pages"
    pages.unlink()
    os.mkfifo(pages)
    daemon.act(1, "release")
    for _ in range(3):
        until(lambda: query(daemon, "SELECT 1 FROM rendering"))
        daemon.stop(signal.SIGKILL)
        daemon.start()
    assert "crashed 3 times" in daemon.settled(1)["reason"]
    assert daemon.settled(daemon.act(1, "retry?hold=").json["id"])["state"] == "completed"
    assert [path.read_text() for path in daemon.printed()] == [TEXT]


def test_a_directory_that_cannot_be_synced_gets_a_report_once(idle_daemon):
    disk = Disk(idle_daemon)
    daemon = disk.start()
    daemon.settled(daemon.submit(TAPE, "hold=1"))
    disk.verdict = lambda call: errno.EINVAL if disk.path == str(daemon.out) else 0
    daemon.act(1, "release")
    assert (daemon.settled(1)["state"], len(daemon.printed())) == ("completed", 1)
