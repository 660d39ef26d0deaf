"""Record formats, character codes, and deciding them when no label does."""
import random
import struct

import pytest

import pages
import tapes
from tapes import BLOCKS, LINES, MARK, RECORDS, TEXT, descriptor, encode, fixed, labelled

END = [MARK, MARK]
FORMATS = {
    "FA": lambda records: fixed(records, per_block=1),
    "FBA": fixed,
    "VA": lambda records: tapes.variable(records, blksize=0),
    "VBA": tapes.variable,
    "VSA": lambda records: tapes.spanned(records, blksize=0),
    "VBSA": tapes.spanned,
    "UA": list,
}
ASCII_FORMATS = {
    "F": lambda records: [b.ljust(1400, b"^") for b in fixed(records, blank=b" ")],
    "D": tapes.decimal,
    "S": tapes.segmented,
    "U": list,
}
ASCII = encode(LINES, "ascii")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("recfm", [*FORMATS, *ASCII_FORMATS])
def test_random_pages_come_back_with_and_without_labels(render, recfm, seed):
    rng = random.Random(f"{recfm}{seed}")
    wanted = pages.random_pages(rng)
    code = "cp037" if recfm in FORMATS else "ascii"
    blocks = {**FORMATS, **ASCII_FORMATS}[recfm](encode(pages.asa(wanted), code))
    for tape in (
        labelled(blocks, code, recfm=recfm),
        labelled(blocks, code, recfm=None),
        blocks + END,
    ):
        done = render(rng.choice(list(tapes.CONTAINERS.values()))(tape))
        assert (done.troubles, done.text) == ([], pages.text_of(wanted))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("recfm", ["FBM", "VBM", None])
@pytest.mark.parametrize("control", ["1403", "1401"])
def test_random_pages_come_back_from_ibm_controls(render, control, recfm, seed):
    rng = random.Random(seed)
    wanted = pages.random_pages(rng, overprint=control == "1403")
    records = pages.machine(wanted, rng) if control == "1403" else pages.ibm1401(wanted)
    done = render(labelled((tapes.variable if recfm == "VBM" else fixed)(records), recfm=recfm))
    assert (done.troubles, done.text) == ([], pages.text_of(wanted))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "frame, name",
    [
        (lambda records: b"".join(fixed(records)), "F 133"),
        (lambda records: b"".join(fixed(records, 150)), "F 150"),
        (lambda records: b"".join(map(descriptor, records)), "RDW"),
        (lambda records: b"".join(tapes.variable(records)), "V"),
        (lambda records: b"".join(tapes.spanned(records)), "V"),
    ],
    ids=["fixed", "fixed-150", "rdw", "bdw", "spanned"],
)
def test_records_without_a_tape(inspect, render, frame, name, seed):
    wanted = pages.random_pages(random.Random(seed), count=5 if seed else 200)
    image = frame(encode(pages.asa(wanted)))
    found = inspect(image)
    assert (found["container"], found["files"][0]["read_as"].split(",")[0]) == ("records", name)
    assert (found.troubles, render(image).text) == ([], pages.text_of(wanted))


@pytest.mark.parametrize(
    "image",
    [
        b"".join(BLOCKS)[:-50],
        b"".join(map(descriptor, RECORDS))[:-5],
        b"".join(tapes.variable(RECORDS, 300))[:-5],
    ],
    ids=["fixed", "rdw", "bdw"],
)
def test_records_that_are_cut_off_keep_all_but_the_last(render, image):
    done = render(image)
    assert (done.errors, done.text) == (["truncated"], TEXT.replace("LINE 12 OF PAGE 3\n", ""))


def test_a_bad_rdw_in_a_plain_file_loses_one_record(render):
    records = list(map(descriptor, RECORDS))
    records[20] = struct.pack(">H", 200) + records[20][2:]
    done = render(b"".join(records))
    assert (done.errors, done.text) == (["damaged"], TEXT.replace(LINES[20][1:] + "\n", ""))


@pytest.mark.parametrize("lrecl", [81, 100, 121, 132, 161, 205])
def test_a_record_length_is_found_from_the_controls(inspect, render, lrecl):
    tape = fixed(RECORDS, lrecl, 12) + END
    assert f"F {lrecl}" in inspect(tape).finding("guessed-format")["message"]
    assert render(tape).text == TEXT


def test_133_is_tried_first(inspect):
    assert inspect(fixed(RECORDS[:1] + [b"\x40"] * 120, per_block=121) + END)["files"][0][
        "read_as"
    ].startswith("F 133")


def test_what_cannot_be_decided_is_refused_with_the_option(inspect, render):
    cards = [f"MOVE FIELD-{i:03} TO OUTPUT-{i:03}." for i in range(40)]
    tape = fixed(encode(cards), 80, 20) + END
    done = render(tape)
    assert (done.status, done.errors) == (2, ["undecided"])
    assert "--lrecl 80" in done.finding("undecided")["message"]
    assert render(tape, options="--lrecl 80").text == "\n".join(cards) + "\n\f"
    assert inspect(tape).status == 0


def test_the_buffer_offset_is_skipped(render):
    for blocks, recfm in (
        (tapes.decimal(ASCII, prefix=b"0512xy"), "D"),
        ([b"abcdef" + b for b in fixed(ASCII, blank=b" ")], "F"),
    ):
        done = render(labelled(blocks, "ascii", recfm=recfm, offset=6))
        assert (done.troubles, done.text) == ([], TEXT)


def test_large_block_interface(inspect, render):
    lines, text = tapes.listing(pages=400)
    body = b"".join(map(descriptor, encode(lines)))
    tape = labelled([struct.pack(">I", 1 << 31 | len(body) + 4) + body], recfm="VBA", lrecl=137)
    tape[2] = tapes.label2("HDR", "VBA", 137, 0, large="0000262144")
    tape[7] = tapes.label2("EOF", "VBA", 137, 0, large="0000262144")
    assert inspect(tape)["files"][0]["blksize"] == 262144
    assert (render(tape).troubles, render(tape).text) == ([], text)


def test_a_short_variable_block_may_be_padded(render):
    blocks = [block.ljust(18, b"\0") for block in tapes.variable(encode(["1A", " B"]), 0)]
    done = render(labelled(blocks, recfm="VA"))
    assert (done.troubles, done.text) == ([], "A\nB\n\f")


@pytest.mark.parametrize(
    "frame, recfm, code, at, bad",
    [
        (tapes.variable, "VBA", "cp037", 4, b"\x20\x00"),
        (tapes.variable, "VBA", "cp037", 4, b"\0\0"),
        (tapes.decimal, "D", "ascii", 0, b"9999"),
        (tapes.decimal, "D", "ascii", 0, b"00x9"),
    ],
)
def test_a_record_that_overruns_loses_only_the_rest_of_its_block(
    render, frame, recfm, code, at, bad
):
    blocks = [frame(encode(LINES[i : i + 12], code))[0] for i in (0, 12, 24)]
    at += 4 + len(LINES[12])
    blocks[1] = blocks[1][:at] + bad + blocks[1][at + len(bad) :]
    tape = labelled(blocks, code, recfm=recfm)
    done = render(tape)
    first, _, third, _ = TEXT.split("\f")
    assert (done.errors, done.text) == (["record-length"], f"{first}\fPAGE 2\n\f{third}\f")
    found = done.finding("record-length")
    assert [found[key] for key in ("file", "block", "record", "offset")] == [
        1,
        2,
        14,
        len(tapes.aws(tape[:5])),
    ]


def test_a_block_descriptor_that_overruns_is_an_error(render):
    blocks = tapes.variable(RECORDS, 200)
    blocks[1] = b"\x7f\x00" + blocks[1][2:]
    done = render(labelled(blocks, recfm="VBA"))
    assert (done.errors, done.text) == (["block-length"], TEXT)


@pytest.mark.parametrize("lost", [2, 4])
def test_a_lost_segment_is_an_error(render, lost):
    blocks = tapes.spanned(encode(["1HEADING", " ABCDEFGHIJK", " LAST"]), size=4, blksize=0)
    done = render(labelled(blocks[:lost] + blocks[lost + 1 :], recfm="VSA"))
    assert set(done.errors) == {"record-segment"}
    assert done.text.startswith("HEADING\n") and done.text.endswith("\nLAST\n\f")


@pytest.mark.parametrize(
    "blocks, label",
    [
        (tapes.variable(RECORDS), {"recfm": "FBA"}),
        (BLOCKS, {"recfm": "VBA"}),
        (BLOCKS, {"lrecl": 121}),
        (BLOCKS, {"recfm": "UA", "lrecl": 0}),
        (BLOCKS, {"recfm": "FB"}),
        (fixed(ASCII, blank=b" "), {}),
    ],
    ids=["V-as-F", "F-as-V", "length", "F-as-U", "control", "code"],
)
def test_data_that_contradicts_its_label_wins_with_a_warning(render, blocks, label):
    done = render(labelled(blocks, **label))
    assert (done.troubles, done.text) == (["label-contradicted"], TEXT)


def test_options_overrule_labels_and_data(render):
    done = render(labelled(BLOCKS), options="--pcc none")
    assert done.text == "\n".join(LINES) + "\n\f"
    done = render(labelled(BLOCKS), options="--recfm FB")
    assert (done.troubles, done.text) == (["option-contradicted"], "\n".join(LINES) + "\n\f")


@pytest.mark.parametrize(
    "cards",
    [
        [f"{i:06} MOVE A TO B." for i in range(100, 2000, 100)],
        ["//JOB1 JOB", "//STEP EXEC PGM=X", "/*", "//"],
        ["C COMMENT", "C MORE", "      X = 1", "      END"],
    ],
    ids=["numbered", "jcl", "fortran"],
)
def test_a_first_column_that_only_resembles_control_is_printed(render, cards):
    wanted = "\n".join(cards) + "\n\f"
    assert render(labelled(fixed(encode(cards), 80), recfm="FB", lrecl=80)).text == wanted
    assert render("\n".join(cards) + "\n").text == wanted


def test_binary_files_are_skipped_unless_named(render):
    noise = [random.Random(3).randbytes(800)]
    tape = tapes.volume(
        tapes.labelled_file(noise, "FB", 80), tapes.labelled_file(BLOCKS, sequence=2)
    )
    done = render(tape)
    assert (done.status, done.troubles, done.text) == (0, ["not-print-data"], TEXT)
    assert "unprintable" in render(tape, options="--file 1").troubles


@pytest.mark.parametrize(
    "option, codec, text",
    [
        ("", "cp037", "[¢¬] Größe"),
        ("--codepage 500", "cp500", "[!|] é"),
        ("--codepage IBM-273", "cp273", "ÄÖÜß§"),
        ("--codepage cp1140", "cp1140", "5 €"),
        ("--codepage 875", "cp875", "ΑΘΗΝΑ"),
        ("--codepage 437", "cp437", "╔═╗"),
    ],
)
def test_code_pages(render, option, codec, text):
    blocks = fixed(encode(["1TITLE OF IT", " " + text], codec), blank=" ".encode(codec))
    done = render(blocks + END, options=option)
    assert (done.troubles, done.text) == ([], f"TITLE OF IT\n{text}\n\f")


def test_code_page_1047_has_its_own_brackets(render):
    assert (
        render(labelled(fixed([b"\xf1\xad\x5f\xbd"])), options="--codepage 1047").text == "[^]\n\f"
    )


def test_unprintable_bytes_keep_their_column_and_repeats_are_counted(render):
    done = render(labelled(fixed([b"\x40\xc1\x27\x00\xc2"] * 50)))
    listed = [f for f in done["findings"] if f["code"] == "unprintable"]
    assert done.text == "A  B\n" * 50 + "\f"
    assert (len(listed), sum(f["count"] for f in listed)) == (5, 50)


@pytest.mark.parametrize(
    "lrecl, per_block", [(121, 11), (81, 23), (134, 1), (100, 2), (61, 3), (101, 5)]
)
def test_a_length_that_divides_exactly_beats_one_that_nearly_does(inspect, lrecl, per_block):
    records = [record.ljust(lrecl - 1, b"\x40") + b"\xe9" for record in RECORDS * 6][
        : per_block * 9
    ]
    assert inspect(fixed(records, lrecl, per_block) + END)["files"][0]["read_as"].startswith(
        f"F {lrecl},"
    )


@pytest.mark.parametrize("lrecl, indent", [(80, 30), (120, 40)])
def test_a_few_sparse_lines_get_a_usual_length(render, lrecl, indent):
    lines = ["1TITLE", " " * indent + "ONE", " " * 10 + "TWO"]
    assert render(fixed(encode(lines), lrecl) + END).lines == [[line[1:] for line in lines]]


@pytest.mark.parametrize("label", [{"recfm": "UA", "lrecl": 0}, {"lrecl": 266}])
def test_several_lines_to_a_labelled_record(render, label):
    assert render(labelled(fixed(RECORDS, per_block=2), **label)).text == TEXT


def test_a_noise_block_does_not_cost_an_unlabelled_file(render):
    done = render(BLOCKS[:1] + [b"\x13\x77\x01\x02\x05"] + BLOCKS[1:] + END)
    assert "short-record" in done.troubles and done.text.count("LINE") == 33


def test_a_label_that_fits_stands_against_records_that_start_with_digits(render):
    cards = [f"{10 * i:04} DATA" for i in range(1, 9)]
    done = render(labelled(fixed(encode(cards), 80, 1), recfm="F", lrecl=80))
    assert (done.troubles, done.lines) == ([], [cards])


def test_fixed_ascii_records_may_hold_their_line_ends(render):
    blocks = fixed([record + b"\r\n" for record in ASCII], 80, blank=b" ")
    done = render(labelled(blocks, "ascii", lrecl=80))
    assert (done.troubles, done.text) == ([], TEXT)


def test_a_few_bare_ascii_records(render):
    assert render(b"".join(fixed(ASCII[:5], blank=b" ")) + b"\n").lines == [
        [x[1:] for x in LINES[:5]]
    ]
    assert (
        render(b"1A".ljust(9) + b" B".ljust(9), options="--recfm FBA --lrecl 9").text == "A\nB\n\f"
    )


def test_a_label_that_fits_outranks_options_that_do_not(render):
    done = render(labelled(BLOCKS), options="--lrecl 121")
    assert (done.troubles, done.text) == (["option-contradicted"], TEXT)
