"""Reading a job over HTTP: ranges, archives, single pages and searches; and trying it again."""
import io
import json
import zipfile

import pytest

from programs import assert_problem, read_reply
from samples import TAPE, TWO_FILES, numbered_pages
from tapes import MARK, TEXT, aws, encode, fixed

SIZE = len(TEXT)


@pytest.fixture
def decoded(daemon):
    daemon.settled(daemon.submit(TWO_FILES))
    return daemon


def test_ranges(decoded):
    def fetch(range, **more):
        return decoded.request(
            "GET", "/api/v1/jobs/1/reports/1.txt", headers={"Range": range, **more}
        )

    for range, first, end in (
        ("5-9", 5, 10),
        ("5-", 5, SIZE),
        ("-5", SIZE - 5, SIZE),
        ("0-99999", 0, SIZE),
        ("-99999", 0, SIZE),
    ):
        reply = fetch("bytes=" + range)
        assert (reply.status, reply.body.decode()) == (206, TEXT[first:end])
        assert reply.headers["Content-Range"] == f"bytes {first}-{end - 1}/{SIZE}"
    for range in "bytes=9-5", "bytes=0-1,5-6", "pages=1-2", "bytes=-", "bytes=x":
        assert fetch(range).body.decode() == TEXT
    for range in f"bytes={SIZE}-", "bytes=-0":
        assert fetch(range).headers["Content-Range"] == f"bytes */{SIZE}"
    assert fetch("bytes=0-0", **{"If-Range": reply.headers["ETag"]}).status == 206
    assert fetch("bytes=0-0", **{"If-Range": '"another"'}).status == 200


@pytest.mark.parametrize("path", ["reports/1.pdf", "reports.zip", "volumes/1"])
def test_a_download_can_be_resumed(decoded, path):
    parts = [
        decoded.request("GET", f"/api/v1/jobs/1/{path}", headers={"Range": f"bytes={it}"}).body
        for it in ("0-499", "500-")
    ]
    assert b"".join(parts) == decoded.get(f"/jobs/1/{path}")


@pytest.mark.parametrize("format, extension", [("pdf", "pdf"), ("text", "txt")])
def test_the_archive_has_every_report(decoded, format, extension):
    archive = zipfile.ZipFile(io.BytesIO(decoded.get(f"/jobs/1/reports.zip?format={format}")))
    assert {name: archive.read(name) for name in archive.namelist()} == {
        f"000001-00{number}-{name}.{extension}": decoded.get(
            f"/jobs/1/reports/{number}.{extension}"
        )
        for number, name in ((1, "ONE"), (2, "TWO"))
    }
    assert "%d-%02d" % archive.infolist()[0].date_time[:2] == decoded.get("/jobs/1")["created"][:7]


def test_an_upload_is_invited_or_refused_before_it_is_sent(daemon):
    head = "POST /api/v1/jobs?%s HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\n"
    head += "Content-Length: %d\r\n\r\n"
    with daemon.connect() as client:
        client.sendall((head % ("", len(TAPE))).encode())
        assert client.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        client.sendall(TAPE)
        assert read_reply(client).status == 201
        client.sendall((head % ("printer=none", len(TAPE))).encode())
        assert client.recv(100).startswith(b"HTTP/1.1 400 ")


def test_a_late_page_is_read_without_those_before_it(daemon):
    daemon.settled(daemon.submit(numbered_pages(9001), "hold=1"))
    pages = daemon.spool / "jobs/1.pages"
    pages.write_bytes(pages.read_bytes().replace(b"BODY OF 8999", b"BODY OF XXXX"))
    page = daemon.get("/jobs/1/reports/1/pages/9000")
    assert (page["lines"], page["pages"], page["form_lines"]) == (
        ["PAGE 9000", "BODY OF 9000"],
        9001,
        66,
    )
    assert_problem(daemon.request("GET", "/api/v1/jobs/1/reports/1/pages/8999"), 503, "damaged")
    assert_problem(daemon.request("GET", "/api/v1/jobs/1/reports/1/pages/9002"), 404, "1 to 9001")


def test_a_page_has_its_overstrikes(daemon):
    daemon.settled(daemon.submit(b"1A\n1B  D\n+_ C\n0E\n", "split-on=1:B"))
    page = daemon.get("/jobs/1/reports/2/pages/1")
    assert page["lines"] == ["B CD", "", "E"]
    assert page["overstrikes"] == [{"line": 1, "text": "B  D"}, {"line": 1, "text": "_ C"}]


def test_a_search_ignores_case_and_goes_on_where_it_stopped(daemon):
    daemon.settled(daemon.submit("1GRÖßE\n1none\n1x\n Ä größe größe\n1end\n".encode()))
    search = "/jobs/1/reports/1/search?text=Gr%C3%B6%C3%9Fe"
    assert daemon.get(search + "&limit=1") == {
        "matches": [{"page": 1, "line": 1, "column": 1, "text": "GRÖßE"}],
        "next": 2,
    }
    assert daemon.get(search + "&from=2") == {
        "matches": [{"page": 3, "line": 2, "column": 3, "text": "Ä größe größe"}],
        "next": None,
    }


def test_the_list_is_searched_by_name_id_and_printer(idle_daemon, tmp_path):
    daemon = idle_daemon.start(f"[printer b]\nuri = file://{tmp_path}/b\n")
    for query in "name=Payroll", "name=50%25", "name=repay&printer=pdf":
        daemon.settled(daemon.submit(TAPE, query))
    for query, ids in (
        ("search=PAY", [3, 1]),
        ("search=%25", [2]),
        ("search=1", [1]),
        ("search=pay&printer=b&state=completed", [1]),
    ):
        assert [job["id"] for job in daemon.get(f"/jobs?{query}")["jobs"]] == ids
    assert_problem(daemon.request("GET", "/api/v1/jobs?stat=held"), 400, "there are state")


def test_a_tape_that_was_read_the_wrong_way_is_tried_again(daemon, save):
    def retry(job, *options):
        job = json.loads(daemon.ctl("retry", job, "--wait", "--json", *options).stdout)
        return job["id"], job["name"], daemon.get(f"/jobs/{job['id']}/reports/1.txt").decode()

    tape = aws(fixed(encode(["1MÜLLER"], "cp273")) + [MARK, MARK])
    assert (
        daemon.settled(daemon.submit(tape, "name=de&expect_volume=A&idempotency-key=k"))["state"]
        == "failed"
    )
    assert retry(1, "--expect-volume", "") == (2, "de", "M!LLER\n\f")
    assert retry(2, "--codepage", "273") == (3, "de", "MÜLLER\n\f")
    jsl = save("A: JDL; VOLUME LABEL=NONE; LINE DATA=(3,20); ACCT USER=NONE; END;")
    assert retry(3, "--jdl", jsl)[2].strip() == "LLER"
    assert retry(4, "--name", "kept")[2].strip() == "LLER"
    assert retry(5, "--jdl", "")[2] == "MÜLLER\n\f"
    daemon.request("POST", "/api/v1/jobs/6/retry?hold=1")
    assert daemon.request("POST", "/api/v1/expire?age=0").json == {"deleted": 6}
    assert daemon.get("/jobs/7/volumes/1") == tape
