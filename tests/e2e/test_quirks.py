"""What real tapes do. A tape that is odd but complete never gets an error."""
import pytest

import tapes
from tapes import BLOCKS, LINES, MARK, TEXT, label, label1, labelled, labelled_file, simh, vol1

END = [MARK, MARK]


def test_hdr2_claims_machine_codes_for_asa_data(render):
    done = render(labelled(tapes.variable(tapes.RECORDS), recfm="VBM", lrecl=137))
    assert (done.status, done.troubles, done.text) == (0, ["label-contradicted"], TEXT)


def test_asa_text_with_empty_lines_a_bad_control_and_very_long_lines(render):
    done = render("\r\n".join(["1A", "", "?B", " " + "w" * 146, "0" + "x" * 30000, ""]))
    assert done.text == "A\n\nB\n" + "w" * 146 + "\n\n" + "x" * 30000 + "\n\f"
    assert done.troubles == ["invalid-control"]


def test_a_dec_document_with_a_form_feed_nuls_and_a_tab(render):
    stream = b"\fTITLE\r\n\0\0A\tB\0C\r\n" + b"more text\r\n" * 50
    blocks = [stream[i : i + 512].ljust(512, b"\0") for i in range(0, len(stream), 512)]
    done = render(blocks + END)
    assert (done.troubles, done.text) == ([], "TITLE\nA       BC\n" + "more text\n" * 50 + "\f")


def test_two_tape_marks_are_not_always_the_end(render):
    tape = [MARK, *BLOCKS, MARK, MARK, *BLOCKS, MARK, MARK]
    done = render(tape)
    assert (done.texts, done.troubles) == ([TEXT], ["past-end"])
    assert "4 more blocks" in done.finding("past-end")["message"]
    assert render(tape, options="--past-end").texts == [TEXT, TEXT]


def test_an_old_recording_past_the_end_is_audited_only_on_request(inspect):
    tape = labelled(BLOCKS) + BLOCKS[:2] + [MARK, label1("EOF", "OLD", 136), MARK, MARK]
    found = inspect(simh(tape) + simh(BLOCKS)[:500])
    assert (found.troubles, len(found["files"])) == ([], 1) and "past-end" in found.codes("info")
    found = inspect(tape, options="--past-end")
    assert (found.errors, [f["past_end"] for f in found["files"]]) == (
        ["block-count"],
        [False, True],
    )


@pytest.mark.parametrize("marks", [0, 1, 2, 3, 6, 11, 18])
@pytest.mark.parametrize("body", [labelled(BLOCKS)[:-2], BLOCKS], ids=["labelled", "unlabelled"])
def test_any_number_of_tape_marks_ends_an_image(render, body, marks):
    done = render(simh(body + [MARK] * marks))
    assert (done.errors, done.text) == ([], TEXT)
    assert ("tape-end" in done.troubles) == (marks < (1 if body is BLOCKS else 2))


@pytest.mark.parametrize(
    "junk",
    [
        b"\x12\x34",
        b"\xff\xff\0\0" * 5898,
        b"\xff\xff\0\0" * 20000,
        b"stale bytes from an earlier image" * 9,
    ],
    ids=["stray", "filler", "long-filler", "stale"],
)
@pytest.mark.parametrize(
    "tape",
    [labelled(BLOCKS), labelled(BLOCKS)[:-1], BLOCKS + [MARK]],
    ids=["ended", "one-mark", "unlabelled"],
)
def test_junk_after_the_last_record(render, tape, junk):
    done = render(simh(tape) + junk)
    assert (done.errors, done.text) == ([], TEXT) and "trailing-junk" in done.troubles


def test_an_unlabelled_file_follows_the_trailer(render):
    done = render(labelled(BLOCKS)[:-1] + BLOCKS + END)
    assert (done.troubles, done.texts) == (["label-missing"], [TEXT, TEXT])


def test_a_freshly_initialised_tape(inspect):
    found = inspect([vol1("000000"), label("HDR1" + "0" * 76), MARK])
    assert (found.status, found["files"], found["volumes"][0]["serial"]) == (0, [], "000000")


@pytest.mark.parametrize("more", [0, 2])
def test_a_1966_tape_with_no_trailers(render, more):
    header = label1("HDR", "BOS\0SYSTEM", section=0, sequence=0)
    done = render(
        simh([vol1(), header, MARK] + (BLOCKS + [MARK]) * (1 + more)) + b"\xff\xff\0\0" * 99
    )
    assert (done.errors, done.texts) == ([], [TEXT] * (1 + more))
    assert done["reports"][0]["name"] == "BOS SYSTEM"


def test_a_prime_tape(inspect):
    text = b"SOME TEXT IN A LONG RECORD ".ljust(4000)
    file = labelled_file([text * 3 + text[:288], text, text[:301]], "F", 12288, 12288, "ascii")
    file[2:2] = [label("UHL1\x01\x80\xff", "latin-1"), label("UHL2", "ascii")]
    file[-1:-1] = [label("UTL1", "ascii")]
    found = inspect(
        simh([vol1("", "ascii").ljust(5140, b"\0"), label("VOL2", "ascii"), *file, MARK])
    )
    assert (found.errors, found["volumes"][0]["serial"]) == ([], "")
    assert [(f["blocks"], f["trailer_blocks"]) for f in found["files"]] == [(3, 3)]


def test_a_dec_file_with_no_name_number_or_lengths(render):
    blocks = tapes.fixed(tapes.encode(LINES, "ascii"), blank=b" ")
    done = render(labelled(blocks, "ascii", recfm="F", lrecl=0, blksize=0, name="", sequence=0))
    assert (done.troubles, done.text) == ([], TEXT)


@pytest.mark.parametrize(
    "field, date",
    [
        (" 78021", "1978-01-21"),
        (" 03104", "2003-04-14"),
        (" 21068", "2021-03-09"),
        ("020103", "2020-04-12"),
        ("126354", "2126-12-20"),
        (" 00000", None),
        (" 85366", None),
    ],
)
def test_the_century(inspect, field, date):
    found = inspect(labelled(BLOCKS, created=field))
    assert (found["files"][0]["created"], found.troubles) == (date, [])


def test_hdr1_keeps_the_end_of_a_name(render):
    done = render(
        labelled(BLOCKS, name=".BLP.TRACE.LINSY2"), options="--expect-file WYL.CG.BLP.TRACE.LINSY2"
    )
    assert (done.status, done.paths[0].name) == (0, "001-BLP.TRACE.LINSY2.txt")


def test_ansi_labels_in_ebcdic(inspect):
    first = "{}1TESTTAPE         TESTTA   1   2   100 93302 93302 {:6}"
    second = "{}2F 1330  1333014                 0 0"
    found = inspect(
        [
            label("VOL1112233".ljust(79) + "1"),
            label(first.format("HDR", 0)),
            label(second.format("HDR")),
            MARK,
            *BLOCKS,
            MARK,
            label(first.format("EOF", 4)),
            label(second.format("EOF")),
            MARK,
            MARK,
        ]
    )
    file = found["files"][0]
    assert (found["volumes"][0]["host"], found.errors) == ("ansi", [])
    assert (file["recfm"], file["lrecl"], file["trailer_blocks"], file["pages"]) == ("F", 133, 4, 3)


@pytest.mark.parametrize(
    "tape",
    [
        [
            b" LABEL  0LIBRARY0FILE001001".ljust(80, b"\0"),
            MARK,
            bytes(range(180)),
            MARK,
            b" LABEL  0LIBRARY0FILE001001761000100000000001".ljust(80, b"\0"),
            MARK,
            MARK,
        ],
        [":LBLUTIL    ".encode("cp037"), ":ACN".encode("cp037").ljust(28, b"\0"), MARK, MARK],
        [bytes.fromhex("cf1d4fc07b4c01019b00c26e4006"), bytes(range(256)) * 32, MARK, MARK],
    ],
    ids=["burroughs", "cp-v", "dos-11"],
)
def test_the_labels_of_other_makers_are_no_error(inspect, tape):
    found = inspect(simh(tape))
    assert (found.status, found["container"]) == (0, "simh")


def test_data_that_looks_like_labels(render):
    cards = ["HDR1 IS ONLY TEXT HERE", "EOF1REPORT", "VOL1 TOO"]
    done = render(labelled(tapes.fixed(tapes.encode(cards), 80, 1), recfm="F", lrecl=80))
    assert (done.troubles, done.text) == ([], "\n".join(cards) + "\n\f")


def test_blocks_that_are_one_byte_too_long(render):
    for tape in (
        labelled([block + b"\x7c" for block in BLOCKS]),
        [b + b"\x7c" for b in BLOCKS] + END,
    ):
        done = render(tape)
        assert (done.errors, done.text) == ([], TEXT)


def test_simhs_ansi_d(render):
    records = [b"1A\r\n", b"", b"\r\n", b" B\r\n"]
    tape = labelled(tapes.decimal(records), "ascii", recfm="D")
    tape.insert(3, label("HDR3008402040000", "ascii"))
    done = render(tape)
    assert (done.troubles, done.text) == ([], "A\n\n\nB\n\f")
