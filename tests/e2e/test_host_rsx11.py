"""DEC FLX (DOS-11) tapes: chapter 15 of the Xerox manual."""
import json
import random
import struct

import pytest

from controls import is_accounted_for
from pages import placed, random_pages, text_of
from tapes import MARK, aws, decimal, labelled, labelled_file, simh, volume

RADIX50 = " ABCDEFGHIJKLMNOPQRSTUVWXYZ$.%0123456789"
LIBRARY = """DEC: JDL;
V: VFU ASSIGN=(1,1), ASSIGN=(2,31), TOF=1, BOF=66;
P: PCC INITIAL=TOF;
T: TABLE CONSTANT=X'9B'; C: CRITERIA CONSTANT=(8,1,EQ,T);
VOLUME HOST=RSX11, CODE=ASCII; BDELETE TEST=C; LINE VFU=V, DATA=(0,132); ACCT USER=NONE;
"""


def label(name="REPORT", kind="LST", date=15123, protection=0o233, more=""):
    codes = [RADIX50.index(c) for c in f"{name:6}{kind:3}{more:3}"]
    words = [codes[i] * 1600 + codes[i + 1] * 40 + codes[i + 2] for i in range(0, 12, 3)]
    return struct.pack("<3H2B3H", *words[:3], 2, 0o300, protection, date, words[3])


def blocks(text, size=512):
    data = text.encode("latin-1")
    return [data[i : i + size].ljust(size, b"\0") for i in range(0, len(data), size)]


def flx(*texts, **fields):
    return [b for text in texts for b in [label(**fields), *blocks(text), MARK]] + [MARK]


def stream(pages, rng):
    out = ""
    for page in pages:
        at = 1
        out += "\f"
        for line, text in page:
            out += "\n" * (line - at) + "\0" * rng.randrange(3) + text + "\r"
            at = line
    return out


@pytest.fixture
def dec(render, save):
    def call(*volumes, jsl="LINE PCCTYPE=P;"):
        return render(*volumes, options=f"--jdl {save(LIBRARY + jsl + ' DFLT: JOB; END;')}")

    return call


@pytest.mark.parametrize("seed", range(6))
def test_random_pages_come_back(render, dec, seed):
    rng = random.Random(seed)
    pages = random_pages(rng)
    tape = flx(stream(pages, rng))
    for answer in render(tape), dec(tape):
        assert (answer.text, answer.troubles) == (text_of(pages), [])


@pytest.mark.parametrize(
    "code, place",
    [
        (0o12, (1, 3)),
        (0o13, (1, 21)),
        (0o14, (2, 1)),
        (0o20, (1, 31)),
        (0o21, (1, 3)),
        (0o22, (1, 4)),
        (0o23, (1, 3)),
        (0o24, (1, 11)),
    ],
)
def test_each_code_prints_and_then_moves(render, code, place):
    answer = render(flx(f"TOP\nX{code:c}Y\n"))
    assert placed(answer.text) == {"TOP": (1, 1), "X": (1, 2), "Y": place}
    assert answer.troubles == []


def test_a_return_overprints_and_nulls_take_no_room(render):
    assert render(flx("A\0\0B\r   C\r\n")).text == "AB C\n\f"


def test_tabs_stop_at_every_eighth_column(render):
    assert render(flx("A\tB\t\tC\n12345678\tD\n")).lines == [
        ["A\tB\t\tC".expandtabs(), "12345678\tD".expandtabs()]
    ]


def test_a_line_wraps_only_when_a_character_is_left_over(dec):
    answer = dec(flx("ABCD\r\nEFGHIJKLM\r\n"), jsl="LINE PCCTYPE=P, DATA=(0,4);")
    assert answer.text == "ABCD\nEFGH\nIJKL\nM\n\f"


def test_a_font_index_serves_every_line_of_its_record(dec):
    answer = dec(flx("1A\tBCD\n"), jsl="LINE PCCTYPE=P, DATA=(1,10), FONTINDEX=0;")
    assert answer.text == "A       BC\nD\n\f"


def test_a_job_starts_at_the_bottom_of_form_unless_its_table_says_otherwise(dec):
    assert placed(dec(flx("\nA\nB\n"), jsl="").text) == {"A": (1, 1), "B": (1, 2)}
    assert placed(dec(flx("\nA\nB\n")).text) == {"A": (1, 2), "B": (1, 3)}


def test_a_leading_form_feed_is_deleted(dec):
    jsl = "W: VFU ASSIGN=(1,1,34); LINE VFU=W, PCCTYPE=P;"
    assert placed(dec(flx("\fA\fB\n"), jsl=jsl).text) == {"A": (1, 1), "B": (1, 34)}
    assert dec(flx("\fA\n"), jsl="").text == "A\n\f"


def test_a_channel_that_the_form_lacks_is_a_warning(dec):
    assert dec(flx("A\x14B\n")).troubles == ["unassigned-channel"]


def test_tests_see_records_even_across_blocks(dec):
    jsl = "S: TABLE CONSTANT=A'JOB'; B: CRITERIA CONSTANT=(0,3,EQ,S); RSTACK TEST=B;"
    tape = [label(), *blocks("JOB 1\r\nA\r\nJOB 2\r\nB", 11), MARK, MARK]
    assert dec(tape, jsl=jsl + "LINE PCCTYPE=P;").lines == [["JOB 1", "A"], ["JOB 2", "B"]]


def test_a_fortran_listing_is_known_by_its_first_column(render):
    tape = flx("1TITLE\r\n0DOUBLE\r\n " + "W" * 140 + "\r\n1NEXT\r\n")
    assert render(tape).text == f"TITLE\n\nDOUBLE\n{'W' * 140}\n\fNEXT\n\f"
    assert render(tape, options="--jdl RSX11 --jde ASA").text == render(tape).text
    assert render(tape, options="--jdl RSX11 --jde STREAM").lines[0][0] == "1TITLE"


def test_indented_text_keeps_its_first_column(render):
    assert render(flx(" A\r\n---\r\n B\r\n")).text == " A\n---\n B\n\f"


@pytest.mark.parametrize(
    "fields, name, created",
    [
        ({}, "REPORT.LST", "1985-05-03"),
        ({"name": "A$9", "kind": "", "date": 2366}, "A$9", "1972-12-31"),
        ({"name": "Z0", "date": 55001, "more": "XY"}, "Z0.LST", "2025-01-01"),
        ({"date": 0}, "REPORT.LST", None),
        ({"date": 1366}, "REPORT.LST", None),
    ],
)
def test_names_and_dates(inspect, fields, name, created):
    answer = inspect(flx("A\n", **fields))
    file = answer["files"][0]
    assert (file["name"], file["created"], file["blocks"]) == (name, created, 1)
    assert "[300,002]" in json.dumps(file) and answer.troubles == []


def test_another_protection_code_is_a_warning(render):
    answer = render(flx("A\n", protection=0o377))
    assert (answer.troubles, answer.text) == (["security"], "A\n\f")


def test_empty_and_binary_files_are_listed_and_not_printed(render, inspect):
    tape = flx("", random.Random(1).randbytes(2000).decode("latin-1"), "A\n")
    assert [file["status"] for file in inspect(tape)["files"]] == [
        "empty",
        "not-print-data",
        "print",
    ]
    assert render(tape).text == "A\n\f"


def test_ansi_labels_around_each_file_are_audited(render, dec):
    data = [label(), *blocks("A\n")]
    tape = labelled(data, "ascii", recfm="U")
    for answer in render(tape), dec(tape):
        assert (answer.text, answer.troubles) == ("A\n\f", [])
    assert render(labelled(data, "ascii", recfm="U", trailer={"count": 3})).errors == [
        "block-count"
    ]
    assert render(tape, options="--expect-volume OTHER").errors == ["wrong-volume"]


@pytest.mark.parametrize("lines", [1, 9000])
def test_ansi_labels_around_several_files(render, lines):
    data = [label("ONE"), *blocks("A\n" * lines), MARK, label("TWO"), *blocks("B\n")]
    answer = render(labelled(data, "ascii", recfm="U", name="", trailer={"count": len(data) - 1}))
    assert (answer.lines, answer.troubles) == ([["A"] * lines, ["B"]], [])
    assert [report["name"] for report in answer["reports"]] == ["ONE.LST", "TWO.LST"]


def test_ansi_volumes_join(render):
    one = labelled_file([label(), b"AB"], "U", code="ascii", ends="EOV")
    two = labelled_file([b"CD\n"], "U", code="ascii", section=2)
    answer = render(volume(one, code="ascii"), volume(two, code="ascii", serial="VOL002"))
    assert (answer.text, answer.troubles) == ("ABCD\n\f", [])


@pytest.mark.parametrize("opening", [[], [label()]])
def test_a_file_runs_on_to_the_next_reel(render, opening):
    answer = render([label(), *blocks("AB"), MARK], [*opening, *blocks("CD\n"), MARK, *flx("E")])
    assert (answer.lines, answer.troubles) == ([["ABCD"], ["E"]], [])


def test_whole_tapes_do_not_join(render):
    assert render(flx("A"), flx("B")).lines == [["A"], ["B"]]


def test_a_reel_that_may_be_missing_is_reported(render, dec):
    assert render(flx("A\n")[:-1]).troubles == ["tape-end"]
    assert dec(flx("A\n")[1:]).troubles == ["label-missing"]


def test_a_cut_tape_keeps_what_came_before(render):
    answer = render(simh(flx("LINE\n" * 300))[:1200])
    assert answer.errors == ["truncated"] and len(answer.lines[0]) > 200


def test_other_input_under_this_host(dec):
    assert dec("A\nB\n").text == "A\nB\n\f"
    tape = labelled(decimal([b"A", b"B"]), "ascii", recfm="D")
    assert "option-contradicted" in dec(tape).troubles


@pytest.mark.parametrize("seed", range(12))
def test_mutations_end_with_an_answer(render, seed):
    rng = random.Random(seed)
    image = bytearray(aws(flx(stream(random_pages(rng), rng), "B\n")))
    for _ in range(12):
        image[rng.randrange(len(image) if seed % 2 else 60)] = rng.randrange(256)
    answer = render(bytes(image), options="--jdl RSX11")
    assert (answer.paths or answer.troubles) and is_accounted_for(answer)


@pytest.mark.parametrize(
    "name", ["dos11-xferx.tap", "made-dos11-xferx.tpc", "made-dos11-listing.tap"]
)
def test_real_tapes(render, shared, name):
    answer = render((shared / "tapes" / name).read_bytes())
    assert answer.troubles == []
    if "listing" in name:
        assert [report["pages"] for report in answer["reports"]] == [9, 4]
        assert answer.lines[1][0].startswith("    NASTRAN")
    else:
        assert [len(lines) for lines in answer.lines] == [1, 2, 5, 10, 20, 50, 200, 500, 1000]
