import pytest

from pages import placed
from spoolers import every_1403_code, random_listing, record, survives_mutation
from tapes import BLOCKS, MARK, pack_into, simh

JOB = "--jdl POWERVS"


def special(name="PAYROLL", size=152, date="05/03/85"):
    return f"{date:32}{name}".ljust(size).encode("cp037")


def framed(data, purpose=0):
    return (len(data) + 3).to_bytes(2, "big") + bytes([purpose]) + data


def line(text, purpose=0):
    return framed(record(0x09, text), purpose)


def blocks(records):
    filled = pack_into(map(framed, records), 500)
    ends = [0x10] * (len(filled) - 1) + [0x04]
    return [(b + framed(b"\x03", end)).ljust(512, b"\xee") for b, end in zip(filled, ends)]


def lines(*texts):
    return blocks([record(0x09, text) for text in texts])


def file(data, **fields):
    return [special(**fields), *data, special(**fields), MARK]


def tape(data, **fields):
    return [MARK] + file(data, **fields) + [MARK]


def test_every_code(render):
    records, places = every_1403_code()
    answer = render(tape(blocks(records)), options=JOB)
    assert (placed(answer.text), answer.troubles) == (places, [])


@pytest.mark.parametrize("options", [JOB, ""])
@pytest.mark.parametrize("size", [152, 184, 216])
def test_random_pages(render, size, options):
    (first, one), (second, two) = random_listing(size), random_listing(size + 1)
    files = file(blocks(first), size=size) + file(blocks(second), size=size, name="STOCK")
    answer = render([MARK] + files + [MARK], options=options)
    assert (answer.texts, answer.troubles) == ([one, two], [])
    assert [report["name"] for report in answer["reports"]] == ["PAYROLL", "STOCK"]


@pytest.mark.parametrize(
    "purposes, printed, troubles",
    [
        ((0x00, 0x01, 0x08), "ABC", []),
        ((0x04, 0x0C, 0x0D, 0x10, 0x11), "AB", []),
        ((0x02, 0x20), "AC", ["not-print-data"]),
        ((0x90,), "ABC", ["invalid-control"]),
    ],
)
def test_general_purpose_byte(render, purposes, printed, troubles):
    for purpose in purposes:
        answer = render(tape([line("A") + line("B", purpose) + line("C", 0x10), line("D", 4)]))
        assert (answer.lines, answer.troubles) == ([[*printed, "D"]], troubles)


def test_data_as_long_as_a_special_block_is_data(render):
    answer = render(tape([line("A", 0x10).ljust(152, b"\0")] + lines("B")))
    assert (answer.lines, answer.troubles) == ([["A", "B"]], [])


@pytest.mark.parametrize(
    "end, troubles",
    [
        ([special(name="OTHER"), MARK, MARK], ["label-mismatch"]),
        ([special(date="05/04/85"), MARK, MARK], ["label-differs"]),
        ([special(), MARK], ["tape-end"]),
        ([MARK] + file([]) + [MARK], ["label-missing"]),
        ([MARK], ["volume-missing"]),
        ([], ["truncated"]),
    ],
)
def test_the_closing_block_is_verified(render, end, troubles):
    answer = render([MARK, special()] + lines("A") + end)
    assert (answer.lines, answer.troubles) == ([["A"]], troubles)


@pytest.mark.parametrize(
    "end, start",
    [([], []), ([], [MARK]), ([], [MARK, special()]), ([special()], [MARK, special()])],
)
def test_a_file_goes_on_over_volumes(render, end, start):
    first = [MARK, special()] + lines("A") + end + [MARK]
    answer = render(first, start + lines("B") + [special(), MARK, MARK])
    assert (answer.lines, answer.troubles) == ([["A", "B"]], [])


def test_a_volume_may_end_between_files(render):
    answer = render([MARK] + file(lines("A")), tape(lines("B"), name="NEXT"))
    assert (answer.lines, answer.troubles) == ([["A"], ["B"]], [])


def test_volumes_out_of_order(render):
    answer = render([MARK, special()] + lines("A") + [MARK], tape(lines("B"), name="NEXT"))
    assert (answer.lines, answer.errors) == ([["A"], ["B"]], ["volume-sequence"])
    rest = lines("B", "C") + [special(), MARK, MARK]
    assert render(rest, options=JOB).errors == ["volume-sequence"]
    assert JOB in render(rest).finding("undecided")["message"]


def test_a_bad_length_loses_only_the_rest_of_its_block(render):
    answer = render(tape([line("A") + b"\x7f\xff" + line("LOST")] + lines("B")))
    assert (answer.lines, answer.errors) == ([["A", "B"]], ["record-length"])


def test_a_cut_image_keeps_its_pages(render):
    answer = render(simh(tape(lines("A") * 3))[:-200])
    assert (answer.lines, answer.errors) == ([["A"] * 3], ["truncated"])


def test_a_block_of_the_special_size_is_no_signature(inspect):
    assert inspect([special()] + BLOCKS + [MARK, MARK])["volumes"][0]["host"] == "unlabelled"


def test_mutations(render):
    assert survives_mutation(render, tape(blocks(random_listing(1)[0])), JOB)
