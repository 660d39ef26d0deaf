"""ICL 2900 VME/B."""
import random
import struct

import pytest

from host_checks import check_mutations, library
from pages import placed, random_pages, text_of
from tapes import BLOCKS, MARK, aws, fixed, labelled, labelled_file, pack_into, volume

BLOCK = "VOLUME HOST=ICL2900; BLOCK PREAMBLE=8, LTHFLD=2, OFFSET=4; LINE PCCTYPE=NONE;\n"
VARIABLE = BLOCK + "BLOCK ZERO=YES; RECORD STRUCTURE=VB, PREAMBLE=4, LTHFLD=2;"
LINES = [f"LINE {n}" for n in range(40)]


def record(effectors, text):
    return bytes.fromhex(effectors) + text.encode("cp037")


def variable(records, field=">HH", spanned=None):
    """The blocks without their first six bytes."""

    def framed(data):
        values = (len(data) + 4, data == spanned)[: len(field) - 1]
        return struct.pack(field, *values) + data

    pieces, blocks = list(map(framed, records)), []
    for block in pack_into(pieces, 200):
        last = next(piece for piece in pieces if block.endswith(piece))
        blocks.append(struct.pack(">H", 2 + len(block) - len(last)) + block)
    return blocks


def numbered(tape, numbers=None):
    numbers = iter(numbers or range(1, 9999))
    return [block and struct.pack(">IH", next(numbers), len(block) + 6) + block for block in tape]


def plain(data, serial="VOL001", recfm=None, **options):
    return volume(labelled_file(data, recfm=recfm, **options), serial=serial)


def tape(data, **options):
    return numbered(plain(data, **options))


RECORDS = [record("15", line) for line in LINES]
DATA = variable(RECORDS)


@pytest.fixture
def own(save):
    return library(save, VARIABLE)


@pytest.fixture
def short_form(save):
    return library(save, VARIABLE + "\nS: VFU ASSIGN=(1,5), TOF=5, BOF=60; LINE VFU=S;")


@pytest.mark.parametrize(
    "effectors, place",
    {
        "": (1, 8),
        "07": (1, 8),
        "07070707": (1, 8),
        "15": (1, 8),
        "25": (1, 8),
        "0C": (2, 5),
        "2200": (2, 5),
        "2105": (1, 12),
        "2137": (1, 62),
        "213C": (2, 5),
        "2204": (1, 8),
        "2203": (2, 7),
        "2201": (2, 5),
        "223A": (1, 62),
        "0C0C": (3, 5),
        "0C2102": (2, 7),
        "15251525": (1, 11),
        "0707072103": (1, 10),
        "220A220A": (2, 14),
        "2003": (1, 8),
    }.items(),
)
def test_every_vertical_effector(render, short_form, effectors, place):
    done = render(tape(variable([record("2203", "A"), record(effectors, "B")])), options=short_form)
    assert (placed(done.text), done.troubles) == ({"A": (1, 7), "B": place}, [])


@pytest.mark.parametrize("effectors", ["0D", "2100"])
def test_overprinting(render, effectors):
    assert render(tape(variable([record("", "A"), record(effectors, " B")]))).text == "AB\n\f"


def test_horizontal_spacing_outlasts_vertical_and_is_cut_at_the_line_length(render, save):
    records = [record("0C", "A"), record("200315", "B"), record("20022001", "C")]
    image = tape(variable(records + [record("152082", "DEF")]))
    wanted = "A\n   B\n   C\n" + " " * 130 + "DE\n\f"
    done = render(image)
    assert (done.text, done.troubles) == (wanted, ["line-cut"])
    done = render(image, options=library(save, VARIABLE + " LINE DATA=(3,132);"))
    assert (done.text, done.troubles) == (wanted, [])


def test_effectors_beyond_the_fourth_byte_are_blanks(render):
    late = record("070707070C", "A") + record("2105", "B") + record("20C1", "C")
    done = render(tape(variable([late])))
    assert (done.text, set(done.troubles)) == (" A  B AC\n\f", {"unobeyed-control"})


def test_without_channel_1_a_skip_prints_and_spaces(render, save):
    options = library(save, VARIABLE + "\nS: VFU ASSIGN=(2,9); LINE VFU=S;")
    records = [record("15", "A"), record("0C", " B"), record("0D", "C")]
    done = render(tape(variable(records)), options=options)
    assert (done.text, done.troubles) == ("AB\nC\n\f", ["unassigned-channel"])


def records_of(pages, rng):
    for page in pages:
        at = None
        for line, text in page:
            ways = ["0C", "2200", "2201"] if at is None else [f"21{line - at:02X}"]
            if at is not None:
                ways += ["0D"] if line == at else [f"22{line:02X}", f"0722{line:02X}"]
                ways += ["", "15", "25", "0707"] * (line == at + 1)
            yield record(rng.choice(ways), text)
            at = line


@pytest.mark.parametrize("seed", range(4))
def test_random_pages_come_back(render, save, seed):
    rng = random.Random(seed)
    pages = random_pages(rng)
    records = list(records_of(pages, rng))
    forms = [
        (variable(records), VARIABLE),
        (variable(records, ">I"), VARIABLE + " RECORD LTHFLD=4;"),
        ([bytes(2) + block for block in fixed(records, 136, 15)], BLOCK + "RECORD LENGTH=136;"),
        (fixed(records, 120), BLOCK + "BLOCK PREAMBLE=6; RECORD LENGTH=120;"),
    ]
    for data, statements in forms:
        for options in "", library(save, statements):
            done = render(tape(data), options=options)
            assert (done.text, done.troubles) == (text_of(pages), [])
        assert render(numbered(data + [MARK, MARK])).text == text_of(pages)


def test_a_fixed_length_that_nothing_shows_is_asked_for(render):
    data = fixed([record("", line) for line in LINES], 100)
    assert render(tape(data)).errors == ["undecided"]
    assert render(tape(data), options="--lrecl 100").lines == [LINES]
    assert render(tape(data, recfm="F", lrecl=100)).lines == [LINES]


def test_labels_are_entered_in_the_map(render, inspect):
    two = volume(*(labelled_file(DATA, "V", name=f"R{n}", sequence=n) for n in (1, 2)))
    done = render(numbered(two), options="--expect-volume VOL001")
    files = inspect(numbered(two))["files"]
    assert [(f["name"], f["created"], f["trailer_blocks"]) for f in files] == [
        (name, "1985-05-03", len(DATA)) for name in ("R1", "R2")
    ]
    assert (done.lines, done.troubles) == ([LINES, LINES], [])


def test_the_trailer_is_audited(render):
    assert render(tape(DATA, trailer={"count": 9})).errors == ["block-count"]
    assert render(tape(DATA, trailer={"name": "OTHER"})).errors == ["label-mismatch"]


@pytest.mark.parametrize(
    "numbers, errors, troubles",
    [
        ([1, 2, 3, 5, 6, 7], 1, 1),
        ([1, 2, 3, 3, 4, 5], 1, 1),
        ([1, 2, 3, 4, 5, 9], 1, 1),
        ([1, 2, 4, 5, 6, 8], 0, 2),
        ([1, 2, 1, 2, 3, 1], 0, 0),
    ],
)
def test_block_numbers_are_audited(render, numbers, errors, troubles):
    done = render(numbered(plain(DATA), numbers))
    assert (done.errors, done.troubles) == (
        ["block-sequence"] * errors,
        ["block-sequence"] * troubles,
    )
    assert done.lines == [LINES]


def test_a_spanned_record_is_an_error(render, own):
    for options in "", own:
        done = render(tape(variable(RECORDS, spanned=RECORDS[3])), options=options)
        assert (done.lines, done.errors) == ([LINES[:3] + LINES[4:]], ["record-segment"])


def test_volumes(render):
    first, second = tape(DATA[:1], ends="EOV"), tape(DATA[1:], serial="VOL002", section=2)
    done = render(first, second)
    assert (done.lines, done.troubles) == ([LINES], [])
    assert render(first).errors == ["volume-missing"]
    assert render(second).errors == ["volume-sequence"]
    assert render(first, options="--expect-volume OTHER").errors == ["wrong-volume"]


@pytest.mark.parametrize(
    "at, trouble", [(4, "block-length"), (6, "block-length"), (8, "record-length")]
)
def test_a_bad_length_is_found_and_reading_goes_on(render, at, trouble):
    image = tape(DATA)
    image[4] = image[4][:at] + b"\x7f" + image[4][at + 1 :]
    done = render(image)
    assert (done.troubles, done.lines[0][0], done.lines[0][-1]) == ([trouble], LINES[0], LINES[-1])


def test_a_cut_keeps_what_came_before(render):
    done = render(aws(tape(DATA))[:500])
    assert (done.errors, done.lines[0][:15]) == (["truncated"], LINES[:15])


def test_binary_records_are_not_printed(inspect):
    rng = random.Random(2)
    for data in variable([rng.randbytes(90) for _ in range(9)]), [rng.randbytes(2000)]:
        assert inspect(tape(data))["files"][0]["status"] == "not-print-data"


def test_wrong_input_under_the_job_is_refused(render, own):
    for image in labelled(BLOCKS), "some\ntext\n":
        done = render(image, options=own)
        assert (done.status, done.errors) == (2, ["undecided"])


@pytest.mark.parametrize("seed", range(3))
def test_mutations(inspect, own, seed):
    check_mutations(inspect, tape(DATA, recfm="V", ends="EOV"), own, seed)
    check_mutations(inspect, tape(fixed(RECORDS, 136)), own, seed)
