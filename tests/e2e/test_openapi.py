"""The API is what schema/openapi.json says, and no more."""
import json
import re
from pathlib import Path

import jsonschema

import description
from description import DOCUMENT, OPERATIONS, pattern_of, resolve, strictly
from programs import ROOT, until
from samples import DAMAGED, ENDLESS, TWO_FILES, Events, state_is

TOUR = """
GET / 200; GET /assets/main.js 200; GET /assets/none 404; GET /healthz 200; GET /metrics 200
GET ~ 200; GET ~/openapi.json 200; GET ~/options 200; GET ~/libraries 200; GET ~/status 200
GET ~/session 200; POST ~/session 200; DELETE ~/session 200; GET ~/printers 200
GET ~/accounting 200; GET ~/accounting?by=printer 200; GET ~/accounting?by=department 200
GET ~/accounting?by=x 400; GET ~/accounting.csv 200; GET ~/accounting.csv?to=x 400
GET ~/jobs 200; GET ~/jobs?limit=1 200; GET ~/jobs?limit=x 400; POST ~/jobs?x=1 400
GET ~/jobs/1 200; GET ~/jobs/2 200; GET ~/jobs/3 200; GET ~/jobs/4 200; GET ~/jobs/9 404
GET ~/jobs/1/tape 200; GET ~/jobs/2/tape 200; GET ~/jobs/3/tape 409; GET ~/jobs/9/tape 404
GET ~/jobs/1/volumes/1 200; GET ~/jobs/1/volumes/2 404
GET ~/jobs/1/reports.zip 200; GET ~/jobs/1/reports.zip?format=x 400
GET ~/jobs/3/reports.zip 409; GET ~/jobs/9/reports.zip 404
GET ~/jobs/1/reports/1.pdf 200; GET ~/jobs/1/reports/1.txt 200; GET ~/jobs/1/reports/1.ps 200
GET ~/jobs/1/reports/1.pcl 200; GET ~/jobs/1/reports/9.pdf 404; GET ~/jobs/3/reports/1.pdf 409
GET ~/jobs/1/reports/1/pages/1 200; GET ~/jobs/1/reports/1/pages/9 404
GET ~/jobs/3/reports/1/pages/1 409; GET ~/jobs/1/reports/1/search?text=line&limit=1 200
GET ~/jobs/1/reports/1/search 400; GET ~/jobs/1/reports/9/search?text=a 404
GET ~/jobs/3/reports/1/search?text=a 409
POST ~/jobs/1/retry 201; POST ~/jobs/1/retry?x=1 400; POST ~/jobs/9/retry 404
POST ~/jobs/2/retry?idempotency-key=k 422; POST ~/jobs?idempotency-key=k 422
POST ~/jobs/2/hold 200; POST ~/jobs/1/hold 409; POST ~/jobs/9/hold 404
POST ~/jobs/2/reprint 409; POST ~/jobs/2/release 200; POST ~/jobs/1/release 409
POST ~/jobs/9/release 404; POST ~/jobs/3/cancel 200; POST ~/jobs/1/cancel 409
POST ~/jobs/9/cancel 404; POST ~/jobs/1/reprint?pages=x 400; POST ~/jobs/1/reprint 200
POST ~/jobs/9/reprint 404; POST ~/jobs/1/move?to=pdf 200; POST ~/jobs/1/move?to=x 400
POST ~/jobs/9/move?to=pdf 404; POST ~/jobs/1/priority?to=1 200; POST ~/jobs/1/priority 400
POST ~/jobs/9/priority?to=1 404; POST ~/printers/pdf/pause 200; POST ~/printers/x/pause 404
POST ~/printers/pdf/resume 200; POST ~/printers/x/resume 404
POST ~/expire?age=1d 200; POST ~/expire 400
"""


def validate(value, schema):
    jsonschema.validate(value, strictly(schema), jsonschema.Draft4Validator)


def test_it_is_an_openapi_document_and_the_daemon_serves_it(daemon):
    standard = Path("/usr/share/openapi-specification/schemas/v3.0/schema.json")
    jsonschema.validate(DOCUMENT, json.loads(standard.read_text()))
    assert daemon.get("/openapi.json") == DOCUMENT


def test_it_has_the_routes_of_the_source_with_their_roles_and_parameters():
    def described(operation):
        parameters = map(resolve, operation.get("parameters", []))
        names = {it["name"] for it in parameters if it["in"] == "query"}
        return operation["x-role"], names - {"options"}

    source = (ROOT / "daemon/api/routes.c").read_text()
    rows = re.findall(r'\{"([A-Z]+)",\s*"([^"]+)",\s*ROLE_(\w+)([^}]*)', source)
    assert {
        (m, path): (role.lower(), set(re.findall(r'"(\w+)"', rest))) for m, path, role, rest in rows
    } == {(method, pattern_of(path)): described(it) for (method, path), it in OPERATIONS.items()}


def test_every_operation_gives_the_replies_that_are_described(daemon):
    seen = set()

    def visit(method, target, status, body=None, headers=None):
        target = target.replace("~", "/api/v1")
        reply = daemon.request(method, target, body, headers)
        assert reply.status == int(status), (target, reply.body)
        seen.add((description.find(method, target), str(status)))
        if reply.json is not None:
            validate(reply.json, description.check(method, target, reply))
        return reply

    events = Events(daemon)
    daemon.settled(visit("POST", "~/jobs?idempotency-key=k", 201, TWO_FILES).json["id"])
    daemon.settled(daemon.submit(DAMAGED))
    until(state_is(daemon, daemon.submit(*ENDLESS), "processing"))
    with daemon.connect() as upload:
        upload.sendall(b"POST /api/v1/jobs HTTP/1.0\r\nContent-Length: 9\r\n\r\n123")
        events.until("job", lambda job: job["state"] == "receiving" and job["id"] == 4)
        for step in re.split(r"[;\n]", TOUR.strip()):
            visit(*step.split())
    assert visit("POST", "~/jobs/1/retry", 400, b"A: JDL; LINE DATA=x; END;").json["findings"]
    for path in (
        "jobs/1/volumes/1",
        "jobs/1/reports.zip",
        "jobs/1/reports/1.pdf",
        "accounting",
        "accounting.csv",
    ):
        tag = visit("GET", f"~/{path}", 206, headers={"Range": "bytes=0-1"}).headers["ETag"]
        visit("GET", f"~/{path}", 416, headers={"Range": "bytes=999999-"})
        if tag:
            visit("GET", f"~/{path}", 304, headers={"If-None-Match": tag})
    seen.add((description.find("GET", "/api/v1/events"), str(events.reply.status)))

    # The tests of guards, limits and failing disks bring about the rest.
    wanted = {(key, status) for key, it in OPERATIONS.items() for status in it["responses"]}
    assert {it for it in wanted - seen if it[1] not in ("401", "403", "413", "503", "507")} == set()
    schemas = {"job": "JobSummary", "status": "Status"}
    assert set(schemas) <= {name for name, _ in events.seen}
    for name, data in events.seen:
        if name in schemas:
            validate(data, DOCUMENT["components"]["schemas"][schemas[name]])
