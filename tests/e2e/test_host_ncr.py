"""NCR Century interim print files and COM spool tapes."""
import random

import pytest

import tapes
from controls import END, is_accounted_for, moves, mutations
from pages import placed, random_pages, text_of
from tapes import aws, labelled_file, volume

HOST = """VOLUME HOST=NCR, CODE=ASCII; RECORD LENGTH=136, STRUCTURE=FB;
F: VFU ASSIGN=(1,5), TOF=5, BOF=60; LINE PCCTYPE=NCR, DATA=(4,132), VFU=F;"""


def record(function, count, text="", key="A", code="ascii"):
    first = function.encode(code if function.isalpha() else "ascii")
    return first + f" {key}".encode(code) + bytes([count]) + text.ljust(132).encode(code)


def blocks(records):
    return tapes.fixed(list(records), 136, 15)


def labelled(records):
    return tapes.labelled(blocks(records), "ascii", recfm=None)


def spool(pages, interim, **options):
    for at, line, text, _ in moves(pages):
        if at is None:
            yield record("\x04" if interim else "E", 0, **options)
        count = line - (at or 1)
        if count > 3 and not interim:
            yield record("L", line, text, **options)
        else:
            yield record("\x06" if interim else "P", count, text, **options)


PAGES = random_pages(random.Random(1))


@pytest.mark.parametrize(
    "controls, place",
    [
        ([("\x06", 3)], (1, 13)),
        ([("P", 3)], (1, 13)),
        ([("O", 3)], (1, 13)),
        ([("\x04", 10), ("\x06", 1)], (1, 21)),
        ([("N", 10), ("P", 1)], (1, 21)),
        ([("N", 0), ("P", 1)], (1, 11)),
        ([("\x04", 0), ("\x06", 0)], (2, 5)),
        ([("E", 7), ("P", 0)], (2, 5)),
        ([("E", 0), ("E", 0), ("P", 0)], (2, 5)),
        ([("E", 0), ("L", 1)], (2, 5)),
        ([("L", 20)], (1, 24)),
        ([("L", 2)], (2, 6)),
        ([("L", 0)], (1, 11)),
        ([("\x06", 52)], (2, 6)),
        ([("P", 52)], (1, 62)),
        ([("\x06", 255)], (5, 41)),
    ],
)
def test_every_function(job, controls, place):
    records = [record("P", 5, "A")] + [record(*control, "HIDDEN") for control in controls[:-1]]
    done = job(HOST, blocks(records + [record(*controls[-1], "B")]) + END)
    assert (done.troubles, placed(done.text)) == ([], {"A": (1, 10), "B": place})


def test_the_current_line_is_printed_over(job):
    done = job(HOST, blocks([record("L", 6, "A"), record("L", 6, " B")]) + END)
    assert placed(done.text) == {"AB": (1, 10)}


def test_any_other_function_spaces_and_prints(job):
    done = job(HOST, blocks([record("P", 0, "A"), record("Z", 9, "B")]) + END)
    assert (done.troubles, placed(done.text)) == (["invalid-control"], {"A": (1, 5), "B": (1, 6)})


def test_embedded_controls_are_blanks(job):
    done = job(HOST, blocks([record("P", 0, "A\tB\fC\nD\rE\bF")]) + END)
    assert (done.troubles, done.lines) == ([], [["A B C D E F"]])


@pytest.mark.parametrize("code", ["ascii", "cp037"])
@pytest.mark.parametrize("seed", range(4))
def test_random_pages(render, job, code, seed):
    pages = random_pages(random.Random(seed))
    records = list(spool(pages, seed % 2, code=code))
    done = render(labelled(records) if seed < 2 else blocks(records) + END)
    assert (done.troubles, done.text) == ([], text_of(pages))
    assert "NCR" in done.finding("guessed-host")["message"]
    name = "ASCII" if code == "ascii" else "EBCDIC"
    done = job(f"{HOST} LINE VFU=V; VOLUME CODE={name};", blocks(records) + END)
    assert (done.troubles, done.text) == ([], text_of(pages))


def test_variable_records(render):
    records = [r[:4] + r[4:].rstrip() for r in spool(PAGES, False)]
    done = render(tapes.labelled(tapes.decimal(records), "ascii", recfm="D", lrecl=140))
    assert (done.troubles, done.text) == ([], text_of(PAGES))


def test_print_characters_select_reports(render, job):
    rng = random.Random(5)
    other = random_pages(rng)
    waiting = [list(spool(PAGES, True)), list(spool(other, True, key="7"))]
    records = [waiting[0].pop(0)]
    while any(waiting):
        records.append(rng.choice([rest for rest in waiting if rest]).pop(0))
    done = render(labelled(records))
    assert done.texts == [text_of(PAGES), text_of(other)]
    assert [report["name"] for report in done["reports"]] == ["REPORT A", "REPORT 7"]
    select = "LINE VFU=V; T: TABLE CONSTANT='7'; C: CRITERIA CONSTANT=(2,1,EQ,T); RSELECT TEST=C;"
    assert job(HOST + select, blocks(records) + END).text == text_of(other)


def test_volumes_and_the_audit(render):
    def part(number, data, **fields):
        file = labelled_file(data, None, code="ascii", section=number, **fields)
        return volume(file, serial=f"VOL00{number}", code="ascii")

    data = blocks(spool(PAGES, True))
    first = part(1, data[:2], ends="EOV")
    done = render(first, part(2, data[2:]))
    assert (done.troubles, done.text) == ([], text_of(PAGES))
    assert render(first).errors == ["volume-missing"]
    assert render(first, part(2, data[2:], trailer={"count": 99})).errors == ["block-count"]


def test_a_cut_tape_keeps_its_pages(render):
    done = render(aws(labelled(spool(PAGES, False)))[:-600])
    assert done.errors == ["truncated"] and done.text.startswith(text_of(PAGES[:3]))


def test_another_file_is_not_printed_as_garbage(render):
    done = render(blocks(spool(PAGES, True)) + [None, bytes(range(136)) * 15] + END)
    assert (done.troubles, done.text) == (["not-print-data"], text_of(PAGES))


def test_words_are_not_controls(render):
    done = render(tapes.fixed([b"PAGE", b"LINE", b"NOTE", b"END"] * 9, 136, 1, b" ") + END)
    assert done.lines[0][:2] == ["PAGE", "LINE"]


def test_mutations(render):
    assert all(is_accounted_for(render(m)) for m in mutations(labelled(spool(PAGES, False))))
