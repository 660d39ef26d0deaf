"""Events, spoolctl watch, metrics and accounts."""
import json
import re
import subprocess

from peers import raw_printer
from programs import BUILD, ENVIRONMENT, assert_problem, until
from samples import DAMAGED, ENDLESS, TAPE, TWO_FILES, Events, state_is


def test_events_follow_jobs_and_printers(daemon):
    events = Events(daemon)
    assert sum(events.until("status")["counts"].values()) == 0
    daemon.submit(TAPE, "name=first")
    assert events.until("job", lambda job: job["state"] == "completed")["name"] == "first"
    daemon.request("POST", "/api/v1/printers/pdf/pause")
    assert (
        events.until("status", lambda now: now["printers"][0]["paused"])["counts"]["completed"] == 1
    )
    daemon.request("POST", "/api/v1/expire?age=0")
    assert events.until("gone") == {"id": 1}
    daemon.stop()
    assert "job" not in dict(events)


def test_progress_is_told_while_a_job_arrives_and_while_it_is_decoded(daemon):
    def progress_in(state):
        status = events.until(
            "status",
            lambda now: [it for it in now["active"] if it["state"] == state and it["progress"]],
        )
        return status["active"][0]["progress"]

    events = Events(daemon)
    with daemon.connect() as upload:
        upload.sendall(b"POST /api/v1/jobs HTTP/1.0\r\nContent-Length: 8\r\n\r\n12")
        assert progress_in("receiving") == 0.25
    assert events.until("gone") == {"id": 1}
    job = daemon.submit(*ENDLESS)
    first = progress_in("processing")
    assert until(lambda: first < progress_in("processing") <= 1)
    assert daemon.get(f"/jobs/{job}")["progress"] > 0


def test_watch_shows_changes_and_outlasts_a_restart(daemon, tmp_path):
    def shows(pattern):
        return until(lambda: re.search(pattern, (tmp_path / "seen").read_text()))

    with (tmp_path / "seen").open("w") as out:
        watches = [
            subprocess.Popen(
                [BUILD / "spoolctl", "watch", "--server", daemon.url, *flags],
                stdout=out,
                stderr=out,
                env=ENVIRONMENT,
            )
            for flags in ([], ["--json"])
        ]
    try:
        shows(r"printer pdf +ready")
        shows(r'\{"event": "status"')
        daemon.submit(DAMAGED, "name=reel")
        shows(r"\d\d:\d\d:\d\d +job 1 +held +reel; it has errors")
        assert json.loads(shows(r'\{"event": "job".*"held".*')[0])["data"]["errors"] == 1
        daemon.stop()
        shows("the daemon has gone")
        daemon.start(port=daemon.port).request("POST", "/api/v1/printers/pdf/pause")
        shows(r"printer pdf +paused")
        daemon.token("night", "read")
        assert [watch.wait(60) for watch in watches] == [2, 2]
    finally:
        for watch in watches:
            watch.kill()


def test_metrics_count_what_happened_and_promtool_accepts_them(idle_daemon, save):
    daemon = idle_daemon.start(f"[printer jam]\nuri = file://{save('')}\n")
    for tape in TWO_FILES, DAMAGED:
        daemon.settled(daemon.submit(tape, "printer=pdf"))
    waiting = daemon.submit(TAPE)
    until(lambda: daemon.get(f"/jobs/{waiting}")["reason"])
    text = daemon.request("GET", "/metrics").body
    checked = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True)
    assert (checked.returncode, checked.stderr) == (0, b"")
    figures = dict(re.findall(r"^tapespool_(\S+) (\d+)$", text.decode(), re.M))
    wanted = {
        "jobs_accepted_total": 3,
        "accepted_bytes_total": len(TWO_FILES + DAMAGED + TAPE),
        "pages_decoded_total": 12,
        'jobs{state="held"}': 1,
        'jobs{state="completed"}': 1,
        'printer_pages_total{printer="pdf"}': 6,
        'printer_trouble{printer="pdf"}': 0,
        'printer_trouble{printer="jam"}': 1,
        'printer_waiting_jobs{printer="jam"}': 1,
    }
    assert {name: int(figures[name]) for name in wanted} == wanted


def test_a_routed_job_waits_only_where_it_has_reports(idle_daemon, save):
    daemon = idle_daemon.start(
        f"[daemon]\ndefault_printer = pdf\n[printer jam]\nuri = file://{save('')}\nreports = TWO\n"
    )
    daemon.submit(TWO_FILES)
    until(lambda: daemon.printed() and daemon.get("/jobs/1")["reports"][0]["delivered"])
    assert [(it["name"], it["waiting"]) for it in daemon.get("/printers")["printers"]] == [
        ("jam", 1),
        ("pdf", 0),
    ]


def test_accounts_count_what_was_delivered_and_outlive_the_jobs(idle_daemon, peer, save):
    def accounts(query):
        return [list(row.values())[:7] for row in daemon.get(f"/accounting?{query}")["accounts"]]

    daemon = idle_daemon.start(
        f"[printer far]\nuri = socket://127.0.0.1:{peer(raw_printer).port}\n"
    )
    daemon.settled(daemon.submit(TWO_FILES, "name=a&copies=2&department=PAY&owner=ops"))
    jsl = save("L: JDL; V: VFU ASSIGN=(1,1); LINE VFU=V; ACCT DEPT=TAX, USER=NONE; END;")
    daemon.ctl("submit", "--wait", "--name", "b", "--printer", "pdf", "--jdl", jsl, save(TAPE))
    daemon.settled(daemon.submit(TAPE, "hold=1&department=NEVER"))
    daemon.act(1, "reprint?report=2&pages=2-3")
    until(state_is(daemon, 1, "completed"))
    day = daemon.get("/accounting")["accounts"][0]["time"][:10]
    daemon.request("POST", "/api/v1/expire?age=0")

    assert accounts("") == [
        [1, "a", "ops", "PAY", "far", 3, 16],
        [2, "b", None, "TAX", "pdf", 1, 3],
    ]
    assert accounts("by=department") == [["PAY", 1, 3, 16], ["TAX", 1, 1, 3]]
    assert (
        accounts(f"from={day}&to={day}")[0][0] == 1
        and accounts("to=1978-01-21") == accounts("from=2999-01-01") == []
    )
    assert_problem(daemon.request("GET", "/api/v1/accounting?to=1978-02-30"), 400, "a day")
    assert (
        daemon.ctl("accounting", "--by", "printer", "--csv").stdout
        == b'printer,jobs,reports,pages\r\n"far",1,3,16\r\n"pdf",1,1,3\r\n'
    )
    assert daemon.ctl("accounting", "--by", "department").stdout.split()[-4:] == [
        b"TAX",
        b"1",
        b"1",
        b"3",
    ]
