"""VOLUME, BLOCK, RECORD, LINE, VFU, PCC and CODE: how the tape becomes lines."""
import pytest

from pages import placed
from tapes import BLOCKS, MARK, TEXT, encode, fixed, labelled, labelled_file, variable, volume

END = [MARK, MARK]
A, B = "1ONE".encode("cp037"), " TWO".encode("cp037")


@pytest.mark.parametrize(
    "statements, blocks",
    [
        ("BLOCK PREAMBLE=2, POSTAMBLE=1; RECORD LENGTH=4;", [b"xx" + A + B + b"y"]),
        (
            "BLOCK LTHFLD=1, OFFSET=1, LMULT=2, ADJUST=-2, PREAMBLE=2; RECORD LENGTH=4;",
            [b"x\x06" + A + B + b"junk"],
        ),
        ("BLOCK CONSTANT=X'FFFE'; RECORD LENGTH=4;", [A + B + b"\xff\xfejunk"]),
        ("RECORD LENGTH=7, PREAMBLE=1, POSTAMBLE=2;", [b"x" + A + b"yy" + b"x" + B + b"yy"]),
        ("RECORD STRUCTURE=F, LENGTH=4;", [A, B + b"\x40\x40"]),
        ("RECORD STRUCTURE=U;", [A, B]),
        ("RECORD STRUCTURE=UB, CONSTANT=X'15';", [A + b"\x15" + B + b"\x15"]),
        ("RECORD STRUCTURE=V, LTHFLD=1, PREAMBLE=1;", [b"\x05" + A, b"\x05" + B]),
        (
            "RECORD STRUCTURE=VB, LTHFLD=2, FORMAT=DEC, PREAMBLE=2, ADJUST=2;",
            [b"\xf0\xf4" + A + b"\x40\xf4" + B],
        ),
        (
            "RECORD STRUCTURE=VB, LTHFLD=1, FORMAT=PACK, PREAMBLE=6;",
            [b"\x10....." + A + b"\x10....." + B],
        ),
        (
            "RECORD STRUCTURE=VB, LTHFLD=2, FORMAT=PKSG, PREAMBLE=2;",
            [b"\x00\x6c" + A + b"\x00\x6c" + B],
        ),
        (
            "BLOCK ZERO=YES; RECORD STRUCTURE=VB, LTHFLD=1, PREAMBLE=1, ADJUST=1;",
            [b"\x04" + A + b"\x04" + B + b"\0junk"],
        ),
        (
            "BLOCK LTHFLD=2, PREAMBLE=4; RECORD STRUCTURE=VB, LTHFLD=2, PREAMBLE=4;",
            variable([A, B]),
        ),
        (
            "RECORD LENGTH=5, PREAMBLE=1; LINE PCC=-1, DATA=(1,3);",
            [b"\xf1x" + A[1:] + b"\x40x" + B[1:]],
        ),
        ("RECORD LENGTH=4; LINE PCC=(3,NOTRAN), DATA=(0,3);", [A[1:] + A[:1] + B[1:] + B[:1]]),
    ],
)
def test_blocks_and_records_as_they_are_described(job, statements, blocks):
    done = job(statements, blocks + END)
    assert (done.troubles, done.text) == ([], "ONE\nTWO\n\f")


def test_a_described_length_that_overruns_costs_only_its_block(job):
    done = job(
        "RECORD STRUCTURE=VB, LTHFLD=1, PREAMBLE=1;", [b"\x05" + A + b"\x50" + A, b"\x05" + B] + END
    )
    assert (done.errors, done.text) == (["record-length"], "ONE\nTWO\n\f")


@pytest.mark.parametrize(
    "statements, blocks, code",
    [
        ("BLOCK LENGTH=6; RECORD LENGTH=4;", [A + B], "block-length"),
        ("RECORD STRUCTURE=F, LENGTH=4;", [A + B], "block-length"),
        ("RECORD STRUCTURE=U;", [A + b"\xe7" * 140], "line-cut"),
        ("LINE PCCTYPE=IBM1403;", BLOCKS, "option-contradicted"),
        ("VOLUME LABEL=STANDARD;", BLOCKS, "option-contradicted"),
    ],
)
def test_a_job_that_does_not_suit_the_tape_says_so(job, statements, blocks, code):
    assert code in job(statements, blocks + END).troubles


def test_the_label_replaces_the_jobs_record_format(job):
    done = job(
        "VOLUME LABEL=STANDARD; RECORD STRUCTURE=VB, LENGTH=80, LTHFLD=2, PREAMBLE=4;",
        labelled(BLOCKS),
    )
    assert (done.troubles, done.text) == ([], TEXT)


def test_a_listing_that_has_become_text_keeps_its_job(job):
    done = job(
        "VOLUME CODE=EBCDIC; RECORD LENGTH=133; T: TABLE CONSTANT='é  '; LINE DATA=(2,3);"
        "C: CRITERIA CONSTANT=(4,3,EQ,T); RDELETE TEST=C;",
        "1ñONE\n ñNOé\n ñTWO AND MORE\n",
    )
    assert (done.troubles, done.text) == ([], "ONE\nTWO\n\f")


def test_labels_are_a_report_of_their_own(job):
    done = job("VOLUME LABEL=STANDARD, PLABEL=YES;", labelled(BLOCKS))
    assert [
        line[:4] for line in done.of_kind("labels")[0].split("\n")[:5]
    ] == "VOL1 HDR1 HDR2 EOF1 EOF2".split()
    assert done.text == TEXT


def test_eov_can_end_a_report(render, save):
    parts = volume(labelled_file(BLOCKS, ends="EOV")), volume(labelled_file(BLOCKS, section=2))
    jsl = save("L: JDL; V: VFU ASSIGN=(1,1); LINE VFU=V; VOLUME EOV=(NOPAUSE,EOF); END;")
    assert render(*parts, options=f"--jdl {jsl}").texts == [TEXT, TEXT]


@pytest.mark.parametrize(
    "statements, record, text",
    [
        ("VOLUME CODE=ASCII;", b"1[a]", "[a]"),
        ("VOLUME CODE=H6BCD; LINE PCC=(0,TRAN);", bytes([1, 0o21, 0o12, 0o77]), "A[!"),
        ("VOLUME CODE=IBMBCD; LINE PCC=(0,TRAN);", bytes([1, 0o61, 0o12, 0o34]), "A0("),
        (
            "CODE ASSIGN=(X'4A',X'B4'), ASSIGN=(X'01',(X'C1','b',X'40')); VOLUME CODE=USER;",
            b"\xf1\x4a\1\2\3",
            "[Ab",
        ),
        ("K: CODE DEFAULT=X'4B', ASSIGN=(X'C1','Z'); VOLUME CODE=K;", b"\xf1\xc1\xc2\xc3", "Z.."),
        ("K: CODE DEFAULT=ASCII, ASSIGN=(A'#A#',X'5A'); VOLUME CODE=K;", b"1xay", "x!y"),
    ],
)
def test_codes(job, statements, record, text):
    assert job("RECORD STRUCTURE=U;" + statements, [record] + END).text == text + "\n\f"


def test_the_vfu_sets_the_form(job):
    done = job(
        "W: VFU ASSIGN=(1,4), ASSIGN=(15,(8,9)), TOF=4, BOF=10;"
        "P: PCC DEFAULT=ANSI, ASSIGN=('F',SK15P);"
        "LINE VFU=W, PCCTYPE=P;",
        ["1A", "FB", "FC", "0D", "FE"],
    )
    assert placed(done.text) == {"A": (1, 4), "B": (1, 8), "C": (1, 9), "D": (2, 4), "E": (2, 8)}


def test_without_a_vfu_every_skip_prints_and_spaces(job):
    done = job("LINE VFU=NONE;", [" A", " B", "1  C", "+D"])
    assert (done.text, done.troubles) == ("A\nB C\nD\n\f", ["unassigned-channel"])


@pytest.mark.parametrize(
    "table, controls, places",
    [
        (
            "ASSIGN=('A',(SP2P,PSP3,SK2N,SK3PSP1))",
            "ABCDA",
            [(1, 3), (1, 3), None, (1, 20), (1, 23)],
        ),
        ("ASSIGN=('A',SP9P)", "AAA", [(1, 10), (1, 19), (2, 6)]),
        ("ASSIGN=('A',(TOF,SP9P))", "AAA", [(1, 10), (1, 19), (2, 1)]),
        ("ASSIGN=('A',IGN,SP9P)", "AAA", [(1, 10), (1, 19), (1, 28)]),
        ("DEFAULT=SP1P, INITIAL=BOF", "AB", [(1, 1), (1, 2)]),
        ("ASSIGN=(X'01',SP5P), MASK=X'0F'", "AJ", [(1, 6), (1, 11)]),
        ("ASSIGN=('A',(PSK1,SK1N)), ADVTAPE=NO", "ABA", [(1, 1), None, (2, 1)]),
        ("ASSIGN=('A',PSK1); PCC ASSIGN=('B',SK1N)", "ABA", [(1, 1), None, (3, 1)]),
    ],
)
def test_a_jobs_own_carriage_control(job, table, controls, places):
    lines = [control + " " * 2 * i + str(i) for i, control in enumerate(controls)]
    done = job(
        f"W: VFU ASSIGN=(1,1), ASSIGN=(2,10), ASSIGN=(3,20), BOF=22; PCC {table};"
        "LINE PCCTYPE=USER, VFU=W; RECORD LENGTH=133;".replace(
            "BOF=22", "BOF=22" if "SK3" not in table else "BOF=66"
        ),
        lines,
    )
    found = {word: place for row, place in placed(done.text).items() for word in row.split()}
    assert [found.get(str(i)) for i in range(len(lines))] == places


@pytest.mark.parametrize(
    "mode, text", [("PRINT", "ABC"), ("MERGE", "ABC"), ("PRINT2", "AB"), ("IGNORE", "A")]
)
def test_overprint_modes(job, mode, text):
    assert (
        job(f"LINE OVERPRINT=({mode},NODISP);", ["1A", "+ B", "+  C", " D"]).text
        == text + "\nD\n\f"
    )


def test_records_of_one_byte_and_none(job):
    assert (
        job("RECORD STRUCTURE=UB, CONSTANT=X'FF';", [A + b"\xff\xff\x40\xff" + B] + END).text
        == "ONE\n\n\nTWO\n\f"
    )


def test_no_control_single_spaces(job):
    assert (
        job("LINE PCCTYPE=NONE, DATA=(0,3);", fixed(encode(["1ABC", "+DEF"])) + END).text
        == "1AB\n+DE\n\f"
    )
