"""What is refused, what a backup holds, and that spools of earlier formats still open."""
import hashlib
import json
import signal
import sqlite3
import tarfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from programs import ROOT, Daemon, run, until
from samples import DAMAGED, IN_FILES, TAPE, TWO_FILES, state_is
from tapes import TEXT


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".db-shm")
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in files}


def execute(path, script):
    database = sqlite3.connect(path)
    database.executescript(script)
    database.close()


def overwrite(path, offset):
    data = path.read_bytes()
    path.write_bytes(data[:offset] + b"\xa5" * 4096 + data[offset + 4096 :])


@pytest.mark.parametrize(
    "harm, words",
    [
        (lambda path: execute(path, "PRAGMA user_version = 999"), "upgrade tapespool"),
        (lambda path: execute(path, "PRAGMA application_id = 7"), "another program's"),
        (lambda path: overwrite(path, 0), "damaged"),
        (lambda path: overwrite(path, 5 * 4096), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:8192]), "damaged"),
        (lambda path: path.write_bytes(b""), "missing or empty"),
        (lambda path: path.unlink(), "missing or empty"),
    ],
)
def test_a_database_that_cannot_be_trusted_is_refused_untouched(daemon, harm, words):
    daemon.settled(daemon.submit(TAPE))
    daemon.stop()
    (daemon.spool / "incoming/2.volume-1").write_text("it may have been acknowledged")
    harm(daemon.spool / "queue.db")
    before = contents(daemon.spool)
    done = run(
        "tapespoold", "--config", daemon.config, "--spool", daemon.spool, "--http", "127.0.0.1:0"
    )
    assert done.returncode == 1 and words in done.stderr.decode()
    assert contents(daemon.spool) == before


def test_a_crash_in_mid_expiry_leaves_no_files(idle_daemon):
    daemon = idle_daemon.start(IN_FILES)
    daemon.settled(daemon.submit(TAPE))
    daemon.stop(signal.SIGKILL)
    execute(
        daemon.spool / "queue.db",
        "PRAGMA foreign_keys = ON; INSERT INTO expired VALUES (1, 1); DELETE FROM jobs",
    )
    assert list((daemon.start().spool / "jobs").iterdir()) == []


@pytest.mark.parametrize("config", ["", IN_FILES], ids=["inline", "in files"])
def test_a_backup_taken_under_load_is_a_spool_with_every_earlier_job(idle_daemon, tmp_path, config):
    daemon = idle_daemon.start(config)

    def back_up():
        return run(
            "tapespoold", "--config", daemon.config, "--spool", daemon.spool, "--backup", copy.spool
        )

    def work():
        while not backup.done():
            daemon.submit(TAPE, "printer=pdf")
            daemon.request("POST", "/api/v1/expire?age=0")

    (tmp_path / "copy").mkdir()
    copy = Daemon(tmp_path / "copy")
    held = [daemon.submit(TAPE, "hold=1") for _ in range(30)]
    with ThreadPoolExecutor() as pool:
        backup = pool.submit(back_up)
        work()
    assert backup.result().returncode == 0, backup.result().stderr
    assert b"not empty" in back_up().stderr

    copy.start()
    try:
        jobs = [copy.settled(job["id"]) for job in reversed(copy.get("/jobs?limit=1000")["jobs"])]
        assert [job["id"] for job in jobs if job["state"] == "held"] == held
        assert {copy.get(f"/jobs/{job['id']}/reports/1.txt").decode() for job in jobs} == {TEXT}
        assert copy.submit(TAPE) > jobs[-1]["id"]
    finally:
        copy.stop()


def test_a_job_that_failed_for_a_lost_file_does_not_stop_a_backup(idle_daemon, tmp_path):
    daemon = idle_daemon.start(IN_FILES)

    def back_up(name):
        return run(
            "tapespoold",
            "--config",
            daemon.config,
            "--spool",
            daemon.spool,
            "--backup",
            tmp_path / name,
        ).returncode

    daemon.settled(daemon.submit(TAPE, "hold=1"))
    (daemon.spool / "jobs/1.pages").unlink()
    assert back_up("a") == 1 and not (tmp_path / "a/queue.db").exists()
    daemon.act(1, "release")
    assert (daemon.settled(1)["state"], back_up("b")) == ("failed", 0)


def look_at(daemon):
    """All that a program can read of a spool's jobs."""
    jobs = [daemon.get(f"/jobs/{job['id']}") for job in daemon.get("/jobs")["jobs"]]
    paths = [f"/jobs/{job['id']}/reports/{it['number']}" for job in jobs for it in job["reports"]]
    return {
        "jobs": jobs,
        "tapes": [daemon.get(f"/jobs/{job['id']}/tape") for job in jobs],
        "texts": [daemon.get(path + ".txt").decode() for path in paths],
        "pages": [daemon.get(path + "/pages/1") for path in paths],
        "accounts": daemon.get("/accounting"),
    }


def keeps(now, then):
    """A later version may add members."""
    if isinstance(then, dict):
        return all(keeps(now[name], value) for name, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(keeps, now, then))
    return now == then


@pytest.mark.parametrize("format", range(1, len(list(ROOT.glob("schema/*.sql"))) + 1))
def test_a_spool_of_each_format_opens_whole(idle_daemon, tmp_path, format):
    with tarfile.open(ROOT / f"tests/spools/format-{format}.tar.gz") as archive:
        archive.extractall(tmp_path)
    daemon = idle_daemon.start()
    until(lambda: daemon.get("/printers")["printers"][0]["reason"])
    assert keeps(look_at(daemon), json.loads((tmp_path / "seen.json").read_text()))
    assert daemon.submit(DAMAGED, "idempotency-key=k") == 2
    daemon.request("POST", "/api/v1/printers/pdf/resume")
    daemon.act(2, "release")
    assert [daemon.settled(job)["state"] for job in (2, 4, daemon.submit(TAPE))] == [
        "completed"
    ] * 3


def write_fixture(folder, target):
    """For a new format: jobs that are completed, held, failed, and waiting for a paused printer;
    the first in files, and the rest inline."""
    daemon = Daemon(folder).start(IN_FILES)
    daemon.settled(daemon.submit(TWO_FILES, "name=done&department=PAY&jdl=DFAULT"))
    daemon.stop()
    daemon.start("")
    daemon.settled(daemon.submit(DAMAGED, "idempotency-key=k"))
    daemon.settled(daemon.submit(TAPE, "expect-volume=OTHER"))
    daemon.request("POST", "/api/v1/printers/pdf/pause")
    until(state_is(daemon, daemon.submit(TAPE, "copies=2&paper=greenbar"), "printing"))
    (folder / "seen.json").write_text(json.dumps(look_at(daemon)))
    daemon.stop()
    with tarfile.open(target, "w:gz") as archive:
        for name in "seen.json", "spool/queue.db", "spool/jobs":
            archive.add(folder / name, name)
