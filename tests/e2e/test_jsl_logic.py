"""Tests on records and blocks, and the selection and splitting of reports."""
import pytest

from pdfs import sides
from programs import Answer, spoolctl
from tapes import MARK, encode, fixed, labelled, variable

STAR = "TS: TABLE CONSTANT='*'; STAR: CRITERIA CONSTANT=(1,1,EQ,TS);"
HASH = "TH: TABLE CONSTANT='##'; HASH: CRITERIA CONSTANT=(1,1,EQ,TH);"


@pytest.mark.parametrize(
    "definitions, kept",
    [
        ("T: TABLE CONSTANT=('A1','B2'); C: CRITERIA CONSTANT=(1,2,EQ,T);", "A1 B2"),
        ("T: TABLE CONSTANT=('A1','B2'); C: CRITERIA CONSTANT=(1,2,NE,T);", "AB 12 -5 7."),
        ("T: TABLE CONSTANT='A?', MASK='?'; C: CRITERIA CONSTANT=(1,2,EQ,T);", "A1 AB"),
        ("T: TABLE CONSTANT='@%', MASK=('?','%','@'); C: CRITERIA CONSTANT=(1,2,EQ,T);", "A1 B2"),
        (
            "K: TCODE DEFAULT=0, TASSIGN=(3,('1',-,'7')), TASSIGN=(3,'-'), TRESET=(3,'2');"
            "VOLUME TCODE=K;"
            "T: TABLE CONSTANT='&', MASK=(,,,'&'); C: CRITERIA CONSTANT=(2,1,EQ,T);",
            "A1 -5",
        ),
        ("T: TABLE CONSTANT='7'; C: CRITERIA VALUE=(1,2,GE,T);", "12 7."),
        ("T: TABLE CONSTANT='7'; C: CRITERIA VALUE=(1,2,GT,T);", "12"),
        ("T: TABLE CONSTANT='7'; C: CRITERIA VALUE=(1,2,LT,T);", "-5"),
        ("T: TABLE CONSTANT='007'; C: CRITERIA VALUE=(1,2,EQ,T);", "7."),
        ("T: TABLE CONSTANT='007'; C: CRITERIA VALUE=(1,2,NE,T);", "12 -5"),
        ("C: CRITERIA CHANGE=(1,1,NE,LAST);", "B2 12 -5 7."),
        ("T: TABLE CONSTANT='!'; C: CRITERIA CONSTANT=(1,1,NE,T), LINENUM=(1,2);", "A1 AB"),
    ],
)
def test_criteria(job, definitions, kept):
    done = job(definitions + "RSELECT TEST=C;", [" " + x for x in "A1 AB B2 12 -5 7.".split()])
    assert done.lines == [kept.split()]


@pytest.mark.parametrize("word, kept", [("AND", ["*X"]), ("OR", ["*A", "*X", "AX"])])
def test_two_criteria(job, word, kept):
    done = job(
        STAR + f"T: TABLE CONSTANT='X'; X: CRI CON=(2,1,EQ,T); RSELECT TEST=(STAR,{word},X);",
        [" *A", " *X", " AX", " AA"],
    )
    assert done.lines == [kept]


def test_a_record_too_short_for_the_field_fails_either_way(job):
    tape = variable(encode([" A", " BB"])) + [MARK]
    assert job("T: TABLE CONSTANT='X'; C: CRI CON=(2,1,NE,T); RSELECT TEST=C;", tape).lines == [
        ["BB"]
    ]


def test_deletion_wins_over_selection(job):
    done = job(
        STAR + "T: TABLE CONSTANT='X'; X: CRI CON=(2,1,EQ,T); RSELECT TEST=STAR; RDELETE TEST=X;",
        [" *A", " *X", " BB"],
    )
    assert done.lines == [["*A"]]


@pytest.mark.parametrize("command, kept", [("BSELECT", ["*A", "B"]), ("BDELETE", ["C", "*D"])])
def test_blocks_are_selected_whole_and_still_counted(job, command, kept):
    tape = labelled(fixed(encode([" *A", " B", " C", " *D"]), per_block=2))
    done = job(f"{STAR} VOLUME LABEL=STANDARD; {command} TEST=STAR;", tape)
    assert (done.troubles, done.lines) == ([], [kept])


@pytest.mark.parametrize(
    "suspend, resume, kept",
    [("NEXT", "NEXT", "A * D"), ("CURRENT", "NEXT", "A D"), ("NEXT", "CURRENT", "A * # D")],
)
def test_suspension(job, suspend, resume, kept):
    done = job(
        f"{STAR}{HASH} RSUSPEND TEST=STAR, BEGIN={suspend}; RRESUME TEST=HASH, BEGIN={resume};",
        ["1A", " *", "1B", " C", " #", " D"],
    )
    assert done.text == kept.replace(" ", "\n") + "\n\f"


def test_a_new_report_ends_a_suspension(job):
    done = job(
        f"{STAR}{HASH} RSUSPEND TEST=HASH, BEGIN=CURRENT; RSTACK TEST=STAR;",
        ["1A", " #", " B", " *", " C"],
    )
    assert done.lines == [["A"], ["*", "C"]]


STACKED = [" *PAY  4711", " *ROOM 12", "1A", " *../x 0815", "1B", "1C"]


def test_delimiters_split_name_and_account_for_reports(job):
    done = job(
        STAR + "RSTACK TEST=STAR, DELIMITER=YES, PRINT=BIN, HRPTNA=(2,5), ACCTINFO=(7,4);"
        "ACCT USER=TRAY, DEPT='WAGES';",
        STACKED,
    )
    assert [(r["number"], r["kind"], r["pages"]) for r in done["reports"]] == [
        (1, "delimiter", 1),
        (2, "data", 1),
        (3, "accounting", 1),
        (4, "delimiter", 1),
        (5, "data", 2),
        (6, "accounting", 1),
    ]
    assert [path.name for path in done.paths] == ["002-PAY.txt", "005-x.txt"]
    assert (done.texts, done.of_kind("delimiter")[0]) == (
        ["A\n\f", "B\n\fC\n\f"],
        "*PAY  4711\n*ROOM 12\n\f",
    )
    words = done.of_kind("accounting")[1].split()
    assert [words[words.index(key) + 1] for key in ("Account", "Department", "Pages")] == [
        "0815",
        "WAGES",
        "2",
    ]


def test_without_delimiter_the_match_opens_its_report(job):
    done = job(STAR + "RSTACK TEST=STAR, HRPTNA=(2,4);", STACKED)
    assert [r["name"] for r in done["reports"]] == ["PAY", "ROOM", "../x"]
    assert done.lines[1] == ["*ROOM 12", "A"]


def test_an_incomplete_report_gets_an_accounting_page_regardless(job):
    done = job(
        "VOLUME LABEL=STANDARD;", labelled(fixed(encode(["1A"] * 3000)), trailer={"count": 1})
    )
    assert "MAY BE INCOMPLETE" in done.of_kind("accounting")[0]


@pytest.mark.parametrize(
    "counts, pages, reports",
    [
        ("HCOUNT=2", "*1J * A B *2K * C", ["*1J * A B", "*2K * C"]),
        ("HCOUNT=1", "*1J *2K C", ["*1J", "*2K C"]),
        ("HCOUNT=1, TCOUNT=1", "*1J A *E *2K C *E", ["*1J A *E", "*2K C *E"]),
    ],
)
def test_banner_pages_split_and_name_reports(job, counts, pages, reports):
    done = job(
        f"{STAR} BANNER TEST=STAR, {counts}, HJOBNO=(2,1), HRPTNA=(3,4);",
        ["1" + x for x in pages.split()],
    )
    assert done.lines == [report.split() for report in reports]
    assert [r["name"] for r in done["reports"]] == ["1 J", "2 K"]


@pytest.mark.parametrize(
    "statement, pages, wanted",
    [
        ("RPAGE TEST=STAR;", "A *", "A - *"),
        ("RPAGE TEST=STAR;", "A B *", "A B *"),
        ("RPAGE TEST=STAR, SIDE=BACK;", "A B *", "A B - *"),
        ("RPAGE TEST=STAR, SIDE=NUBACK;", "A *", "A - - *"),
        ("RPAGE TEST=STAR, WHEN=BOTTOM;", "* A", "* - A"),
        ("ROFFSET TEST=STAR;", "A *", "A - *"),
        ("ROFFSET TEST=STAR; RDELETE TEST=STAR;", "A * B", "A - B"),
        ("RPAGE TEST=STAR, SIDE=BACK; OUTPUT DUPLEX=NO;", "A B *", "A B *"),
    ],
)
def test_pages_are_moved_to_the_side_that_is_asked_for(job, statement, pages, wanted):
    done = job(
        STAR + "OUTPUT DUPLEX=YES;" + statement, ["1" + x for x in pages.split()], format="pdf"
    )
    assert ["".join(words) or "-" for _, words in sides(done.paths[0])] == wanted.split()


def test_rpage_now_moves_the_record_to_the_top_of_a_page(job):
    assert job(STAR + "RPAGE TEST=STAR, WHEN=NOW;", ["1A", "-*", " B"]).text == "A\n\f*\nB\n\f"


DEPARTMENTS = "1PAGE 1 SALES\n A\n1PAGE 2 SALES\n\n1PAGE 1 STOCK\n B\n1PAGE 1 SALES\n"


def test_split_on_text_needs_no_jsl(save, tmp_path):
    done = Answer.of(
        spoolctl(
            "render",
            save(DEPARTMENTS),
            "--split-on",
            "1:PAGE 1 ",
            "--format",
            "text",
            "--out",
            tmp_path,
            "--json",
        )
    )
    assert [report["pages"] for report in done["reports"]] == [2, 1, 1]


def test_split_on_change_names_the_reports_and_ignores_blanks(render):
    done = render(DEPARTMENTS, options="--split-on-change 8:5")
    assert [(r["name"], r["pages"]) for r in done["reports"]] == [
        ("SALES", 2),
        ("STOCK", 1),
        ("SALES", 1),
    ]


def test_select_report_counts_data_reports(job, render):
    done = job(
        STAR + "RSTACK TEST=STAR, DELIMITER=YES, PRINT=BIN; ACCT USER=BIN;",
        STACKED,
        "--select-report 2",
    )
    assert ([r["kind"] for r in done["reports"]], done.lines) == (
        ["delimiter", "data", "accounting"],
        [["B", "C"]],
    )
    done = render(DEPARTMENTS, options="--split-on-change 8:5 --select-report 4")
    assert (done.status, done.errors) == (2, ["no-such-report"])
