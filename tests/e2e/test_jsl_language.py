"""JSL as a language: how it may be written, its levels, and what is said of mistakes."""
import json

import pytest

import tapes
from programs import ROOT, Answer, spoolctl
from tapes import BLOCKS, MARK, TEXT, encode, fixed, labelled

SOURCE = """ROOM: JDL; /* a comment /* within a comment */ still one */
FORM1: VFU ASSIGN=(1,3), ASSIGN=(2,(20,40)),
           TOF=3, BOF=50;
T1: TABLE CONSTANT=((2)'*');
C1: CRITERIA CONSTANT=(1,2,EQ,T1);
    VOLUME LABEL=NONE; ACCT USER=NONE;
    LINE VFU=FORM1, DATA=(1,4);
PAY: JOB;
    RSTACK TEST=(C1), DELIMITER=YES;
END; END;
"""
DATA = fixed(encode(["1ONE MORE", " **", "1TWO"])) + [MARK, MARK]


def cards(source):
    return [f"{line:72}JSL{number:05}" for number, line in enumerate(source.splitlines())]


@pytest.fixture
def check(save):
    return lambda source: Answer.of(spoolctl("jsl", "check", "--json", save(source)))


@pytest.fixture
def shown(save):
    def call(source, *arguments):
        job = json.loads(spoolctl("jsl", "show", "--json", save(source), *arguments).stdout)
        return {(p["command"], p["name"]): (p["value"], p["from"]) for p in job["parameters"]}

    return call


@pytest.mark.parametrize(
    "source",
    [
        SOURCE,
        SOURCE.lower(),
        SOURCE.replace("\n", "\r\n"),
        SOURCE.replace("\n", "\r"),
        SOURCE.replace(" ", "\t"),
        SOURCE.replace(", ", " "),
        SOURCE.replace("=", " = "),
        SOURCE.encode("utf-8-sig"),
        SOURCE.encode("utf-16"),
        SOURCE.replace("\n", "  000120\n"),
        "\n".join(cards(SOURCE)),
        "".join(cards(SOURCE)).encode("cp037"),
        SOURCE.replace("\n", "\x85").encode("cp037"),
        SOURCE.replace("CRITERIA", "CRI")
        .replace("CONSTANT", "CON")
        .replace("DELIMITER=YES", "DELIM=YES")
        .replace("JDL", "SYSTEM")
        .replace("JOB", "JDE")
        .replace("NONE", "NON"),
        SOURCE.replace(",\n           TOF", ";\nVFU TOF"),
    ],
    ids=range(15),
)
def test_source_as_people_have_it(render, save, source):
    done = render(DATA, options=f"--jdl {save(source)} --jde pay")
    assert (done.troubles, done.texts) == ([], ["\n\nONE\n\f", "\n\nTWO\n\f"])


@pytest.mark.parametrize(
    "constant, data",
    [
        ("'A''B'", "A'B".encode("cp037")),
        ("E'A!4A!!'", b"\xc1\x4a\x5a"),
        ("A'A!42C'", b"ABC"),
        ("X'c1C2c3'", b"\xc1\xc2\xc3"),
        ("O'017701'", b"\x01\x3f\x01"),
        ("H2'A 9'", b"\x11\x0d\x09"),
        ("H6'A 9'", b"\x11\x10\x09"),
        ("(3)'Z'", b"\xe9" * 3),
        ("'#A#B##'", "aB#".encode("cp037")),
        ("'é!?'", "é!?".encode("cp037")),
    ],
)
def test_every_kind_of_constant(job, constant, data):
    records = [b"\x40\xd5\xd6" + b"\xe7" * 3, b"\x40\xd6\xd2" + data]
    done = job(
        f"T: TABLE CONSTANT={constant}; C: CRITERIA CONSTANT=(3,3,EQ,T); RSELECT TEST=C;"
        "LINE DATA=(1,2), PCCTYPE=ANSI; RECORD LENGTH=133; VOLUME CODE=EBCDIC;",
        fixed(records) + [MARK],
    )
    assert done.text == "OK\n\f"


LEVELS = """L: JDL; OUTPUT COPIES=2, DUPLEX=YES, COLLATE=NO; LINE MARGIN=3;
ONE: CATALOG; OUTPUT COPIES=3, DUPLEX=NO; RECORD LENGTH=80;
TWO: CATALOG; OUTPUT COPIES=4;
J: JOB INCLUDE=(ONE,TWO); RECORD LENGTH=90;
K: JOB;
END;"""


def test_each_parameter_comes_from_the_strongest_level_that_gives_it(shown):
    job = shown(LEVELS, "J")
    assert [job["OUTPUT", name] for name in ("FORMAT", "COLLATE", "DUPLEX", "COPIES")] == [
        ("FMT1", "default"),
        ("NO", "system"),
        ("NO", "catalog ONE"),
        ("4", "catalog TWO"),
    ]
    assert job["RECORD", "LENGTH"] == ("90", "job")
    assert shown(LEVELS, "K")["OUTPUT", "COPIES"] == ("2", "system")
    assert shown(LEVELS, "--jde", "J", "--copies", 7)["OUTPUT", "COPIES"] == ("7", "submission")


def test_the_submission_overrides_the_job_and_the_label_overrides_both(render, save):
    done = render(
        labelled(BLOCKS),
        options=f"--jdl {save(LEVELS)} --jde J --copies 7 --lrecl 95 --channels 1=1",
    )
    assert (done.text, done["reports"][0]["copies"], done["reports"][0]["collate"]) == (
        TEXT,
        7,
        False,
    )


def test_show_follows_names_to_their_definitions(save):
    text = spoolctl("jsl", "show", save(SOURCE)).stdout.decode()
    assert "Job PAY of library ROOM" in text and "line 4: T1: TABLE CONSTANT=((2)'*');" in text


@pytest.mark.parametrize(
    "statement, column, message, fix",
    [
        ("VOLUME LABLE=NONE;", 8, "no parameter LABLE", "did you mean LABEL?"),
        ("VOLUMNE LABEL=NONE;", 1, "no command", "did you mean VOLUME?"),
        ("VOLUME CODE=EBSDIC;", 13, "no CODE called EBSDIC", "did you mean EBCDIC?"),
        ("LINE VFU=V9;", 10, "no VFU called V9", "NONE"),
        ("OUTPUT COPIES=0;", 15, "from 1 to 32767", "whole number"),
        ("OUTPUT COPIES=;", 15, "has no value", "give one"),
        ("OUTPUT DUPLEX;", 8, "expected a parameter", "add ="),
        ("OUTPUT COPIES=2", 16, "no semicolon", "add ;"),
        ("LINE DATA=(1,132;", 11, "never closed", "add )"),
        ("T: TABLE CONSTANT='AB;", 19, "never closed", "end it with '"),
        ("T: TABLE CONSTANT=X'F';", 19, "two hexadecimal digits", "X'F1C1'"),
        ("T: TABLE CONSTANT=('A','BC');", 24, "has 2 characters", "pad"),
        ("RSTACK TEST=(C1,AND);", 13, "criteria,AND or OR", "write TEST="),
        ("V: VFU ASSIGN=(1,70);", 4, "outside TOF=1 to BOF=66", "change TOF or BOF"),
        ("VFU TOF=2;", 1, "needs a name", "colon"),
        ("V1 VFU TOF=2;", 1, "no command V1", "colon"),
        ("P: PCC ASSIGN=(X'01',PSK16);", 22, "no action", "SP1P"),
        ("J: JOB INCLUDE=CAT9;", 16, "no CATALOG", "define it above"),
        ("OUTPUT COPIES=2 %;", 17, "no meaning", "remove it"),
    ],
)
def test_a_mistake_is_reported_with_its_place_and_a_fix(check, statement, column, message, fix):
    done = check(f"L: JDL;\n{statement}\nACCT USER=NONE;\nEND;\n")
    found = done["findings"][0]
    assert (done.status, found["line"], found["source"]) == (1, 2, statement)
    assert any(
        f["column"] == column and message in f["message"] and fix in f["fix"]
        for f in done["findings"]
    )
    assert {f["line"] for f in done["findings"]} == {2}


def test_every_error_is_reported_and_the_job_is_refused(save, tmp_path):
    path = save(
        "L: JDL;\nOUTPUT COPYS=2, DUPLEX=MAYBE;\nJ: JOB;\n  LINE VFU=V1\nEND;\n", "room.jsl"
    )
    done = spoolctl("render", save(DATA), "--jdl", path, "--out", tmp_path / "out")
    assert (done.returncode, done.stderr.count(b": error: "), (tmp_path / "out").exists()) == (
        2,
        4,
        False,
    )
    assert b"room.jsl:2:8: error: OUTPUT has no parameter COPYS\n    OUTPUT COPYS=2," in done.stderr
    assert b"\n           ^ did you mean COPIES?\n" in done.stderr


@pytest.mark.parametrize(
    "source", ["", "/* open", "((((((((((((((((((", "L: JDL; " + "'" * 999, "\0\xff;:=,"]
)
def test_what_is_no_library_is_an_error(check, source):
    assert check(source).status == 1


def test_an_unknown_library_or_job_is_refused_with_the_choices(save):
    for options, words in (["--jdl", save(LEVELS)], "use one of J, K"), (
        ["--jdl", "DFAULD"],
        "DFAULT?",
    ):
        done = spoolctl("inspect", save(DATA), *options)
        assert done.returncode == 2 and words in done.stderr.decode()


def test_what_is_not_honoured_warns_in_the_source_and_in_the_job(check, job):
    statements = (
        "OUTPUT FORMS=INVOIC, STAPLE=YES, FACEUP=NO; ROUTE RTEXT='X'; MESSAGE OTEXT='LOAD BLUE';"
    )
    assert check(f"L: JDL; {statements} END;").codes("warning") == [
        "missing-resource",
        "not-honoured",
        "not-honoured",
        "operator-message",
    ]
    done = job(statements, ["1A"])
    assert (done.status, done.text, len(done.troubles)) == (0, "A\n\f", 4)
    assert "INVOIC" in done.finding("missing-resource")["message"]


def test_a_warning_goes_with_the_parameter_that_is_overridden(job):
    assert (
        job("OUTPUT FORMS=INVOIC;", ["1A"], "--jde J", jobs="J: JOB; OUTPUT FORMS=NONE;").troubles
        == []
    )


def test_the_shipped_libraries_are_clean_and_named_after_their_files(check):
    for path in (ROOT / "etc/jsl").glob("*.jsl"):
        done = check(path.read_bytes())
        assert (done["findings"], [it["name"] for it in done["libraries"]]) == (
            [],
            [path.stem.upper()],
        )


def test_a_job_alone_is_taken_from_the_shipped_library(render):
    assert render(labelled(BLOCKS), options="--jde twoup").text == TEXT


@pytest.mark.parametrize(
    "tape",
    [
        labelled(BLOCKS),
        fixed(tapes.RECORDS, 121) + [MARK, MARK],
        tapes.variable(tapes.RECORDS) + [MARK, MARK],
        tapes.decimal(encode(tapes.LINES, "ascii")) + [MARK, MARK],
        TEXT,
        "1" + "W" * 150 + "\n B\n",
        fixed([b"\x09\xc1", b"\x89\xc2", b"\x09\xc3"]) + [MARK, MARK],
        b"".join(map(tapes.descriptor, tapes.RECORDS)),
    ],
    ids="labelled fixed variable decimal text wide machine rdw".split(),
)
def test_the_suggested_library_prints_what_was_detected(render, save, tape):
    suggested = spoolctl("jsl", "suggest", save(tape)).stdout
    done = render(tape, options=f"--jdl {save(suggested)}")
    assert (done.troubles, done.texts) == ([], render(tape).texts)


def test_suggest_notices_djdes(render, save):
    tape = labelled(fixed(encode([" $DJDE$ COPIES=2,END;", "1A"])))
    done = render(tape, options=f"--jdl {save(spoolctl('jsl', 'suggest', save(tape)).stdout)}")
    assert (done.text, done["reports"][0]["copies"]) == ("A\n\f", 2)


@pytest.mark.parametrize(
    "statements, words",
    [
        ("K: CODE ASSIGN=(X'C1',X'C2'),DEFAULT=EBCDIC;", "undo the ASSIGN"),
        ("T: TABLE CON='A'; C: CRI CON=(1,1,EQ,T),CHANGE=(1,1,NE,LAST);", "one comparison"),
        ("T: TABLE CON='AB'; C: CRI VALUE=(1,2,GT,T);", "no number"),
        ("M: CME POS=5,LINE=1,CON='XX';", "would be lost"),
        ("M: CME LINE=1," + "(255)'*'" * 4 + ";", "past position 1000"),
        ("VOLUME HOST=IBMOS,LABEL=SPR;", "Honeywell labels"),
        ("VOLUME MINLAB=90,MAXLAB=80;", "above its MAXLAB"),
        ("RSTACK DELIMITER=YES;", "no test"),
        ("LINE PCCTYPE=NCR;", "only under HOST=NCR"),
        ("IDEN OFFSET=1,SKIP=8;", "no prefix"),
        ("RECORD LENGTH=4,PREAMBLE=8;", "no room"),
        ("C: CATALOG;" + "ACCT;\n" * 500 + "K: JOB INCLUDE=(" + "C,\n" * 500 + "C);", "too large"),
    ],
    ids=lambda value: value[:20],
)
@pytest.mark.parametrize("jobs", ["", "J: JOB;"])
def test_what_would_be_lost_is_reported(check, statements, words, jobs):
    findings = check(f"L: JDL;\n{statements}\n{jobs}\nEND;\n")["findings"]
    assert any(words in finding["message"] for finding in findings)


def test_source_beyond_column_72_is_no_sequence_number(shown):
    source = (
        "L: JDL; CAT01: CATALOG; CAT02: CATALOG; OUTPUT COPIES=2;    00100\n"
        f"{'J: JOB INCLUDE=(CAT01,':73}CAT02\n);\n"
        f"{'LINE OVERPRINT=(PRI,NOD);':72}PAYROLL1\nEND;\n"
    )
    assert shown(source, "J")["OUTPUT", "COPIES"] == ("2", "catalog CAT02")


def test_records_are_tested_before_the_code_translates_them(job):
    done = job(
        "K: CODE ASSIGN=(X'81',X'C1'); VOLUME CODE=K;"
        "T: TABLE CON='A'; C: CRI CON=(1,1,EQ,T); RDELETE TEST=C;",
        ["1first", " A gone", " a kept"],
    )
    assert done.lines == [["first", "A kept"]]
