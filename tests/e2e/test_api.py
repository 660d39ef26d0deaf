"""The job routes, over real sockets."""
import json
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

import tapes
from programs import Answer, assert_problem, tool, until
from samples import DAMAGED, TWO_FILES
from tapes import BLOCKS, TEXT, aws, labelled, labelled_file, volume

PARTS = [
    volume(labelled_file(BLOCKS[:2], ends="EOV")),
    volume(labelled_file(BLOCKS[2:], section=2), serial="VOL002"),
]


def test_a_tape_goes_in_and_its_reports_come_out(daemon, render):
    reply = daemon.request(
        "POST",
        "/api/v1/jobs?name=Pay%20day&printer=&copies=2",
        TWO_FILES,
        {"Content-Type": "application/x-www-form-urlencoded"},
    )
    assert (reply.status, reply.json) == (201, {"id": 1, "state": "queued"})
    assert reply.headers["Location"] == "/api/v1/jobs/1"
    job = daemon.settled(1)
    assert [job[key] for key in ("name", "state", "printer", "pages")] == [
        "Pay day",
        "completed",
        "pdf",
        6,
    ]
    assert [(r["number"], r["name"], r["copies"]) for r in job["reports"]] == [
        (1, "ONE", 2),
        (2, "TWO", 2),
    ]
    assert [path.name for path in daemon.printed()] == ["000001-001-ONE.pdf", "000001-002-TWO.pdf"]
    tool("qpdf", "--check", daemon.printed()[1])
    assert daemon.get("/jobs/1/reports/2.txt").decode() == TEXT
    assert (
        daemon.get("/jobs/1/reports/2.pdf")
        == daemon.printed()[1].read_bytes()
        == render(TWO_FILES, format="pdf").paths[1].read_bytes()
    )
    assert [file["trailer_blocks"] for file in daemon.get("/jobs/1/tape")["files"]] == [4, 4]


def test_curl_sends_volumes_and_options_as_a_form(daemon, save):
    reply = tool(
        "curl",
        "-sS",
        "--noproxy",
        "*",
        "-F",
        f"tape=@{save(PARTS[0], 'first.aws')}",
        "-F",
        f"tape=@{save(PARTS[1])}",
        "-F",
        "copies=4",
        daemon.url + "/api/v1/jobs",
    )
    job = daemon.settled(json.loads(reply)["id"])
    assert (job["name"], job["volumes"], job["reports"][0]["copies"]) == ("first.aws", 2, 4)
    assert (job.troubles, daemon.get("/jobs/1/reports/1.txt").decode()) == ([], TEXT)


def test_a_chunked_upload(daemon):
    assert daemon.settled(daemon.submit(iter([TWO_FILES[:1000], TWO_FILES[1000:]])))["pages"] == 6


def test_a_job_with_an_error_is_readable_and_held_until_released(daemon):
    job = daemon.settled(daemon.submit(DAMAGED))
    assert (job["state"], job.errors, daemon.printed()) == ("held", ["block-count"], [])
    assert daemon.get("/jobs/1/reports/1.txt").decode() == TEXT
    assert daemon.act(1, "release").json == {"id": 1, "state": "printing"}
    assert (daemon.settled(1)["state"], len(daemon.printed())) == ("completed", 1)


def test_hold_cancel_and_reprint(daemon):
    job = daemon.settled(daemon.submit(TWO_FILES, "hold=1"))
    assert (job["state"], job["pages"]) == ("held", 6)
    assert (daemon.act(1, "cancel").json["state"], daemon.printed()) == ("cancelled", [])
    assert_problem(daemon.act(1, "release"), 409, "is cancelled")
    for count in 2, 4:
        assert daemon.act(1, "reprint").status == 200
        assert (daemon.settled(1)["state"], len(daemon.printed())) == ("completed", count)
    assert_problem(daemon.act(1, "hold"), 409, "is completed")


@pytest.mark.parametrize(
    "image, query, code",
    [
        (b"", "", "empty"),
        (bytes(range(256)) * 9, "", "unrecognised"),
        (TWO_FILES, "expect_volume=OTHER", "wrong-volume"),
        (TWO_FILES, "expect-file=OTHER", "wrong-file"),
    ],
    ids=["empty", "unrecognised", "volume", "file"],
)
def test_a_refused_tape_fails_and_the_daemon_carries_on(daemon, image, query, code):
    job = daemon.settled(daemon.submit(image, query))
    assert (job["state"], job.errors, job["reports"]) == ("failed", [code], [])
    assert daemon.settled(daemon.submit(TWO_FILES))["state"] == "completed"
    assert len(daemon.printed()) == 2


def test_a_tape_with_nothing_to_print_completes(daemon):
    job = daemon.settled(daemon.submit(aws(labelled([]))))
    assert (job["state"], job.troubles) == ("completed", ["nothing-to-print"])


@pytest.mark.parametrize(
    "query, words",
    [
        ("printer=nowhere", "no printer 'nowhere'"),
        ("copies=0", "from 1"),
        ("hold=maybe", "true or"),
        ("colour=red", "no job option 'colour'"),
        ("codepage=../x", "no code page"),
    ],
)
def test_bad_options_are_refused_before_a_job_is_made(daemon, query, words):
    assert_problem(daemon.request("POST", "/api/v1/jobs?" + query, TWO_FILES * 100), 400, words)
    assert daemon.get("/jobs") == {"jobs": [], "next": None}


@pytest.mark.parametrize(
    "body, words",
    [
        (
            b'--edge\r\nContent-Disposition: form-data; name="tape"\r\n\r\n1CUT OFF' + b"x" * 999,
            "cut off",
        ),
        (
            b'--edge\r\nContent-Disposition: form-data; name="name"\r\n\r\nx\r\n--edge--\r\n',
            "no tape",
        ),
        (
            b'--edge\r\nContent-Disposition: form-data; name="f"; filename="x"\r\n\r\n'
            b"x\r\n--edge--\r\n",
            "'tape'",
        ),
    ],
    ids=["cut", "no-tape", "misnamed"],
)
def test_a_bad_form_makes_no_job(daemon, body, words):
    headers = {"Content-Type": "multipart/form-data; boundary=edge"}
    assert_problem(daemon.request("POST", "/api/v1/jobs", body, headers), 400, words)
    until(
        lambda: not daemon.get("/jobs")["jobs"] and not list((daemon.spool / "incoming").iterdir())
    )


def test_errors_are_problem_documents(daemon):
    daemon.settled(daemon.submit(TWO_FILES))
    assert daemon.request("GET", "/healthz").status == 200
    for path, status, words in [
        ("jobs/2", 404, "no job 2"),
        ("jobs/1/reports/3.txt", 404, "no such report"),
        ("jobs/1/reports/1.gif", 404, "use pdf"),
        ("jobs/1/../../etc", 404, "nothing at"),
        ("jobs/" + "9" * 30, 404, "nothing at"),
        ("jobs?state=odd", 400, "no state"),
        ("jobs?limit=0", 400, "limit"),
        ("jobs?cursor=x", 400, "cursor"),
        ("jobs/1/hold", 405, "only POST"),
    ]:
        assert_problem(daemon.request("GET", "/api/v1/" + path), status, words)
    assert_problem(daemon.act(2, "hold"), 404, "no job 2")


def test_pages_of_other_sites_are_refused(daemon):
    def status(**headers):
        return daemon.request("GET", "/api/v1/jobs", headers=headers).status

    assert (status(Origin="http://example.org"), status(Host="example.org")) == (403, 403)
    assert (status(Origin=daemon.url), status(Host=f"localhost:{daemon.port}")) == (200, 200)


def test_the_list_is_newest_first_filtered_and_paged(daemon):
    for image in TWO_FILES, DAMAGED, TWO_FILES, DAMAGED, TWO_FILES:
        daemon.settled(daemon.submit(image))
    seen, cursor = [], ""
    while cursor is not None:
        page = daemon.get(f"/jobs?limit=2&cursor={cursor}")
        seen.append([job["id"] for job in page["jobs"]])
        cursor = page["next"]
    assert seen == [[5, 4], [3, 2], [1]]
    assert [job["id"] for job in daemon.get("/jobs?state=held")["jobs"]] == [4, 2]


def test_an_upload_shows_as_receiving_and_leaves_nothing_if_it_breaks_off(daemon):
    with socket.create_connection(("127.0.0.1", daemon.port)) as connection:
        connection.sendall(
            b"POST /api/v1/jobs HTTP/1.1\r\nHost: localhost\r\n"
            b"Content-Length: 99999\r\n\r\n" + TWO_FILES
        )
        until(lambda: [job["bytes"] for job in daemon.get("/jobs")["jobs"]] == [len(TWO_FILES)])
        daemon.settled(daemon.submit(TWO_FILES))
        assert [job["state"] for job in daemon.get("/jobs")["jobs"]] == ["completed", "receiving"]
        assert daemon.get("/jobs/1")["state"] == "receiving"
    until(lambda: daemon.request("GET", "/api/v1/jobs/1").status == 404)
    assert list((daemon.spool / "incoming").iterdir()) == []


def test_jobs_sent_at_once_each_keep_their_own_pages(daemon):
    def round_trip(number):
        lines, text = tapes.listing(title=f"JOB{number}")
        job = daemon.submit("\n".join(lines).encode())
        assert daemon.settled(job)["state"] == "completed"
        assert daemon.get(f"/jobs/{job}/reports/1.txt").decode() == text
        return job

    with ThreadPoolExecutor(12) as pool:
        assert sorted(pool.map(round_trip, range(40))) == list(range(1, 41))
    assert len(daemon.printed()) == 40


def test_spoolctl_follows_a_job_through(daemon, save, tmp_path):
    job = Answer.of(
        daemon.ctl("submit", *map(save, PARTS), "--hold", "--wait", "--json", "--name", "a&b=é")
    )
    assert (job.status, job["state"], job["name"], job["pages"]) == (0, "held", "a&b=é", 3)
    assert daemon.ctl("jobs").stdout.decode().splitlines()[1].split()[:3] == ["1", "held", "pdf"]
    assert daemon.ctl("get", 1, "--format", "text", "--out", "-").stdout.decode() == TEXT
    assert daemon.ctl("release", 1).stdout == b"Job 1 is printing.\n"
    assert daemon.ctl("wait", 1).returncode == 0
    assert b"completed" in daemon.ctl("show", 1).stdout
    fetched = Answer.of(daemon.ctl("get", 1, "--json", "--out", tmp_path / "got"))
    assert fetched.paths[0].read_bytes() == daemon.printed()[0].read_bytes()
    assert b"file://" in daemon.ctl("printers").stdout


def test_spoolctl_exit_statuses(daemon, save):
    done = daemon.ctl("submit", "-", "--wait", stdin=DAMAGED)
    assert done.returncode == 1 and b"error: block-count" in done.stdout
    assert [
        daemon.ctl(*words).returncode
        for words in [
            ("hold", 1),
            ("cancel", 1),
            ("wait", 1),
            ("release", 1),
            ("show", 9),
            ("get", 1, "--report", 2),
            ("submit", save(TWO_FILES), "--printer", "nowhere"),
            ("submit", save(b""), "--wait"),
        ]
    ] == [0, 0, 1, 2, 2, 2, 2, 1]
    daemon.stop()
    done = daemon.ctl("jobs")
    assert done.returncode == 2 and b"start tapespoold" in done.stderr
