"""Univac Series 70 and RCA Spectra 70 tapes."""
import struct

import pytest

import tapes
from controls import END, FORM, STOPS, is_accounted_for, moves, mutations, short_pages
from pages import CHANNEL_AT, placed, text_of
from tapes import MARK, aws, fixed, label, label1, labelled_file, vol1, volume

HOST = "VOLUME HOST=US70; LINE PCCTYPE=US70;" + FORM
CHECKPOINT = ["/// CHKPT //12345678".encode("cp037"), bytes(range(256))]
CHECKPOINT.append(CHECKPOINT[0])


def record(control, text=""):
    return bytes([control]) + text.encode("cp037")


def counted(data):
    return struct.pack(">H", len(data) + 4) + b"\x40\x40" + data


def variable(records):
    return [counted(block) for block in tapes.pack_into(map(counted, records), 900)]


def labelled(blocks, **fields):
    return tapes.labelled(blocks, recfm=None, **fields)


def report(title="PAGE"):
    lines, text = tapes.listing(title=title)
    return [
        record(0xC1 if line[0] == "1" else 0x40 if i % 12 < 11 else 0x00, line[1:])
        for i, line in enumerate(lines)
    ], text


RECORDS, TEXT = report()
BLOCKS = fixed(RECORDS)


def after_printing(pages):
    for _, line, text, to in moves(pages):
        near = to is not None and to - line < 16
        yield record(to - line if near else 0x80 | CHANNEL_AT[to or 1], text)


def before_printing(pages):
    for at, line, text, _ in moves(pages):
        near = at is not None and line - at <= 16
        yield record(0x40 | line - at - 1 if near else 0xC0 | CHANNEL_AT[line], text)


def test_every_code(job):
    def lines_of(code):
        count = code & 15
        return {
            0x00: (2, 2 + count),
            0x40: (2 + count, 3 + count),
            0x80: (2, STOPS.get(count)),
            0xC0: (STOPS.get(count), STOPS.get(count, 0) + 1),
        }[code & 0xF0]

    codes = [high | n for high in (0, 0x40, 0x80, 0xC0) for n in range(16 if high < 0x80 else 13)]
    tape = []
    for code in codes:
        tape += fixed([record(1, "A"), record(code, "B"), record(1, " C")]) + [MARK]
    done = job(HOST + "RECORD LENGTH=133;", tape + [MARK])
    assert (done.troubles, len(done.texts)) == ([], len(codes))
    for code, text in zip(codes, done.texts):
        first, second = lines_of(code)
        wanted = {"B": (1 + (code == 0xC1), first), "C": (1 + (code in (0x81, 0xC1)), second)}
        assert placed(text) == {"A": (1, 1), **({"BC": (1, 2)} if code == 0 else wanted)}, code


@pytest.mark.parametrize("code", [0x10, 0x8D, 0xCF, 0xF1])
def test_any_other_code_spaces_once(job, code):
    done = job(HOST + "RECORD LENGTH=133;", fixed([record(code, "A"), record(1, "B")]) + END)
    assert ("invalid-control" in done.troubles, done.text) == (True, "A\nB\n\f")


SHAPES = {
    "fixed": fixed,
    "fixed with a block length": lambda records: [counted(block) for block in fixed(records)],
    "narrow": lambda records: fixed(records, 110, 7),
    "variable": variable,
    "undefined": lambda records: [r.ljust(13, b"\x40") for r in records],
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(4))
def test_random_pages_are_recognised(render, shape, seed):
    pages = short_pages(seed)
    if seed % 2:
        pages = [list(dict(page).items()) for page in pages]
    blocks = SHAPES[shape](list((before_printing if seed % 2 else after_printing)(pages)))
    done = render(labelled(blocks) if seed < 2 else [MARK] + blocks + END)
    assert (done.troubles, done.text) == ([], text_of(pages))
    assert "US70" in done.finding("guessed-host")["message"]


@pytest.mark.parametrize(
    "shape, statements",
    [
        ("fixed", "RECORD LENGTH=133, STRUCTURE=FB;"),
        ("fixed with a block length", "BLOCK LTHFLD=2, PREAMBLE=4; RECORD LENGTH=133;"),
        ("variable", "RECORD STRUCTURE=VB;"),
        ("variable", "BLOCK LTHFLD=2, PREAMBLE=4; RECORD STRUCTURE=VB, LTHFLD=2, PREAMBLE=4;"),
        ("undefined", "RECORD STRUCTURE=U;"),
    ],
)
def test_random_pages_under_a_job(job, shape, statements):
    pages = short_pages(9)
    form = ", ".join(f"ASSIGN=({channel},{line})" for line, channel in CHANNEL_AT.items())
    done = job(
        f"{HOST} G: VFU {form}; LINE VFU=G; {statements}",
        SHAPES[shape](list(after_printing(pages))) + END,
    )
    assert (done.troubles, done.text) == ([], text_of(pages))


def test_blanks_in_length_fields_are_a_signature_whatever_the_control(render):
    done = render(labelled(variable(tapes.RECORDS)))
    assert (done.troubles, done.text) == ([], tapes.TEXT)


def test_two_codes_that_ibm_nearly_has(render):
    ends = [record(0x01 if i % 40 < 39 else 0x81, f"LINE {i}") for i in range(120)]
    assert placed(render(labelled(fixed(ends))).text)["LINE 41"] == (2, 2)


def test_ibm_machine_codes_are_left_to_ibm(render):
    ends = [record(0x09 if i % 40 < 39 else 0x89, f"LINE {i}") for i in range(120)]
    assert placed(render(labelled(fixed(ends))).text)["LINE 41"] == (2, 2)


def test_wide_lines(render):
    done = render(labelled(fixed([r.ljust(160, b"\x40") + b"\xe9" for r in RECORDS], 161)))
    assert done.troubles == [] and all(len(line) == 160 for line in done.lines[0])


def cobol(number):
    """Two reports, line about, if the format has report codes."""
    other, other_text = report("OTHER")
    pairs = [(r, b"\xc1") for r in RECORDS]
    if number % 2 == 0:
        pairs = [pair for r, o in zip(pairs, other) for pair in (r, (o, b"\xc2"))]
    monitor = b"\xd7" * (number > 2)
    records = [monitor + r[:1] + code * (number % 2 == 0) + r[1:] for r, code in pairs]
    return records, [TEXT, other_text][: 2 - number % 2]


@pytest.mark.parametrize("number", [1, 2, 3, 4])
@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("varies", [False, True])
def test_the_cobol_formats(render, number, named, varies):
    records, texts = cobol(number)
    blocks = variable(records) if varies else fixed(records, 133 + (0, 1, 1, 2)[number - 1])
    done = render(labelled(blocks), options=f"--jdl US70 --jde FORM{number}" * named)
    assert (done.troubles, done.texts) == ([], texts)


def test_each_file_has_its_own_format(render):
    files = [fixed(cobol(4)[0], 135), BLOCKS, tapes.BLOCKS]
    done = render(volume(*(labelled_file(f, None, sequence=n) for n, f in enumerate(files, 1))))
    assert (done.troubles, done.texts) == ([], cobol(4)[1] + [TEXT, tapes.TEXT])


def test_records_for_the_punch_are_not_printed(render):
    records = cobol(3)[0]
    done = render(labelled(fixed(records[:5] + [record(0xC3, "A CARD")] + records[5:], 134)))
    assert (done.troubles, done.text) == (["not-print-data"], TEXT)


def test_a_job_selects_by_report_code(job):
    records, texts = cobol(4)
    done = job(
        HOST + "RECORD LENGTH=135; LINE PCC=(1,NOTRAN), DATA=(3,132); T: TABLE CONSTANT='B';"
        "C: CRITERIA CONSTANT=(2,1,EQ,T); RSELECT TEST=C;",
        fixed(records, 135) + END,
    )
    assert (done.troubles, done.text) == ([], texts[1])


def test_checkpoints_are_neither_printed_nor_counted(render):
    done = render(labelled(CHECKPOINT + BLOCKS[:2] + CHECKPOINT + BLOCKS[2:], trailer={"count": 4}))
    assert (done.troubles, done.text) == ([], TEXT)


@pytest.mark.parametrize("marks", [[], [MARK]])
@pytest.mark.parametrize("blocks", [BLOCKS, variable(RECORDS)])
@pytest.mark.parametrize("options", ["", "--jdl US70 --jde NOLABL"])
def test_non_standard_labels_are_passed_over(render, marks, blocks, options):
    headers = [label("HEADER PAYROLL"), "ACCOUNTS REEL 1".encode("cp037")]
    done = render(headers + marks + blocks + [MARK, label("END PAYROLL")] + END, options=options)
    assert (done.troubles, done.text) == (["not-print-data"] * 2, TEXT)


@pytest.mark.parametrize("last", [3, 8])
def test_additional_labels_may_hold_anything(render, inspect, last):
    def more(*kinds):
        return [label(f"{kind}{n}V0008000080 {kind}") for kind in kinds for n in range(2, last + 1)]

    header = [vol1(), *more("VOL"), label1("HDR"), *more("HDR"), label("UHL1"), *more("UHL"), MARK]
    trailer = [MARK, label1("EOF", count=4), *more("EOF"), label("UTL1")]
    tape = header + BLOCKS + trailer + END
    done = render(tape)
    assert (done.troubles, done.text, inspect(tape)["files"][0]["recfm"]) == ([], TEXT, None)


def test_the_audit(render):
    assert render(labelled(BLOCKS, trailer={"count": 5})).errors == ["block-count"]
    assert render(labelled(BLOCKS, trailer={"name": "OTHER"})).errors == ["label-mismatch"]
    assert render(labelled(BLOCKS), options="--expect-volume X").errors == ["wrong-volume"]


def test_a_set_that_ends_in_a_null_file(render):
    parts = [
        volume(labelled_file(blocks, None, section=n, ends=ends), serial=f"VOL00{n}")
        for n, blocks, ends in [(1, BLOCKS[:2], "EOV"), (2, BLOCKS[2:], "EOV"), (3, [], "EOF")]
    ]
    done = render(*parts)
    assert (done.troubles, done.text) == ([], TEXT)
    assert render(*parts[:2]).errors == ["volume-missing"]


def test_damage_keeps_the_rest(render):
    blocks = variable(RECORDS * 4)
    blocks[1] = blocks[1][:4] + b"\x7f" + blocks[1][5:]
    done = render(labelled(blocks))
    assert done.errors == ["record-length"] and done.lines[0][-1] == "LINE 12 OF PAGE 3"
    done = render(aws(labelled(BLOCKS))[:4000])
    assert done.errors == ["truncated"] and done.text.startswith(TEXT[: TEXT.index("\f")])


def test_controls_that_may_be_letters_give_candidates(render):
    done = render(labelled(fixed([b"\x40" + r[1:] if r[0] == 0 else r for r in RECORDS])))
    assert "--jdl US70" in done.finding("undecided")["message"]


def test_other_input(render):
    binary = render([bytes(range(133)) * 10] * 3 + END, options="--jdl US70 --jde FORM1")
    assert "not-print-data" in binary.troubles and binary.texts == []
    assert render("ONE\nTWO\n", options="--jdl US70").text == "ONE\nTWO\n\f"


def test_mutations(render):
    assert all(is_accounted_for(render(m)) for m in mutations(labelled(variable(cobol(4)[0]))))
