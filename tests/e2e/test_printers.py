"""Printers on the network, and the ways in which they fail."""
import contextlib
import os
import signal
import socket
import sqlite3
import threading
import time

import pytest

from peers import Peer, cupsd, free_port, ipp_printer, ipp_reply, ippeveprinter
from peers import raw_printer, read_all, reset
from programs import tool, until
from samples import state_is

LISTING = b"1ONE\n TWO\n1THREE\n"
TEXT = b"ONE\nTWO\n\fTHREE\n\f"
LONG = (b"1" + b"X" * 130 + b"\n" + (b" " + b"Y" * 130 + b"\n") * 59) * 1200
PRINT_JOB, CANCEL_JOB, GET_JOB = 2, 8, 9


@pytest.fixture
def attach(idle_daemon):
    return lambda uri, keys="format = text": idle_daemon.start(
        f"[printer p]\nuri = {uri}\n{keys}\n"
    )


def printed(daemon, data=LISTING, query=""):
    return daemon.settled(daemon.submit(data, "pcc=ansi&" + query))


def reason(daemon, job):
    return until(lambda: daemon.get(f"/jobs/{job}")["reason"])


def count(printer, operation):
    return [request[0] for request in printer.jobs].count(operation)


def test_a_socket_gets_every_copy_and_no_blank_sheet(attach, peer):
    printer = peer(raw_printer)
    job = printed(attach(f"socket://127.0.0.1:{printer.port}"), query="copies=2")
    assert (job["state"], job.troubles, printer.jobs) == ("completed", [], [TEXT * 2])


def test_an_absent_printer_keeps_its_job_and_delays_no_other(attach, peer):
    port = free_port()
    daemon = attach(f"socket://127.0.0.1:{port}")
    job = daemon.submit(LISTING, "pcc=ansi")
    assert "refused" in reason(daemon, job)
    assert printed(daemon, query="printer=pdf")["state"] == "completed"
    printer = peer(raw_printer, port)
    job = daemon.settled(job)
    assert (job["state"], job.troubles, printer.jobs) == ("completed", [], [TEXT])


@pytest.mark.parametrize("restart", [False, True])
def test_a_printer_that_goes_away_between_reports_gets_none_twice(attach, peer, restart):
    def take_one(peer, connection):
        raw_printer(peer, connection)
        peer.server.close()
        peer.over.set()

    first = Peer(take_one)
    daemon = attach(f"socket://127.0.0.1:{first.port}")
    job = daemon.submit(LISTING, "pcc=ansi&split-on-change=1:3")
    assert "refused" in reason(daemon, job)
    if restart:
        daemon.stop(signal.SIGKILL)
    second = peer(raw_printer, first.port)
    job = (daemon.start() if restart else daemon).settled(job)
    assert (job["state"], job.troubles) == ("completed", [])
    assert b"".join(first.jobs + second.jobs).split() == TEXT.split() and len(first.jobs) == 1


def test_a_job_that_is_moved_before_it_has_gone_out_is_not_called_resent(attach):
    with socket.create_server(("127.0.0.1", 0), backlog=0) as server:
        address = server.getsockname()
        daemon = attach(f"socket://127.0.0.1:{address[1]}")
        first = daemon.submit(LISTING, "pcc=ansi")
        # While this connection waits to be accepted, the daemon's next one hangs.
        with server.accept()[0] as link, socket.create_connection(address):
            second = daemon.submit(LISTING, "pcc=ansi")
            until(state_is(daemon, second, "printing"))
            read_all(link)
            link.close()
            daemon.settled(first)
            with contextlib.closing(sqlite3.connect(daemon.spool / "queue.db")) as database:
                until(lambda: database.execute("SELECT count(*) = 0 FROM rendering").fetchone()[0])
            daemon.act(second, "move?to=pdf")
            job = daemon.settled(second)
    assert (job["state"], job.troubles) == ("completed", [])


def test_wait_fails_for_a_job_that_its_printer_did_not_confirm(attach, peer):
    daemon = attach(f"ipp://127.0.0.1:{peer(ipp_printer(lambda *_: ipp_reply(0x040A))).port}/p")
    assert printed(daemon)["state"] == "held" and daemon.ctl("wait", 1).returncode == 1
    assert daemon.ctl("wait", daemon.submit(LISTING, "hold=1")).returncode == 0


@pytest.mark.parametrize("fault", ["reset", "stall"])
def test_a_fault_in_mid_job_sends_it_again_and_says_so(attach, peer, fault):
    kept = []

    def serve(peer, connection):
        if kept:
            return raw_printer(peer, connection)
        kept.append(connection.dup() if fault == "stall" else connection.recv(100))
        if fault == "reset":
            reset(connection)

    printer = peer(serve)
    job = printed(attach(f"socket://127.0.0.1:{printer.port}", "format = text\ntimeout = 1"), LONG)
    assert (job["state"], job.troubles) == ("completed", ["resent"])
    assert [text.count(b"\f") for text in printer.jobs] == [1200]


@pytest.mark.parametrize("scheme", ["socket://%s", "lpd://%s/lp", "ipp://%s/ipp/print"])
def test_cancel_and_shutdown_do_not_wait_for_a_mute_printer(attach, peer, scheme):
    def serve(peer, connection):
        peer.jobs.append(connection.dup())

    printer = peer(serve)
    daemon = attach(scheme % f"127.0.0.1:{printer.port}", "timeout = 1000")
    first = daemon.submit(LISTING)
    until(lambda: printer.jobs)
    daemon.submit(LISTING)
    assert daemon.act(first, "cancel").json["state"] == "cancelled"
    until(lambda: len(printer.jobs) == 2)
    daemon.stop()


def lpd_printer(last_reply):
    def serve(peer, connection):
        with connection.makefile("rb") as stream:
            queue, files = stream.readline(), []
            for _ in range(2):
                connection.sendall(b"\0")
                size = int(stream.readline()[1:].split()[0])
                connection.sendall(b"\0")
                files.append(stream.read(size + 1)[:-1])
        peer.jobs.append((queue, *files))
        connection.sendall(last_reply)

    return serve


@pytest.mark.parametrize("reply, state", [(b"\0", "completed"), (b"", "held"), (b"\1", "held")])
def test_lpd_is_printed_only_on_the_servers_word(attach, peer, reply, state):
    printer = peer(lpd_printer(reply))
    job = printed(attach(f"lpd://127.0.0.1:{printer.port}/lp"), query="name=Ledger")
    [(queue, data, control)] = printer.jobs
    assert (job["state"], queue, data) == (state, b"\2lp\n", TEXT)
    assert b"\nJLedger\n" in control


@pytest.mark.parametrize(
    "reply", [None, b"\1\1\0", b"<html>what?</html>", ipp_reply(0x040A), ipp_reply(0x0500)]
)
def test_an_ipp_job_with_a_bad_reply_or_none_is_held_and_not_sent_again(attach, peer, reply):
    printer = peer(ipp_printer(lambda: reply))
    job = printed(attach(f"ipp://127.0.0.1:{printer.port}/ipp/print"))
    assert (job["state"], count(printer, PRINT_JOB)) == ("held", 1)
    assert "release the job to send it again" in job["reason"]


def test_a_busy_ipp_printer_accepts_one_copy(attach, peer):
    replies = [ipp_reply(0, 7), ipp_reply(0x0507)]
    printer = peer(ipp_printer(replies.pop))
    job = printed(attach(f"ipp://127.0.0.1:{printer.port}/ipp/print"))
    assert (job["state"], job.troubles, count(printer, PRINT_JOB)) == ("completed", [], 2)


@pytest.mark.parametrize("last, state", [(9, "completed"), (8, "held")])
def test_a_restart_follows_a_known_ipp_job_to_its_end(attach, peer, last, state):
    states = [5]
    printer = peer(ipp_printer(lambda: ipp_reply(0, 7, 3), lambda: states[-1]))
    daemon = attach(f"ipp://127.0.0.1:{printer.port}/ipp/print")
    job = daemon.submit(LISTING)
    until(lambda: count(printer, GET_JOB))
    daemon.stop(signal.SIGKILL)
    states.append(last)
    assert (daemon.start().settled(job)["state"], count(printer, PRINT_JOB)) == (state, 1)


def test_cancel_reaches_the_ipp_printer(attach, peer):
    printer = peer(ipp_printer(lambda: ipp_reply(0, 7, 3), lambda: 5))
    daemon = attach(f"ipp://127.0.0.1:{printer.port}/ipp/print")
    job = daemon.submit(LISTING)
    until(lambda: count(printer, GET_JOB))
    daemon.act(job, "cancel")
    assert until(lambda: count(printer, CANCEL_JOB)) == 1


def test_a_restart_in_mid_report_says_that_it_was_sent_again(attach, peer):
    def serve(peer, connection):
        peer.jobs.append(read_all(connection))
        if len(peer.jobs) == 1:
            killed.wait()

    killed = threading.Event()
    printer = peer(serve)
    daemon = attach(f"socket://127.0.0.1:{printer.port}")
    job = daemon.submit(LISTING, "pcc=ansi")
    until(lambda: printer.jobs)
    daemon.stop(signal.SIGKILL)
    killed.set()
    assert (daemon.start().settled(job).troubles, printer.jobs) == (["resent"], [TEXT] * 2)


@pytest.mark.parametrize("scheme", ["ipp", "ipps"])
def test_a_real_ipp_printer_prints_it(attach, tmp_path_factory, scheme):
    folder = tmp_path_factory.mktemp("e")
    with ippeveprinter(folder) as port:
        daemon = attach(f"{scheme}://localhost:{port}/ipp/print", "media = a4")
        job = printed(daemon, query="copies=2")
    assert job["state"] == "completed", job["reason"]
    [kept] = (folder / "kept").glob("*.pdf")
    assert tool("pdftotext", kept, "-").split() == ["ONE", "TWO", "THREE"] * 2


def test_a_fifo_is_written_like_a_character_device(attach, tmp_path):
    os.mkfifo(tmp_path / "lp")
    reader = os.open(tmp_path / "lp", os.O_RDONLY | os.O_NONBLOCK)
    assert printed(attach(f"file://{tmp_path}/lp"))["state"] == "completed"
    assert os.read(reader, 1000) == TEXT
    os.close(reader)


def test_copies_of_an_odd_duplex_report_each_start_a_sheet(attach, peer, save):
    printer = peer(raw_printer)
    daemon = attach(f"socket://127.0.0.1:{printer.port}", "format = postscript")
    jsl = save("L: JDL; V: VFU ASSIGN=(1,1); LINE VFU=V; OUTPUT DUPLEX=YES,COPIES=2; END;")
    assert daemon.ctl("submit", "--wait", "--jdl", jsl, save(LISTING + b"1FOUR\n")).returncode == 0
    assert b"/Duplex true" in printer.jobs[0]
    pdf = save(b"")
    tool("ps2pdf", save(printer.jobs[0]), pdf)
    sides = [side.split() for side in tool("pdftotext", pdf, "-").split("\f")[:-1]]
    copy = [["ONE", "TWO"], ["THREE"], ["FOUR"]]
    assert sides == copy + [[]] + copy


def test_a_real_cups_queue_prints_it(attach, tmp_path_factory):
    folder = tmp_path_factory.mktemp("c")
    with cupsd(folder, "file:///dev/null") as port:
        job = printed(attach(f"ipp://127.0.0.1:{port}/printers/sink"))
    assert job["state"] == "completed", job["reason"]
    assert [path.read_bytes() for path in folder.glob("d0*")] == [TEXT]


def test_a_slow_printer_that_shuts_its_side_early_gets_one_copy(attach, peer):
    def serve(peer, connection):
        connection.shutdown(socket.SHUT_WR)
        time.sleep(1.5)
        raw_printer(peer, connection)

    printer = peer(serve)
    job = printed(attach(f"socket://127.0.0.1:{printer.port}"), LONG[: len(LONG) // 10])
    assert (job["state"], job.troubles) == ("completed", [])
    assert [text.count(b"\f") for text in until(lambda: printer.jobs)] == [120]
