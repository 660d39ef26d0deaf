"""The tape stream, LPD, raw ports, Hercules and folders."""
import errno
import json
import os
import re
import shutil
import signal
import socket
import struct
import subprocess
import threading
import time

import pytest

from faults import Disk
from peers import free_port, read_all, reset, running
from programs import run, tool, until
from tapes import MARK, aws, encode, fixed

LISTING = b"1ONE\n TWO\n1THREE\n"
TEXT = b"ONE\nTWO\n\fTHREE\n\f"
BLOCKS = fixed(encode(["1ONE", " TWO", "1THREE"]))
TAPE = aws(BLOCKS + [MARK, MARK])


@pytest.fixture
def start(idle_daemon):
    def call(more=""):
        return idle_daemon.start("[daemon]\nstream = 127.0.0.1:0\nlpd = 127.0.0.1:0\n" + more)

    return call


def converse(daemon, name, data):
    command = ["nc", "-N", "127.0.0.1", str(daemon.ports[name])]
    return subprocess.run(command, input=data, capture_output=True, timeout=60).stdout


def jobs(daemon, count):
    until(lambda: len(daemon.get("/jobs")["jobs"]) == count)
    return [daemon.settled(job["id"]) for job in reversed(daemon.get("/jobs")["jobs"])]


def text(daemon, job, report=1):
    return daemon.get(f"/jobs/{job['id']}/reports/{report}.txt")


def frame(data):
    return struct.pack(">I", len(data)) + data


@pytest.mark.parametrize("ticket", [b"", b'{"name": "A", "priority": 3, "hold": false}\r\n'])
def test_nc_is_a_stream_client(start, ticket):
    daemon = start()
    job = daemon.settled(json.loads(converse(daemon, "stream", ticket + TAPE))["id"])
    assert (job["state"], job["priority"], text(daemon, job)) == (
        "completed",
        3 * bool(ticket),
        TEXT,
    )


@pytest.mark.parametrize(
    "data, words",
    [
        (b'{"printer": "x"}\n' + TAPE, "no printer 'x'"),
        (b'{"name" 1}\n' + TAPE, "not JSON"),
        (b'{"size": 3}\n' + TAPE, "more came"),
        (b'{"name": "x"}', "no end"),
        (b"", "no data"),
    ],
    ids=range(5),
)
def test_a_faulty_stream_gets_an_error_and_makes_no_job(start, data, words):
    daemon = start()
    assert words in json.loads(converse(daemon, "stream", data))["error"]
    assert daemon.get("/jobs")["jobs"] == []


@pytest.mark.parametrize("how", ["reset", "silence", "short", "no marks", "unresumed", "stop"])
def test_a_stream_that_breaks_off_is_held(start, how):
    daemon = start("" if how == "stop" else "stream_timeout = 1")
    with daemon.connect("stream") as sender:
        sender.sendall(
            {
                "short": b'{"size": 999}\n' + LISTING,
                "no marks": aws(BLOCKS),
                "unresumed": b'{"ack": true, "idempotency-key": "k"}\n' + frame(LISTING),
            }.get(how, LISTING)
        )
        until(lambda: daemon.get("/jobs")["jobs"])
        if how == "reset":
            reset(sender)
        elif how == "stop":
            daemon.stop()
            daemon.start()
        elif how != "silence":
            sender.shutdown(socket.SHUT_WR)
        [job] = jobs(daemon, 1)
    assert (job["state"], job.errors, daemon.printed()) == ("held", ["truncated"], [])


def test_a_stream_resumes_where_it_was_acknowledged(start):
    daemon, ticket = start(), b'{"ack": true, "idempotency-key": "k"}\n'
    sender = daemon.connect("stream")
    sender.sendall(ticket + frame(TAPE[:100]))
    with sender.makefile() as replies:
        assert [json.loads(replies.readline()) for _ in range(2)] == [{"ack": 0}, {"ack": 100}]
    reset(sender)
    again = ticket.replace(b"}", b', "resume": true}')
    replies = converse(daemon, "stream", again + frame(TAPE[100:]) + frame(b"")).splitlines()
    assert [json.loads(line).get("ack") for line in replies] == [100, len(TAPE), None]
    [job] = jobs(daemon, 1)
    assert (job["state"], text(daemon, job)) == ("completed", TEXT)


def test_a_key_makes_one_job_by_any_way_in(start):
    daemon = start()

    def post(data):
        return daemon.request("POST", "/api/v1/jobs", data, {"Idempotency-Key": "k"})

    first = post(TAPE).json["id"]
    assert post(TAPE).json["id"] == first
    assert (
        json.loads(converse(daemon, "stream", b'{"idempotency_key":"k"}\n' + TAPE))["id"] == first
    )
    assert post(TAPE.replace(encode(["ONE"])[0], encode(["TEN"])[0])).status == 422
    assert [job["id"] for job in jobs(daemon, 1)] == [first]


@pytest.mark.parametrize("order", [[], ["--send-data-first"]])
def test_rlpr_prints_fortran_files(start, save, order):
    daemon = start()
    where = ["-N", "-H127.0.0.1", f"--port={daemon.ports['lpd']}", "-Ppdf"]
    tool("rlpr", *where, *order, "-f", "-JLedger", "-#2", save(LISTING))
    [job] = jobs(daemon, 1)
    assert (job["name"], job["reports"][0]["copies"], text(daemon, job)) == ("Ledger", 2, TEXT)


def lpd_file(code, name, data):
    return b"%c%d %s\n%s\0" % (code, len(data), name, data)


def test_lpd_takes_several_files_as_one_job(start):
    daemon = start()
    files = (
        lpd_file(3, b"dfA", LISTING)
        + lpd_file(2, b"cf", b"rdfA\nrdfB\n")
        + lpd_file(3, b"dfB", b"1X\n")
    )
    assert converse(daemon, "lpd", b"\2pdf\n" + files) == b"\0" * 7
    [job] = jobs(daemon, 1)
    assert (text(daemon, job), text(daemon, job, 2)) == (TEXT, b"X\n\f")


@pytest.mark.parametrize("data", [LISTING, LISTING + b"\0", TAPE], ids=range(3))
def test_an_lpd_file_of_length_0_runs_to_the_close(start, data):
    daemon = start()
    converse(daemon, "lpd", b"\2pdf\n" + lpd_file(2, b"cf", b"rdf\n") + b"\0030 df\n" + data)
    [job] = jobs(daemon, 1)
    assert (job["state"], job.troubles, text(daemon, job)) == ("completed", [], TEXT)


@pytest.mark.parametrize(
    "data, reply",
    [
        (b"\2nowhere\n", b"\1"),
        (b"\2pdf\n\3x df\n", b"\0\1"),
        (b"\2pdf\n\00399 df\nshort", b"\0\0"),
        (b"\2pdf\n" + lpd_file(3, b"df", LISTING) + b"\1\n", b"\0\0\0\0"),
    ],
)
def test_an_lpd_job_that_is_not_whole_is_not_accepted(start, data, reply):
    daemon = start()
    assert converse(daemon, "lpd", data) == reply
    until(lambda: daemon.get("/jobs")["jobs"] == [])


def test_an_lpd_job_whose_sender_leaves_out_a_file_is_held(start):
    daemon = start()
    converse(
        daemon,
        "lpd",
        b"\2pdf\n" + lpd_file(2, b"cf", b"rdfA\nrdfB\n") + lpd_file(3, b"dfA", LISTING),
    )
    [job] = jobs(daemon, 1)
    assert (job["state"], job.errors, text(daemon, job)) == ("held", ["truncated"], TEXT)


def test_a_raw_sender_is_reset_if_its_job_cannot_be_stored(start):
    daemon = start("inline_limit = 0\n[raw port]\nlisten = 127.0.0.1:0\n")
    (daemon.spool / "incoming").rmdir()
    with daemon.connect("port") as sender, pytest.raises(ConnectionResetError):
        sender.sendall(LISTING)
        sender.shutdown(socket.SHUT_WR)
        sender.recv(1)


def test_a_raw_sender_is_reset_if_its_job_is_cut_short(start):
    daemon = start("stream_timeout = 1\n[raw port]\nlisten = 127.0.0.1:0\n")
    with daemon.connect("port") as sender, pytest.raises(ConnectionResetError):
        sender.sendall(LISTING)
        sender.recv(1)
    assert jobs(daemon, 1)[0].errors == ["truncated"]


@pytest.mark.parametrize("prints, copies", [("AB", 1), ("ABAB", 2), ("AABB", 2), ("BBBA", 3)])
def test_no_lpd_file_gets_fewer_copies_than_it_asks_for(start, prints, copies):
    daemon = start()
    control = "".join(f"rdf{name}\n" for name in prints).encode()
    files = lpd_file(3, b"dfA", LISTING) + lpd_file(3, b"dfB", LISTING)
    converse(daemon, "lpd", b"\2pdf\n" + files + lpd_file(2, b"cf", control))
    assert [report["copies"] for report in jobs(daemon, 1)[0]["reports"]] == [copies] * 2
    assert ("different numbers" in daemon.log.read_text()) == (prints == "BBBA")


def test_lpq_lists_and_lprm_cancels(start):
    daemon = start()
    job = daemon.submit(TAPE, "hold=true&owner=ann&name=Ledger")
    daemon.settled(job)
    assert re.search(rb"held +ann +1 +Ledger", converse(daemon, "lpd", b"\3pdf\n"))
    assert b"another user's" in converse(daemon, "lpd", b"\5pdf bob 1\n")
    assert converse(daemon, "lpd", b"\5pdf ann 1\n") == b"job 1 dequeued\n"
    assert converse(daemon, "lpd", b"\4pdf\n") == b"no entries\n"


def test_a_raw_port_has_its_own_options_and_no_ticket(start):
    daemon = start("[raw port]\nlisten = 127.0.0.1:0\nhold = yes\npcc = none\n")
    assert converse(daemon, "port", b"") == converse(daemon, "port", b'{"a": 1}\n') == b""
    [job] = jobs(daemon, 1)
    assert (job["state"], text(daemon, job)) == ("held", b'{"a": 1}\n\f')


def test_only_listed_senders_are_admitted(start):
    daemon = start("allow = 127.0.0.2/31, ::1")
    for source, reply in ("127.0.0.3", b"no entries\n"), ("127.0.0.4", b""):
        with daemon.connect("lpd", source_address=(source, 0)) as sender:
            sender.sendall(b"\3pdf\n" if reply else b"")
            assert read_all(sender) == reply


@pytest.mark.parametrize(
    "config, words",
    [
        ("[daemon]\nlpd = 0.0.0.0:515", "'allow'"),
        ("[daemon]\nallow = 127.0.0.1/33", ":2: expected an address"),
        ("[raw a]\nhold = yes", ":1: this section needs the key 'listen'"),
        ("[folder a]\npath = a\ncopies = many", ":3: "),
        ("[folder a]\npath = a\nprinter = x", "no printer 'x'"),
        ("[folder a]\npath = a\njdl = NOSUCH", "[folder a], on line 1: there is no library"),
        ("[printer a]\nuri = lpd://localhost", "name the queue"),
    ],
)
def test_a_faulty_section_is_named(save, config, words):
    done = run("tapespoold", "--check", "--config", save(config))
    assert done.returncode == 2 and words in done.stderr.decode()


def jes2(name, number, body):
    line = "****A  {0:^5}  JOB {1:4}  {2:8}  ROOM  9.17.21 PM  JOB {1:4}  {0:^5}  A****\n\f"
    return line.format("START", number, name) + body + line.format("END", number, name)


def vm370(user, number):
    header = f"LOCATION  USERID  HERE {user}\nSPOOL FILE NAME TYPE  A LISTING\n"
    header += f"SPOOL FILE ID  {number}\n\f"
    return "\f" + header * 2 + "BODY\n"


@pytest.mark.parametrize(
    "streams, wanted",
    [
        (
            [jes2("PAY", 1, "A\n\fB\n\f") + jes2("TAX", 2, "")],
            [("PAY JOB 1", 4, "completed"), ("TAX JOB 2", 2, "completed")],
        ),
        (
            [jes2("CUT", 1, "A\n\f").split("****A   END")[0], jes2("TAX", 2, "")],
            [("CUT JOB 1", 2, "held"), ("TAX JOB 2", 2, "completed")],
        ),
        (
            ["\xff" + vm370("ANN", "0001") + vm370("BOB", "0002")],
            [("ANN A LISTING 0001", 3, "completed"), ("BOB A LISTING 0002", 3, "completed")],
        ),
        (["B\n\f" + jes2("TAIL", 1, "").split("\f")[1] + "\f"], [("prt", 2, "held")]),
        (["1 JUST TEXT\n"], [("prt", 1, "completed")]),
    ],
    ids=["jes2", "reconnect", "vm370", "tail", "silence"],
)
def test_a_hercules_stream_is_split_into_named_jobs(start, peer, streams, wanted):
    def serve(peer, connection):
        peer.jobs.append(streams[len(peer.jobs)])
        connection.sendall(peer.jobs[-1].encode("latin-1"))
        if len(peer.jobs) == len(streams):
            peer.over.wait()

    daemon = start(f"[hercules prt]\nconnect = 127.0.0.1:{peer(serve).port}\nsilence = 1\n")
    assert [(j["name"], j["pages"], j["state"]) for j in jobs(daemon, len(wanted))] == wanted


def test_a_hercules_job_waits_for_a_disk_that_fails(idle_daemon, peer):
    def serve(peer, connection):
        go.wait()
        connection.sendall(jes2("PAY", 1, "A\n\f").encode())
        peer.over.wait()

    go, disk = threading.Event(), Disk(idle_daemon)
    daemon = disk.start(f"[hercules prt]\nconnect = 127.0.0.1:{peer(serve).port}\nsilence = 1\n")
    disk.verdict = lambda call: errno.ENOSPC
    go.set()
    until(lambda: "will be tried again" in daemon.log.read_text())
    disk.verdict = lambda call: 0
    assert [(job["pages"], job["state"]) for job in jobs(daemon, 1)] == [(3, "completed")]


def test_a_folder_is_taken_in_order_but_for_what_has_no_room(start, tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    with (folder / "huge").open("wb") as sparse:
        sparse.truncate(shutil.disk_usage(folder).free + 2**30)
    for name in "ecadb":
        (folder / name).write_bytes(TAPE)
        time.sleep(0.02)
    daemon = start(f"[limits]\nupload_size = 1000T\n[folder in]\npath = {folder}\n")
    assert "".join(job["name"] for job in jobs(daemon, 5)) == "ecadb"
    assert daemon.log.read_text().count("no room for huge") == 1


def test_spoolctl_stream_does_not_guess_a_named_servers_port(daemon, save):
    done = daemon.ctl("stream", save(TAPE))
    assert done.returncode == 2 and b"--to" in done.stderr


def test_a_folder_gives_up_its_finished_files(start, tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    for name in "reel.aws", "next.part", ".hidden":
        (folder / name).write_bytes(TAPE)
    daemon = start(f"[folder in]\npath = {folder}\ncopies = 2\n")
    [job] = jobs(daemon, 1)
    assert (job["name"], job["reports"][0]["copies"], text(daemon, job)) == ("reel.aws", 2, TEXT)
    until(lambda: sorted(path.name for path in folder.iterdir()) == [".hidden", "next.part"])


@pytest.mark.parametrize("source", ["file", "pipe"])
def test_spoolctl_stream_resumes_over_a_link_that_breaks(start, peer, save, source):
    def relay(peer, sender):
        """Passes the ticket, two frames and part of a third, and then breaks. It also
        passes on the daemon's hanging up, which comes while the job is being queued."""
        peer.jobs.append(None)
        with daemon.connect("stream") as link, link.makefile("rb") as replies:
            with sender.makefile("rb") as sent:
                link.sendall(sent.readline())
                for last in False, False, True:
                    reply = replies.readline()
                    if not reply:
                        return
                    sender.sendall(reply)
                    head = sent.read(4)
                    if head:
                        body = sent.read(struct.unpack(">I", head)[0])
                        link.sendall(head + (body[:1000] if last else body))

    daemon = start()
    data = b"".join(b"LINE %d\n" % number for number in range(100000))
    link = peer(relay)
    done = daemon.ctl(
        "stream",
        "--json",
        "--to",
        f"127.0.0.1:{link.port}",
        save(data) if source == "file" else "-",
        stdin=data,
    )
    job = daemon.settled(json.loads(done.stdout)["id"])
    assert len(link.jobs) > 1 and job["state"] == "completed"
    assert text(daemon, job).replace(b"\f", b"") == data


def test_hercules_itself_prints_to_the_daemon(start, save):
    """The program starts one channel program on the 1403: two lines and a skip to channel 1."""
    port = free_port()
    storage = {
        0x000: "0000000000000200",
        0x048: "00000300",
        0x200: "9C00000E82000208" "000200000000DEAD",
        0x300: "0900040060000005" "1100040560000005" "8B00040020000001",
        0x400: "HELLOWORLD".encode("cp037").hex(),
    }
    script = "".join(f"r {address:x}={data}\n" for address, data in storage.items())
    machine = f"ARCHMODE S/370\nMAINSIZE 2\nNUMCPU 1\n000E 1403 127.0.0.1:{port} sockdev\n"
    daemon = start(f"[hercules prt]\nconnect = 127.0.0.1:{port}\nsilence = 1\n")
    environment = {**os.environ, "HERCULES_RC": str(save(script + "pause 2\nrestart\n" * 30))}
    with running("hercules", "-d", "-f", save(machine), env=environment, how=signal.SIGKILL):
        job = daemon.settled(until(lambda: daemon.get("/jobs")["jobs"])[-1]["id"])
    assert (job["name"], job["state"]) == ("prt", "completed")
    assert text(daemon, job).startswith(b"HELLO\nWORLD\n\n\f")


def test_a_key_sent_afresh_is_not_joined_to_an_earlier_upload(start):
    daemon, ticket = start(), b'{"ack": true, "idempotency-key": "k"}\n'
    converse(daemon, "stream", ticket + frame(b"OLD\n"))
    converse(daemon, "stream", ticket + frame(b"NEW\n") + frame(b""))
    assert [text(daemon, job) for job in jobs(daemon, 1)] == [b"NEW\n\f"]


def test_a_pipe_that_ends_before_its_tape_does_is_held(start):
    daemon = start()
    daemon.ctl("stream", "--to", f"127.0.0.1:{daemon.ports['stream']}", "-", stdin=aws(BLOCKS))
    assert [(job["state"], job.errors) for job in jobs(daemon, 1)] == [("held", ["truncated"])]


def test_a_sender_is_told_that_its_stream_fell_short(start):
    assert (
        "fell short"
        in json.loads(converse(start(), "stream", b'{"size": 999}\n' + LISTING))["error"]
    )


def test_a_crash_does_not_look_like_success_to_a_raw_sender(start):
    daemon = start("[raw port]\nlisten = 127.0.0.1:0\n")
    with daemon.connect("port") as sender, pytest.raises(ConnectionResetError):
        sender.sendall(LISTING)
        until(lambda: daemon.get("/jobs")["jobs"])
        daemon.stop(signal.SIGKILL)
        sender.recv(1)
