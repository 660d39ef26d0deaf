import random

import pytest

from pages import asa, random_pages, text_of
from spoolers import survives_mutation
from tapes import BLOCKS, MARK, TEXT, encode, fixed, simh

JOB = "--jdl UNDEF"
HOST = "VOLUME HOST=UNDEF, LABEL=UNDEF;"


def label(text="SITE", size=80):
    return text.ljust(size).encode("cp037")


def pack(text):
    """Honeywell 6000 BCD, four characters in three bytes."""
    bits = "".join(f"{'0123456789[#@:>? ABCDEFGHI'.index(c):06b}" for c in text)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


@pytest.mark.parametrize("seed", range(4))
def test_random_pages_between_any_labels_and_marks(render, seed):
    rng = random.Random(seed)
    files, tape = [random_pages(rng) for _ in range(4)], []
    for pages in files:
        tape += rng.choice([[MARK], [label(), MARK], [MARK, label(size=81), MARK, label()]])
        tape += fixed(encode(asa(pages)))
    answer = render(tape + [label(), MARK, MARK], options=JOB)
    assert (answer.texts, answer.troubles) == (list(map(text_of, files)), [])


def test_a_trailer_heads_the_next_file(inspect):
    tape = [label("H1")] + BLOCKS + [MARK, label("T1"), MARK, label("H2")] + BLOCKS
    answer = inspect(tape + [label("T2"), MARK, MARK], options=JOB)
    groups = answer["files"] + answer["volumes"]
    texts = [[label["text"] for label in group["labels"]] for group in groups]
    assert texts == [["H1"], ["T1", "H2"], ["T2"]]


@pytest.mark.parametrize("size, is_label", [(29, False), (30, True), (40, True), (41, False)])
def test_minlab_and_maxlab_are_inclusive(job, size, is_label):
    said = HOST + "VOLUME MINLAB=30, MAXLAB=40; RECORD STRUCTURE=U; LINE PCCTYPE=ANSI;"
    answer = job(said, [label(" X", size), label(" DATA", 133), MARK, MARK])
    assert answer.lines == [["DATA"] if is_label else ["X", "DATA"]]


@pytest.mark.parametrize("lpack, first", [("YES", pack("HEAD".ljust(80))), ("NO", label("HEAD"))])
def test_lpack_says_whether_labels_are_packed_like_the_data(job, lpack, first):
    said = f"VOLUME UNPACK=T4X3, CODE=H6BCD, LPACK={lpack}, PLABEL=YES;"
    said += "RECORD STRUCTURE=FB, LENGTH=8; LINE PCCTYPE=NONE, DATA=(0,8);"
    answer = job(HOST + said, [first, MARK, pack("ABC 1   DEF 2   "), MARK, MARK])
    assert answer.lines == [["ABC 1", "DEF 2"]]
    assert answer.of_kind("labels")[0].split() == ["HEAD"]


@pytest.mark.parametrize(
    "said, code", [("LPACK=YES", "not-honoured"), ("MINLAB=90", "option-contradicted")]
)
def test_senseless_parameters_are_warnings(job, said, code):
    assert job(f"{HOST} VOLUME {said};", BLOCKS + [MARK, MARK]).troubles == [code]


def test_data_that_may_have_been_taken_for_a_label_is_reported(render):
    answer = render(BLOCKS + [label(" A LINE")] + BLOCKS + [MARK, MARK], options=JOB)
    assert answer.texts == [TEXT, TEXT]
    assert "A LINE" in answer.finding("label-order")["message"]
    answer = render([label()] * 5 + [MARK, MARK], options=JOB)
    assert answer.troubles.count("label-order") == 1


def test_two_marks_end_the_tape(render):
    answer = render(BLOCKS + [MARK, MARK] + BLOCKS + [MARK], options=JOB)
    assert (answer.texts, answer.troubles) == ([TEXT], ["past-end"])


def test_a_file_goes_on_over_reels_until_a_label(render):
    reels = [label()] + BLOCKS[:1] + [MARK], BLOCKS[1:] + [MARK], [label()] + BLOCKS + [MARK]
    answer = render(*reels, options=JOB)
    assert (answer.texts, answer.troubles) == ([TEXT, TEXT], [])


def test_a_block_cut_to_a_label_s_length_is_no_label(render):
    answer = render(simh([label()] + BLOCKS + BLOCKS[:1])[: -4 - 1250], options=JOB)
    assert (answer.texts, answer.errors) == ([TEXT], ["truncated"])


def test_it_is_offered_and_never_chosen(render):
    tape = [label(size=64), MARK] + BLOCKS + [MARK, label(size=64), MARK, MARK]
    assert JOB + " --jde SHORT" in render(tape).finding("undecided")["message"]
    assert render(tape, options=JOB + " --jde SHORT").texts == [TEXT]


def test_a_text_file_has_no_labels(render):
    assert render("1" + "X" * 78 + "\n", options=JOB).lines == [["X" * 78]]


def test_mutations(render):
    assert survives_mutation(render, [label(), MARK] + BLOCKS + [label(), MARK, MARK], JOB)
