"""Starting, stopping and recovering; configuration; the directory printer."""
import gzip
import resource
import signal
import sqlite3
import stat

import pytest

from programs import ROOT, run, until
from samples import IN_FILES, ENDLESS, TAPE, THOUSAND_PAGES, state_is, text_printer
from tapes import TEXT

LONG_PAGES = 2000
LONG = THOUSAND_PAGES * (LONG_PAGES // 1000)


def refused(daemon, *arguments):
    done = run(
        "tapespoold",
        "--config",
        daemon.config,
        "--spool",
        daemon.spool,
        "--http",
        "127.0.0.1:0",
        *arguments,
    )
    assert done.returncode != 0
    return done.stderr.decode()


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_jobs_in_hand_are_finished_after_a_restart(idle_daemon, tmp_path, how):
    daemon = idle_daemon.start("[daemon]\nworkers = 1\n" + text_printer(tmp_path / "paper"))
    held = daemon.settled(daemon.submit(TAPE, "hold=1"))["id"]
    # Without room for its pages the long job stays in hand, and the short one waits behind it.
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
    long, short = daemon.submit(LONG), daemon.submit(TAPE)
    until(lambda: "will be tried again" in daemon.log.read_text())
    daemon.stop(how)
    with sqlite3.connect(daemon.spool / "queue.db") as database:
        assert database.execute("SELECT count(*) FROM jobs WHERE NOT decoded").fetchone() == (2,)
    (daemon.spool / "incoming/9.volume-1").write_text("never acknowledged")

    daemon.start()
    assert [(job["state"], job["pages"]) for job in map(daemon.settled, (held, long, short))] == [
        ("held", 3),
        ("completed", LONG_PAGES),
        ("completed", 3),
    ]
    assert [path.read_bytes().count(b"\f") for path in sorted((tmp_path / "paper").iterdir())] == [
        LONG_PAGES,
        3,
    ]
    assert list((daemon.spool / "incoming").iterdir()) == []
    assert daemon.submit(TAPE) == short + 1


def test_a_delivery_made_just_before_a_crash_is_not_made_twice(daemon):
    daemon.settled(daemon.submit(TAPE))
    daemon.stop()
    with sqlite3.connect(daemon.spool / "queue.db") as database:
        database.executescript(
            "UPDATE jobs SET state = 'printing'; UPDATE reports SET delivered = 0"
        )
    assert (daemon.start().settled(1)["state"], len(daemon.printed())) == ("completed", 1)


def test_a_file_of_the_same_name_is_not_replaced(daemon):
    daemon.out.mkdir()
    (daemon.out / "000001-001-REPORT.pdf").write_text("from another spool")
    daemon.settled(daemon.submit(TAPE))
    assert [path.read_bytes()[:4] for path in daemon.printed()] == [b"%PDF", b"from"]


def test_priority_hold_and_cancel_act_on_the_queue(idle_daemon):
    daemon = idle_daemon.start("[daemon]\nworkers = 1\n")
    long = daemon.submit(*ENDLESS)
    until(state_is(daemon, long, "processing"))
    low, high, held = (daemon.submit(TAPE, f"priority={n}") for n in (0, 5, 9))
    assert daemon.act(held, "hold").json["state"] == "held"
    assert daemon.request("GET", f"/api/v1/jobs/{low}/reports/1.txt").status == 409
    assert daemon.act(long, "cancel").json["state"] == "cancelled"
    assert [daemon.settled(job)["state"] for job in (low, high)] == ["completed"] * 2
    log = daemon.log.read_text()
    assert log.index(f"job {high} decoded") < log.index(f"job {low} decoded")
    assert daemon.act(held, "release").json["state"] == "queued"
    assert (daemon.settled(held)["state"], len(daemon.printed())) == ("completed", 3)


def test_a_printer_in_trouble_keeps_its_job_and_delays_no_other(idle_daemon, tmp_path):
    obstacle = tmp_path / "two words"
    obstacle.write_text("")
    daemon = idle_daemon.start(text_printer(f"{tmp_path}/two%20words"))
    waiting = daemon.submit(TAPE)
    assert "Not a directory" in until(lambda: daemon.get(f"/jobs/{waiting}")["reason"])
    assert daemon.settled(daemon.submit(TAPE, "printer=pdf"))["state"] == "completed"
    assert daemon.get("/printers")["printers"][0]["waiting"] == 1
    assert daemon.ctl("wait", waiting, "--timeout", 0).returncode == 1
    obstacle.unlink()
    assert daemon.settled(waiting)["state"] == "completed"
    assert [path.read_text() for path in obstacle.glob("*.txt")] == [TEXT]


def test_damaged_pages_fail_their_job_and_not_the_printer(idle_daemon):
    daemon = idle_daemon.start(IN_FILES)
    daemon.settled(daemon.submit(TAPE, "hold=1"))
    pages = daemon.spool / "jobs/1.pages"
    pages.write_bytes(pages.read_bytes().replace(b"LINE 5", b"LINE 6"))
    daemon.act(1, "release")
    job = daemon.settled(1)
    assert (job["state"], daemon.printed()) == ("failed", []) and "damaged" in job["reason"]
    assert daemon.settled(daemon.submit(TAPE))["state"] == "completed"


def test_without_room_an_upload_is_refused_and_a_job_waits(daemon):
    def allow(size):
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    allow(1 << 20)
    assert daemon.request("POST", "/api/v1/jobs", b" X\n" * (1 << 20)).status == 503
    job = daemon.submit(gzip.compress(b" LINE\n" * 132000))
    until(lambda: "will be tried again" in daemon.log.read_text())
    allow(resource.RLIM_INFINITY)
    assert [daemon.settled(job)[key] for key in ("state", "pages")] == ["completed", 2000]
    assert len(daemon.get("/jobs")["jobs"]) == 1


def test_one_daemon_to_a_spool(daemon):
    assert "in use by another tapespoold" in refused(daemon)
    assert daemon.settled(daemon.submit(TAPE))["state"] == "completed"


def test_the_spool_is_private(daemon):
    daemon.settled(daemon.submit(TAPE))
    own = [path for path in daemon.spool.rglob("*") if daemon.out not in (path, path.parent)]
    assert {stat.S_IMODE(path.stat().st_mode) for path in own + [daemon.spool]} == {0o600, 0o700}


@pytest.mark.parametrize(
    "config, line, words",
    [
        ("[daemon]\nspoool = x\n", 2, "it has spool, http"),
        ("workers = 2\n", 1, "outside any section"),
        ("[deamon]\n", 1, "no section"),
        ("[daemon]\nworkers\n", 2, "key = value"),
        ("[daemon]\nworkers = 0\n", 2, "from 1"),
        ("[daemon]\nworkers=1\nworkers=2\n", 3, "twice"),
        ("\n[printer a]\nformat = text\n[daemon]\n", 2, "has no uri"),
        ("[printer a]\n", 1, "has no uri"),
        ("[printer ../a]\n", 1, "needs a name"),
        ("[printer a]\nuri = file://x\n", 2, "full path"),
        ("[printer a]\nuri = gopher://x\n", 2, "no device"),
        ("[printer a]\nformat = gif\n", 2, "use pdf"),
        ("[daemon]\ndefault_printer = b\n", 2, "no printer 'b'"),
        ("[daemon]\n\nlpd = 0.0.0.0:515\n", 3, "'allow'"),
        ("[daemon]\nhosts = http://a\n", 2, "no scheme"),
        ("[daemon]\ntokens = /nowhere\n", 2, "/nowhere"),
        ("[daemon]\ntls_key = /dev/null\n", 2, "PEM"),
        ("[limits]\npage = 5\n", 2, "no limit 'page'"),
        ("[limits]\npages = 5\nPages = 6\n", 3, "twice"),
        ("[limits]\nupload_size = 0\n", 2, "from 1"),
        ("[daemon]\nhttp = 9700\n", 2, "PORT"),
        ("[daemon]\nhttp = 0.0.0.0:9700\n", 2, "loopback"),
    ],
)
def test_a_mistake_in_the_configuration_is_named_with_its_line(idle_daemon, config, line, words):
    idle_daemon.config.write_text(config)
    done = run("tapespoold", "--check", "--config", idle_daemon.config)
    message = done.stderr.decode()
    assert done.returncode == 2 and f"conf:{line}: " in message and words in message


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_configuration_as_people_write_it(idle_daemon, tmp_path, codec):
    idle_daemon.config.write_text(
        f"# é\r\n[Printer  floor2] ; upstairs\r\n\tURI=file://{tmp_path}/é\r\n"
        "    format = Text  ; or pdf\r\n",
        codec,
    )
    assert idle_daemon.start().settled(idle_daemon.submit(TAPE))["printer"] == "floor2"
    assert [path.read_text() for path in (tmp_path / "é").iterdir()] == [TEXT]


def test_the_shipped_configuration_is_good_with_every_key_turned_on(save, certificate):
    lines = (ROOT / "etc/tapespool.conf").read_text().splitlines()
    config = "\n".join(line if line.startswith("# ") else line.lstrip("#") for line in lines)
    config = config.replace("/etc/tapespool/jsl", str(ROOT / "etc/jsl"))
    config = config.replace("/etc/tapespool", str(save("", "tokens").parent))
    done = run("tapespoold", "--check", "--config", save(config))
    assert done.returncode == 0, done.stderr
