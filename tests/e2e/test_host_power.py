import pytest

from pages import placed
from spoolers import every_1403_code, random_listing, record, survives_mutation
from tapes import MARK, pack_into, simh

LABEL = "PRTRDRPUN".ljust(20).encode("cp037")
JOBS = {1: "--jdl POWER --jde V40", 2: "--jdl POWER"}


def blocks(records, width=2):
    pieces = ((len(r) - 1).to_bytes(width, "big") + r for r in records)
    return [bytes(4) + (len(b) + 6).to_bytes(2, "big") + b for b in pack_into(pieces, 1018)]


def lines(*texts, width=2):
    return blocks([record(0x09, text) for text in texts], width)


def tape(data):
    return [LABEL] + data + [MARK, MARK]


@pytest.mark.parametrize("width", JOBS)
def test_every_code(render, width):
    records, places = every_1403_code()
    answer = render(tape(blocks(records, width)), options=JOBS[width])
    assert (placed(answer.text), answer.troubles) == (places, [])


@pytest.mark.parametrize("width", JOBS)
@pytest.mark.parametrize("seed", range(3))
def test_random_pages(render, seed, width):
    records, text = random_listing(seed)
    for options in (JOBS[width], ""):
        answer = render(tape(blocks(records, width)), options=options)
        assert (answer.text, answer.troubles) == (text, [])


@pytest.mark.parametrize("width", JOBS)
def test_a_job_that_names_only_the_host_has_the_version_found(job, width):
    assert job("VOLUME HOST=POWER;", tape(lines("A", "B", width=width))).lines == [["A", "B"]]


def test_the_wrong_version_is_named(render):
    answer = render(tape(lines("A", "B", "C", width=1)), options=JOBS[2])
    assert "4.0" in answer.finding("option-contradicted")["message"]
    assert (answer.status, answer.lines) == (2, [])


def test_each_label_starts_a_file_with_or_without_marks(render, inspect):
    files = tape([MARK] + lines("A") + [LABEL] + lines("B") + [MARK, LABEL] + lines("C"))
    answer = render(files)
    assert (answer.lines, answer.troubles) == ([["A"], ["B"], ["C"]], [])
    assert [file["labels"][0]["id"] for file in inspect(files)["files"]] == ["PRTRDRPUN"] * 3


def test_without_its_label_it_is_only_a_candidate(render):
    bare = lines("A", "B", "C") + [MARK, MARK]
    assert "--jdl POWER " in render(bare).finding("undecided")["message"]
    answer = render(bare, options=JOBS[2])
    assert (answer.lines, answer.troubles) == ([["A", "B", "C"]], ["label-missing"])


def test_a_volume_without_a_label_continues_the_file(render):
    answer = render([LABEL] + lines("A") + [MARK], lines("B") + [MARK], tape(lines("C")))
    assert (answer.lines, answer.troubles) == ([["A", "B"], ["C"]], [])


def test_bytes_after_the_block_length_are_not_data(render):
    assert render(tape([lines("A")[0] + lines("STALE")[0][6:]])).lines == [["A"]]


def test_bad_lengths(render):
    short = lines("B", "LOST")[0][:-2]
    answer = render(tape(lines("A") + [short] + lines("C")))
    assert (answer.lines, answer.errors) == ([["A", "B", "C"]], ["block-length", "record-length"])


def test_a_cut_image_keeps_its_whole_lines(render):
    answer = render(simh([LABEL] + lines("A") * 3 + lines("B", "LOST"))[:-7])
    assert (answer.lines, answer.errors) == ([["A"] * 3 + ["B"]], ["truncated"])


def test_cards_are_not_printed_unless_asked_for(render):
    deck = tape(blocks([record(0x41, f"CARD {n}") for n in range(50)]))
    assert render(deck).troubles == ["not-print-data", "nothing-to-print"]
    assert len(render(deck, options="--file 1").lines[0]) == 50


def test_mutations(render):
    assert survives_mutation(render, tape(blocks(random_listing(1)[0])), JOBS[2])
