"""Small jobs are kept inside the database, and behave as those in files do."""
import contextlib
import gzip
import os
import random
import sqlite3

import pytest

from programs import assert_problem
from samples import TAPE, text_printer
from tapes import TEXT

INLINE_MAX = 64 * 1024


def noise(size, seed=1):
    """Lines that do not compress well."""
    chance = random.Random(seed)
    return b"".join(chance.randbytes(31).hex().encode() + b"X\n" for _ in range(1100))[:size]


def files(daemon):
    return sorted(os.listdir(daemon.spool / "jobs") + os.listdir(daemon.spool / "incoming"))


@pytest.mark.parametrize("size", [64, INLINE_MAX, INLINE_MAX + 64])
def test_an_upload_comes_back_as_it_came_and_can_be_tried_again(daemon, size):
    upload = noise(size)
    first = daemon.settled(daemon.submit(upload, "pcc=none"))["id"]
    second = daemon.settled(daemon.act(first, "retry").json["id"])["id"]
    for job in first, second:
        assert daemon.get(f"/jobs/{job}/volumes/1") == upload
        assert daemon.get(f"/jobs/{job}/reports/1.txt").split() == upload.split()
    part = daemon.request("GET", "/api/v1/jobs/2/volumes/1", headers={"Range": "bytes=10-19"})
    assert (part.status, part.body) == (206, upload[10:20])
    assert files(daemon) == (["1.volume-1", "2.volume-1"] if size > INLINE_MAX else [])


def test_an_empty_upload_is_one_too(daemon):
    job = daemon.settled(daemon.submit(b""))
    assert (job["state"], daemon.get("/jobs/1/volumes/1"), files(daemon)) == ("failed", b"", [])


def test_pages_that_outgrow_memory_get_a_file(daemon):
    job = daemon.settled(daemon.submit(gzip.compress(b"A LINE\n" * 30000), "pcc=none"))
    assert (job["state"], files(daemon)) == ("completed", ["1.pages"])
    assert daemon.get("/jobs/1/reports/1.txt").count(b"A LINE\n") == 30000


@pytest.mark.parametrize(
    "table, change",
    [("inline_pages", "hold = hold"), ("inline_uploads", "decoded = 0")],
)
def test_damage_fails_the_job_and_no_other(idle_daemon, table, change):
    daemon = idle_daemon.start(text_printer(idle_daemon.out, "pdf"))
    daemon.settled(daemon.submit(TAPE, "hold=1"))
    daemon.stop()
    with contextlib.closing(sqlite3.connect(daemon.spool / "queue.db")) as database, database:
        data = bytearray(database.execute(f"SELECT data FROM {table}").fetchone()[0])
        assert table == "inline_pages" or gzip.decompress(data) == TAPE
        data[-40] ^= 1
        database.execute(f"UPDATE {table} SET data = ?", [data])
        database.execute(f"UPDATE jobs SET {change}")
    path = "reports/1.txt" if table == "inline_pages" else "volumes/1"
    assert_problem(daemon.start().request("GET", f"/api/v1/jobs/1/{path}"), 503, "damaged")
    daemon.act(1, "release")
    job = daemon.settled(1)
    assert job["state"] == "failed" and "damaged" in job["reason"]
    daemon.settled(daemon.submit(TAPE))
    assert [path.read_text() for path in daemon.printed()] == [TEXT]


def test_the_database_stops_at_its_limit_and_expiry_gives_the_room_back(idle_daemon):
    def size():
        return (daemon.spool / "queue.db").stat().st_size

    daemon = idle_daemon.start("[daemon]\ninline_limit = 1M\n")
    for seed in range(80):
        daemon.settled(daemon.submit(noise(INLINE_MAX, seed), "pcc=none"))
    assert "80.volume-1" in files(daemon) and "1.volume-1" not in files(daemon)
    assert size() > 1 << 20
    assert daemon.ctl("expire", "--age=0").returncode == 0
    assert size() < 200_000
    daemon.settled(daemon.submit(TAPE))
    assert files(daemon) == []
