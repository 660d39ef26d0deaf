"""Tokens, sessions, TLS, and what a request or a tape cannot make the daemon do."""
import csv
import hashlib
import io
import re
import stat
import urllib.parse
import zipfile

import pytest

from description import OPERATIONS
from peers import read_all
from programs import BUILD, ENVIRONMENT, assert_problem, run, spoolctl, tool, until
from samples import TAPE, Events
from tapes import BLOCKS, aws, labelled

ROLES = ["none", "read", "submit", "operator"]


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def remove(daemon, name):
    return spoolctl("token", "remove", name, "--file", daemon.config.parent / "tokens")


def test_beyond_loopback_it_does_not_start_without_tokens(idle_daemon):
    def attempt(*flags):
        return run(
            "tapespoold",
            "--config",
            idle_daemon.config,
            "--spool",
            idle_daemon.spool,
            "--http",
            "192.0.2.1:9700",
            *flags,
        )

    assert attempt().returncode == 2 and b"spoolctl token add" in attempt().stderr
    idle_daemon.token("only", "read")
    assert attempt("--check").returncode == 0
    remove(idle_daemon, "only")
    assert attempt().returncode == 2 and not idle_daemon.spool.exists()


def test_each_route_wants_its_role(idle_daemon):
    headers = {role: bearer(idle_daemon.token(role, role)) for role in ROLES[1:]}
    daemon = idle_daemon.start()
    for (method, path), operation in OPERATIONS.items():
        target = re.sub(r"\{\w+\}", "7", path)
        method = "HEAD" if path.endswith("events") else method
        for role in ROLES:
            status = daemon.request(method, target, headers=headers.get(role)).status
            refusal = 401 if role == "none" else 403
            allowed = ROLES.index(role) >= ROLES.index(operation["x-role"])
            assert status not in (401, 403) if allowed else status == refusal, (path, role)


def test_a_token_is_stored_hashed_and_shown_once(idle_daemon, tmp_path):
    token = idle_daemon.token("night", "submit")
    file = tmp_path / "tokens"
    assert token[4:] not in file.read_text() and stat.S_IMODE(file.stat().st_mode) == 0o640
    assert f"night submit sha256:{hashlib.sha256(token.encode()).hexdigest()}" in file.read_text()
    assert spoolctl("token", "list", "--file", file).stdout.split()[2:] == [b"night", b"submit"]
    for name, role, words in (
        ("night", "read", b"already"),
        ("a b", "read", b"name"),
        ("x", "root", b"no role"),
    ):
        done = spoolctl("token", "add", name, "--role", role, "--file", file)
        assert (done.returncode, done.stdout) == (2, b"") and words in done.stderr
    assert remove(idle_daemon, "nobody").returncode == 2


def test_a_token_works_from_when_it_is_made_until_it_is_removed(daemon, save):
    assert daemon.ctl("jobs").returncode == 0
    token = daemon.token("night", "submit")
    assert b"TAPESPOOL_TOKEN" in daemon.ctl("jobs").stderr
    assert_problem(
        daemon.request("GET", "/api/v1/jobs", headers=bearer(token[:-1])), 401, "not one"
    )
    assert (
        daemon.ctl("--token-file", save(token + "\r\n"), "submit", "--wait", save(TAPE)).returncode
        == 0
    )
    assert (
        b"needs operator"
        in daemon.ctl("reprint", 1, env={**ENVIRONMENT, "TAPESPOOL_TOKEN": token}).stderr
    )

    daemon.headers = bearer(token)
    assert daemon.get("/jobs/1")["options"]["owner"] == "night"
    events = Events(daemon)
    events.until("status")
    daemon.headers = bearer(daemon.token("day", "submit"))
    remove(daemon, "night")
    daemon.submit(TAPE)
    assert [data for name, data in events if name == "job" and data["id"] == 2] == []
    assert daemon.request("GET", "/api/v1/jobs", headers=bearer(token)).status == 401


@pytest.mark.parametrize("fault", ["deleted", "garbled"])
def test_without_its_file_of_tokens_it_admits_nobody(idle_daemon, tmp_path, fault):
    idle_daemon.headers = bearer(idle_daemon.token("night", "read"))
    assert idle_daemon.start().get("/jobs")["jobs"] == []
    file = tmp_path / "tokens"
    file.unlink() if fault == "deleted" else file.write_text(file.read_text() + "day\n")
    assert idle_daemon.request("GET", "/api/v1/jobs").status == 401
    assert "no token is accepted" in idle_daemon.log.read_text()


def test_a_session_ends_at_sign_out_and_with_its_token(idle_daemon):
    token = idle_daemon.token("night", "operator")
    daemon = idle_daemon.start()

    def sign_in():
        cookie = daemon.request("POST", "/api/v1/session", headers=bearer(token)).headers[
            "Set-Cookie"
        ]
        assert "HttpOnly; SameSite=Strict" in cookie and token not in cookie
        return {"Cookie": cookie.partition(";")[0]}

    def statuses():
        return [daemon.request("GET", "/api/v1/jobs", headers=it).status for it in sessions]

    sessions = sign_in(), sign_in()
    assert statuses() == [200, 200]
    daemon.request("DELETE", "/api/v1/session", headers=sessions[0])
    assert statuses() == [401, 200]
    remove(daemon, "night")
    assert statuses() == [401, 401]


def test_a_large_upload_without_a_token_is_refused_before_it_is_stored(idle_daemon):
    idle_daemon.token("night", "submit")
    reply = idle_daemon.start().request("POST", "/api/v1/jobs", bytes(8 << 20))
    assert (reply.status, reply.headers["WWW-Authenticate"][:6]) == (401, "Bearer")
    assert list((idle_daemon.spool / "incoming").iterdir()) == []


@pytest.mark.parametrize(
    "host, origin, status",
    [
        ("print.example:443", "https://print.example:443", 200),
        ("PRINT.example", None, 200),
        ("print.example.net", None, 403),
        ("192.0.2.9", None, 403),
        ("print.example", "http://localhost", 403),
        ("localhost:1", "http://localhost:2", 403),
        ("localhost", "null", 403),
    ],
)
def test_hosts_and_origins(idle_daemon, host, origin, status):
    daemon = idle_daemon.start("[daemon]\nhosts = other.example, print.example\n")
    headers = {"Host": host, **({"Origin": origin} if origin else {})}
    assert daemon.request("GET", "/api/v1/jobs", headers=headers).status == status


def test_the_page_may_load_nothing_from_elsewhere(daemon):
    policy = daemon.request("GET", "/").headers["Content-Security-Policy"]
    sources = {source for directive in policy.split("; ") for source in directive.split()[1:]}
    assert "default-src 'none'" in policy and sources == {"'none'", "'self'", "'script'"}


def test_tls(idle_daemon, certificate, save):
    config = "[daemon]\ntls_certificate = %s\ntls_key = %s\n" % certificate
    daemon = idle_daemon.start(config + "[limits]\nupload_size = 64K\n")
    assert daemon.url.startswith("https:") and b"--cacert" in daemon.ctl("jobs").stderr
    assert daemon.ctl("submit", "--wait", "--cacert", certificate[0], save(TAPE)).returncode == 0
    refused = daemon.ctl("submit", "--cacert", certificate[0], "-", stdin=bytes(4 << 20))
    assert refused.returncode == 2 and b"upload_size" in refused.stderr
    for faulty, words in (config.replace("key.pem", "certificate.pem"), b"its own key"), (
        config.split("tls_key")[0],
        b"both",
    ):
        assert words in run("tapespoold", "--check", "--config", save(faulty)).stderr


NAME = "=1+1\"'); DROP TABLE jobs; --\r\nX-Added: 1\x1b[2J/../../up"


def test_text_from_a_request_stays_text(idle_daemon, peer, tmp_path):
    def lpd_server(peer, connection):
        connection.sendall(bytes(5))
        peer.jobs.append(read_all(connection))

    server = peer(lpd_server)
    daemon = idle_daemon.start(
        f"[printer far]\nuri = lpd://127.0.0.1:{server.port}/q\nformat = text\n"
    )
    query = urllib.parse.urlencode({"name": NAME, "owner": NAME, "department": "@SUM(A1)"})
    jobs = [
        daemon.settled(daemon.submit(b"1TEXT\n", f"{query}&printer={it}")) for it in ("pdf", "far")
    ]
    shown = re.sub("[\r\n\x1b]", "?", NAME)
    assert [(job["name"], job["state"]) for job in jobs] == [(shown, "completed")] * 2
    assert len(daemon.get("/jobs?search=" + urllib.parse.quote("'); DROP"))["jobs"]) == 2

    reply = daemon.request("GET", "/api/v1/jobs/1/reports/1.pdf")
    assert re.fullmatch(r'inline; filename="[\w.-]+"', reply.headers["Content-Disposition"])
    [entry] = zipfile.ZipFile(io.BytesIO(daemon.get("/jobs/1/reports.zip"))).namelist()
    assert [entry] == [path.name for path in daemon.printed()] and re.fullmatch(r"[\w.-]+", entry)
    row = next(csv.DictReader(io.StringIO(daemon.get("/accounting.csv").decode())))
    assert (row["name"], row["department"]) == ("'" + shown, "'@SUM(A1)")
    for output in (
        daemon.log.read_bytes(),
        daemon.ctl("accounting").stdout,
        daemon.ctl("jobs").stdout,
    ):
        assert b"DROP" in output and b"\x1b" not in output and b"\nX-Added" not in output
    [sent] = until(lambda: server.jobs)
    assert b"DROP" in sent and b"\nX-Added" not in sent


def test_text_from_a_tape_is_no_command_to_a_printer(render, tmp_path):
    line = ") show quit (\\ \x1bE %%EOF"
    tape = labelled([(" " + line).ljust(133).encode("cp037")], name=")\n%!\x1bE")
    text = tool(
        "gs",
        "-q",
        "-dSAFER",
        "-sDEVICE=txtwrite",
        "-o",
        "-",
        render(tape, format="postscript").paths[0],
    )
    assert ") show quit (\\" in text and "%%EOF" in text
    harmless = render(labelled([" A".ljust(133).encode("cp037")]), format="pcl").paths[0]
    assert render(tape, format="pcl").paths[0].read_bytes().count(
        b"\x1bE"
    ) == harmless.read_bytes().count(b"\x1bE")


def test_no_request_names_a_file_or_a_device(daemon, save):
    library = save("MINE: JDL; END;", "mine.jsl")
    for query in f"jdl={library}", f"printer=file://{library.parent}", f"font={library}":
        assert daemon.request("POST", f"/api/v1/jobs?{query}", aws(labelled(BLOCKS))).status == 400
    for path in "/assets/../conf", "/assets/..%2Fconf", f"/assets/{daemon.config}":
        assert daemon.request("GET", path).status == 404


@pytest.mark.release
def test_the_daemon_calls_nothing_that_starts_a_program():
    imported = set(re.findall(r" U (\w+)", tool("nm", "--dynamic", BUILD / "tapespoold")))
    starters = {
        name for name in imported if re.search(r"^(v?fork|f?exec\w+|system|popen)$|spawn", name)
    }
    assert "fsync" in imported and starters == set()
