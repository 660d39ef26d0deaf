"""Burroughs large systems."""
import random

import pytest

from host_checks import LINE_OF, check_mutations, library
from pages import motions_after, placed, random_pages, text_of
from tapes import BLOCKS, MARK, RECORDS, TEXT, aws, fixed, labelled_file, pack_into, volume

JOB = """VOLUME HOST=B6700, LABEL=ANSI, BMULT=6, RMULT=6; BLOCK LENGTH=1800;
RECORD LENGTH=138, STRUCTURE=VB, LTHFLD=2, OFFSET=4, LMULT=6, ADJUST=6, PREAMBLE=6;
LINE DATA=(0,132), PCCTYPE=B6700;"""
LINES = [f"LINE {n} " + "ABCDEFGH" * 9 + "IJKLMN"[: n % 6] for n in range(10, 70)]


def record(text, control="060040", fill=b"\x40", residue=None):
    data = text.encode("cp037") if isinstance(text, str) else text
    used = len(data) % 6
    count = {None: 0, "used": used, "extra": used, "spare": -used % 6}[residue]
    words = len(data) // 6 + (used > 0 and residue != "extra")
    iocw = bytes.fromhex(control) + bytes([count << 1]) + words.to_bytes(2, "big")
    return iocw + data + fill * (-used % 6)


def line_up(message, flag=0x80):
    words = bytes(12) + bytes([flag]) + bytes(59)
    return record(words + b"\x15\x15" + message.encode("cp037"), "0E0000", b"\0")


def blocks(records):
    return [block.ljust(1800, b"\0") for block in pack_into(records, 1800)]


def tape(data, serial="VOL001", recfm=None, **options):
    image = volume(labelled_file(data, recfm=recfm, **options), serial=serial)
    return [block + b"\x40" * 4 if block and len(block) == 80 else block for block in image]


DATA = blocks(map(record, LINES))


@pytest.fixture
def own(save):
    return library(save, JOB)


MOTIONS = {"0000": (1, 2), "0040": (1, 3), "0080": (1, 4), "00C0": (1, 4)}
MOTIONS.update({f"{c:02X}00": (1 + (c == 1), LINE_OF[c]) for c in range(1, 12)})


@pytest.mark.parametrize("motion", MOTIONS)
def test_every_control(render, motion):
    for kind in "06", "0E":
        done = render(tape(blocks([record("TOP"), record("A", kind + motion), record(" B")])))
        wanted = {"TOP": (1, 1), "B": MOTIONS[motion], **({"A": (1, 2)} if kind == "06" else {})}
        if kind + motion == "060000":
            wanted = {"TOP": (1, 1), "AB": (1, 2)}
        assert (placed(done.text), done.troubles) == (wanted, [])


@pytest.mark.parametrize("control", ["060C00", "060140", "060041", "160040"])
def test_an_invalid_control_prints_and_spaces(render, control):
    done = render(tape(blocks([record("A"), record("B", control), record("C")])))
    assert (done.text, done.troubles) == ("A\nB\nC\n\f", ["invalid-control"])


def test_a_record_with_no_words_does_not_end_the_block_but_a_zero_word_does(render, own):
    data = blocks([record("A"), record("", "0E0080"), record("B"), bytes(6), record("STALE")])
    assert render(tape(data), options=own).text == "A\n\n\nB\n\f"


@pytest.mark.parametrize("seed", range(5))
def test_random_pages_come_back(render, own, seed):
    pages = [[row for row in page if row[0] < 61] for page in random_pages(random.Random(seed))]
    records = []
    for space, channel, text in motions_after(pages):
        records.append(record(text, f"06{channel or 0:02X}{min(space or 0, 2) << 6:02X}"))
        records += [record("", "0E0040")] * (space == 3)
    for image in tape(blocks(records)), blocks(records) + [MARK, MARK]:
        for options in "", own:
            done = render(image, options=options)
            assert (done.text, done.errors) == (text_of(pages), [])


@pytest.mark.parametrize("residue", ["used", "spare", "extra"])
@pytest.mark.parametrize("fill", [b"\0", b"\x40", b"\xe7"])
def test_residual_characters(render, own, residue, fill):
    image = tape(blocks(record(line, fill=fill, residue=residue) for line in LINES))
    for options in "", own:
        done = render(image, options=options)
        assert (done.lines, done.troubles) == ([LINES], [])


def test_a_line_up_record_is_shown_and_starts_a_report(render, own):
    image = tape(blocks([line_up("USE CHEQUES"), record("A"), line_up("PLAIN"), record("B")]))
    for options in "", own:
        done = render(image, options=options)
        assert (done.texts, done.troubles) == (["A\n\f", "B\n\f"], ["forms-change"] * 2)
        assert done.finding("forms-change")["message"].endswith(": USE CHEQUES")


def test_no_message_without_the_flag_or_in_a_short_record(render):
    short = record(bytes(12) + b"\x80\x15\xc1", "0E0000")
    done = render(tape(blocks([line_up("NO", flag=0), record("A"), short, record("B")])))
    assert (done.text, done.troubles) == ("A\nB\n\f", [])


def test_burroughs_ebcdic(render):
    assert render(tape(blocks([record(b"\x4a\xc1\x5a\xd0")]))).text == "[A]!\n\f"


def test_bcd_is_refused(render):
    done = render(tape(blocks([record("ABC", "040040")] * 3)))
    assert done.status == 2 and "BCD" in done.finding("undecided")["message"]


def test_bmult_and_rmult_scale_the_label(render, inspect, save):
    image = tape(fixed(RECORDS, 138), recfm="FBA", lrecl=23, blksize=230)
    for options in "", library(save, "VOLUME HOST=B6700, BMULT=6, RMULT=6; LINE PCCTYPE=ANSI;"):
        done = render(image, options=options)
        assert (done.text, done.troubles) == (TEXT, [])
        entry = inspect(image, options=options)["files"][0]
        assert (entry["lrecl"], entry["blksize"]) == (138, 1380)


def test_a_label_with_only_its_block_length_in_words(render, inspect):
    image = tape(fixed(RECORDS, 132), recfm="FBA", lrecl=132, blksize=220)
    done = render(image)
    assert (done.text, done.troubles, inspect(image)["files"][0]["blksize"]) == (TEXT, [], 1320)


def test_volumes_and_their_audit(render):
    first = tape(DATA[:2], ends="EOV")
    done = render(first, tape(DATA[2:], "VOL002", section=2))
    assert (done.lines, done.troubles) == ([LINES], [])
    assert render(first).errors == ["volume-missing"]
    assert render(tape(DATA, trailer={"count": 9})).errors == ["block-count"]
    assert render(first, options="--expect-volume OTHER").errors == ["wrong-volume"]


def test_a_bad_length_loses_only_the_rest_of_its_block(render):
    bad = blocks([record("A"), bytes.fromhex("060040000400"), record("LOST")])
    done = render(tape(bad + DATA))
    assert (done.lines, done.errors) == ([["A"] + LINES], ["record-length"])


def test_a_cut_keeps_what_came_before(render):
    done = render(aws(tape(DATA))[:2500])
    assert (done.errors, done.lines[0][:20]) == (["truncated"], LINES[:20])


def test_wrong_input_under_the_job(render, own):
    assert "not-print-data" in render(tape(BLOCKS), options=own).troubles
    assert render("some\ntext\n", options=own).errors == ["undecided"]


@pytest.mark.parametrize("seed", range(3))
def test_mutations(inspect, own, seed):
    records = [line_up("FORM")] + [record(line, residue="used") for line in LINES]
    check_mutations(inspect, tape(blocks(records)), own, seed)
