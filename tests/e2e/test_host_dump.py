import random

import pytest

from spoolers import survives_mutation
from tapes import BLOCKS, MARK, Flagged, labelled, simh

JOB = "--jdl DUMP"


def test_labels_marks_and_what_follows_the_end_are_all_shown(render):
    answer = render(["VOL1\0".encode("cp037"), MARK, MARK, b"old text", MARK], options=JOB)
    assert [" ".join(line.split()) for line in answer.lines[0]] == [
        "BLOCK 1 LENGTH 5 CODE 037",
        "000000 E5D6D3F1 00 VOL1.",
        "TAPE MARK 1",
        "TAPE MARK 2",
        "BLOCK 2 LENGTH 8 CODE ASCII",
        "000000 6F6C6420 74657874 old text",
        "TAPE MARK 3",
    ]
    assert answer.troubles == []


@pytest.mark.parametrize("jde, base, digits, width", [("DFLT", 16, 2, 72), ("OCTAL", 8, 3, 96)])
def test_random_blocks_can_be_read_back(render, jde, base, digits, width):
    rng = random.Random(base)
    blocks = [rng.randbytes(rng.randrange(1, 3000)) for _ in range(9)]
    found = []
    for line in render(blocks + [MARK], options=f"{JOB} --jde {jde}").lines[0][:-1]:
        assert len(line) <= 132
        if line.startswith("BLOCK"):
            found.append(b"")
            continue
        assert int(line[:6], base) == len(found[-1])
        row = line[7 : 7 + width].replace(" ", "")
        found[-1] += bytes(int(row[i : i + digits], base) for i in range(0, len(row), digits))
    assert found == blocks


def test_unpacked_characters_have_two_octal_digits(render):
    answer = render([bytes.fromhex("5D5410"), MARK], options=JOB + " --jde SIXBIT")
    assert answer.lines[0][1].split() == ["000000", "27252020", "GE"]


def test_the_job_s_code_is_obeyed_and_its_records_are_not(job):
    said = "VOLUME HOST=DUMP, CODE=ASCII; LINE DATA=(3,2), PCCTYPE=ANSI;"
    assert job(said, [b"\xc1\xc2\x40", MARK]).lines[0][1].split() == ["000000", "C1C240", "..@"]


def test_damage_is_shown_in_its_place(render):
    answer = render(simh([BLOCKS[0], Flagged(BLOCKS[1]), BLOCKS[2]])[:-100], options=JOB)
    headings = [line for line in answer.lines[0] if line.startswith("BLOCK")]
    assert headings[1].endswith("READ WITH ERRORS") and headings[2].endswith("CUT OFF")
    assert answer.errors == ["bad-block", "truncated"]


def test_a_plain_file_has_no_blocks(render):
    assert render("one\n", options=JOB).text.split() == ["000000", "6F6E650A", "one."]


def test_each_volume_is_a_report(render):
    assert len(render(labelled(BLOCKS), labelled(BLOCKS), options=JOB).texts) == 2


def test_mutations(render):
    assert survives_mutation(render, labelled(BLOCKS), JOB)
