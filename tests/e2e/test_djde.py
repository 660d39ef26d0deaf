"""DJDEs: parameters that come in the data."""
import pytest

from pages import placed
from pdfs import sides
from tapes import MARK, encode

IDEN = "IDEN PREFIX='$DJDE$', OFFSET=1, SKIP=8;"
STACK = "TS: TABLE CONSTANT='*'; STAR: CRI CON=(1,1,EQ,TS); RSTACK TEST=STAR, DELIMITER=YES;"


@pytest.fixture
def dynamic(job):
    """'$' at the start of a line stands for the prefix, behind a control that must be ignored."""

    def call(lines, statements="", **options):
        return job(
            IDEN + STACK + statements,
            ["1$DJDE$ " + x[1:] if x[0] == "$" else x for x in lines],
            **options,
        )

    return call


@pytest.mark.parametrize(
    "records",
    [
        ["$DATA=(2,2),COPIES=2,END;"],
        ["$DATA=(2,2) COPIES=2 END,;"],
        ["$DATA=(2,2),", "$COPIES=2,;", "$END;"],
        ["$DATA=(2,;", "$2),COP=2;  ignored", "$C A COMMENT, WITH END IN IT;", "$END"],
        ["$data=(2,2),FORM=NO,copies=2,end; 00000100"],
        ["$DEPT='A;B END',DATA=(2,2),COPIES=2,END;"],
    ],
)
def test_packets_as_programs_write_them(dynamic, records):
    done = dynamic(records + ["1ABCD"])
    assert (done.troubles, done.text, done["reports"][0]["copies"]) == ([], "BC\n\f", 2)


def test_a_packet_acts_only_at_its_end(dynamic):
    assert dynamic(["1ABC", "$DATA=(2,9),;", " ABC", "$END;", " ABC"]).text == "ABC\nABC\nBC\n\f"


def test_record_parameters_act_on_the_next_record(dynamic):
    done = dynamic(
        [
            "1A",
            "$ASSIGN=(2,(5,7)),OVERPRINT=IGNORE,END;",
            "2B",
            "+ X",
            "2C",
            "3D",
            "$BOF=15,TOF=2,END;",
            " E",
        ]
    )
    assert placed(done.text) == {"A": (1, 1), "B": (1, 5), "C": (1, 7), "D": (1, 20), "E": (2, 2)}


def test_page_parameters_act_on_an_empty_page_or_else_the_next(dynamic):
    cme = "M: CME L1P5'#M#';"
    assert dynamic(["1A", "$MODIFY=M,END;", " B", "1C"], cme).text == "A\nB\n\fC   m\n\f"
    assert dynamic(["1A", "1", "$MODIFY=M,END;", " B"], cme).text == "A\n\f    m\nB\n\f"


def test_the_layout_changes_between_pages(dynamic):
    done = dynamic(
        [
            "1A",
            "$BEGIN=(1,2),FORMAT=FMT8,MARGIN=11,END;",
            " B",
            "1C",
            "$PMODE=LANDSCAPE,END;",
            "1D",
        ],
        format="pdf",
    )
    found = sides(done.paths[0])
    assert [(size[0], round(min(b[0] for b in words.values()))) for size, words in found] == [
        (792, 48),
        (612, 216),
        (792, 216),
    ]


def test_side_duplex_and_numbers(dynamic):
    done = dynamic(
        ["$DUPLEX=YES,NUMBER=(7,1,9),END;", "1A", "$SIDE=NUFRONT,END;", "1B"], format="pdf"
    )
    assert [sorted(words) for _, words in sides(done.paths[0])] == [["7", "A"], [], ["8", "B"]]


def test_changes_last_until_the_report_ends(dynamic):
    done = dynamic(["$DATA=(2,9),COPIES=4,END;", "1ABC", " *", "1ABC"])
    assert (done.texts, [r["copies"] for r in done["reports"]]) == (["BC\n\f", "ABC\n\f"], [4, 1])


def test_other_copies_in_the_middle_of_a_report_split_it_and_none_leave_pages_out(dynamic):
    lines = ["1A", "$COPIES=0,END;", "1B", "$COPIES=2,END;", "1C"]
    done = dynamic(lines)
    assert (done.lines, [r["copies"] for r in done["reports"]]) == ([["A"], ["C"]], [1, 2])
    done = dynamic(lines, options="--copies 5")
    assert (done.lines, done["reports"][0]["copies"]) == ([["A", "B", "C"]], 5)


JOBS = "W: VFU ASSIGN=(1,5), TOF=5; 2UPLONG: JOB; LINE VFU=W, DATA=(2,9); IDEN PREFIX='OTHER';"


def test_a_switch_of_job_waits_for_the_page_and_the_old_form_ends_it(dynamic):
    done = dynamic(
        [
            "1xA",
            "$JDE=2UPLONG,END;",
            " xB",
            "1xC",
            "-",
            "-",
            "1xD",
            "$DATA=(1,9),END;",
            " xE",
            " *",
            "1xF",
        ],
        jobs=JOBS,
    )
    assert [placed(text) for text in done.texts] == [
        {"xA": (1, 1), "xB": (1, 2), "C": (2, 1), "D": (3, 5), "xE": (3, 6)},
        {"xF": (1, 1)},
    ]


def test_the_packets_own_parameters_override_the_job_that_it_names(dynamic):
    assert dynamic(["$DATA=(3,9),JDE=2UPLONG,END;", "1xyA"], jobs=JOBS).text == "\n\n\n\nA\n\f"


@pytest.mark.parametrize("where", ["same-file", "beside"])
def test_a_switch_of_library_lasts_for_later_jobs(dynamic, save, where):
    other = (
        "OTHER: JDL; V: VFU ASSIGN=(1,1); LINE VFU=V; ACCT USER=NONE;"
        "A: JOB; LINE DATA=(2,9); B: JOB; LINE DATA=(3,9);"
    )
    if where == "beside":
        save(other + "END;", "more.jsl")
    done = dynamic(
        ["$JDL=OTHER,JDE=A,END;", "1xyz", "$JDE=B,END;", "1xyz"],
        jobs="END;" + other if where == "same-file" else "",
    )
    assert (done.troubles, done.text) == ([], "yz\n\fz\n\f")


def test_a_change_of_code_leaves_the_prefix_its_bytes(job):
    records = [
        " $DJDE$ JDE=ASC,END;".encode("cp037"),
        b"1ABC",
        " $DJDE$ ".encode("cp037") + b"DATA=(2,9),END;",
        b" ABC",
    ]
    done = job(
        IDEN + "RECORD STRUCTURE=U; VOLUME CODE=EBCDIC; LINE PCCTYPE=ANSI;",
        records + [None],
        jobs="ASC: JOB; VOLUME CODE=ASCII;",
    )
    assert done.text == "ABC\nBC\n\f"


def test_a_packet_straight_after_another_is_ignored_with_a_warning(dynamic):
    done = dynamic(["$COPIES=2,END;", "$COPIES=3,END;", "1A"])
    assert (done["reports"][0]["copies"], done.troubles, done.status) == (2, ["djde"], 0)


def test_resources_and_messages_are_findings_with_their_record(dynamic):
    done = dynamic(
        ["1A", "$FORMS=1099INT,LOGO=(SEAL,1,1),FONTS=(XX1),OTEXT='LOAD BLUE',FEED=AUX,END;", "1B"]
    )
    messages = " ".join(f["message"] for f in done["findings"] if f["record"] == 2)
    assert all(word in messages for word in ("1099INT", "SEAL", "XX1", "LOAD BLUE", "FEED"))
    assert (done.status, done.lines) == (0, [["A", "B"]])


@pytest.mark.parametrize(
    "fault", ["COPYS=2", "JDE=NOPE", "JDL=NOPE", "BOF=999", "DEPT='OPEN", "(("]
)
@pytest.mark.parametrize(
    "policy, status, lines",
    [
        ("STOP", 1, [["A"], ["xB", "C"], ["D"]]),
        ("CONTINUE", 0, [["A"], ["xB", "C"], ["D"]]),
        ("ABORT", 1, [["A"], ["D"]]),
    ],
)
def test_a_faulty_djde_follows_abnormal(dynamic, fault, policy, status, lines):
    done = dynamic(
        ["1A", " *", "1xB", "1", "$DATA=(2,9),;", f"${fault}", "$END;", " xC", " *", "1D"],
        f"ABNORMAL ERROR={policy};",
    )
    assert (done.status, done.lines, done.finding("djde")["record"]) == (status, lines, 6)
    assert fault in done.of_kind("djde")[0]
    assert [r["number"] for r in done["reports"]] == list(range(1, len(done["reports"]) + 1))


@pytest.mark.parametrize(
    "lines, words",
    [
        (["1A", "$COPIES=2,;", " B"], "no END"),
        (["1A", "$COPIES=2,END;", " *", "1B"], "report ended first"),
    ],
)
def test_a_packet_that_never_acts_is_a_finding(dynamic, lines, words):
    found = dynamic(lines).finding("djde")
    assert words in found["message"] and found["record"] == 2


def test_oprinfo_prints_the_packets(dynamic):
    assert dynamic(["$COPIES=2,END;", "1A"], "IDEN OPRINFO=YES;").of_kind("djde") == [
        "$DJDE$ COPIES=2,END;\n\f"
    ]


HEAD = "TH: TABLE CONSTANT='%'; HEAD: CRI CON=(1,1,EQ,TH);"


def data_reports(done):
    return [report for report in done["reports"] if report["kind"] == "data"]


def test_abort_drops_only_its_own_report_when_banners_divide_them(dynamic):
    done = dynamic(
        ["1%AAA", "1a", "$BAD=1,END;", "1%BBB", "1b", "1%CCC", "1c"],
        HEAD + "BANNER TEST=HEAD,HCOUNT=1; ABNORMAL ERROR=ABORT;",
    )
    assert done.lines == [["%BBB", "b"], ["%CCC", "c"]]


def test_a_packet_after_the_last_trailer_belongs_to_the_next_report(dynamic):
    done = dynamic(
        ["1%AAA", "1a", "1%END", "$COPIES=3,END;", "1%BBB", "1b", "1%END"],
        HEAD + "BANNER TEST=HEAD,HCOUNT=1,TCOUNT=1;",
    )
    assert [report["copies"] for report in data_reports(done)] == [1, 3]


def test_a_leading_packet_does_not_name_the_report(dynamic):
    done = dynamic(
        ["$COPIES=2,END;", "1%ALPHA", " a", "1%BETA"],
        HEAD + "RSTACK TEST=HEAD,DELIMITER=NO,HRPTNA=(2,6);",
    )
    assert [report["name"] for report in data_reports(done)] == ["ALPHA", "BETA"]


def test_a_job_that_is_switched_to_deletes_blocks_at_once(job):
    blocks = [
        encode([line])[0].ljust(133, b"\x40")
        for line in [" $DJDE$ JDE=B,END;", "1A", " %DROP", " B"]
    ]
    done = job(IDEN + HEAD, blocks + [MARK, MARK], jobs="B: JOB; BDELETE TEST=HEAD;")
    assert set(placed(done.text)) == {"A", "B"}


@pytest.mark.parametrize("packet", ["END,COPIES=2;", "COPIES=2,DEPT='X'END;"])
def test_no_parameter_is_lost_beside_end(dynamic, packet):
    assert dynamic(["$" + packet, "1A"])["reports"][0]["copies"] == 2


def test_a_font_called_c_is_no_comment_in_a_continued_list(dynamic):
    done = dynamic(["$FONTS=(L0112B,;", "$C,P0612A),COPIES=2,END;", "1A"])
    assert done["reports"][0]["copies"] == 2


@pytest.mark.parametrize(
    "lines, statements, words",
    [
        (["$TOF=70,END;", "1A"], "", "TOF 70 is below BOF"),
        (["1A", "1B", "$COLLATE=NO,END;", "1C"], "", "COLLATE cannot change"),
        (["$JDE=B,END;", "1A"], "", "another RECORD LENGTH"),
        (["1A", " %", " B"], HEAD + "RSUSPEND TEST=HEAD;", "no RRESUME"),
        (
            ["1%A", "$DATA=(3,9),END;", "1xxa", "1HEAD", " %B"],
            HEAD + "BANNER TEST=HEAD,HCOUNT=1;",
            "Restore DATA",
        ),
    ],
)
def test_what_cannot_be_done_is_said(dynamic, lines, statements, words):
    done = dynamic(lines, statements, jobs="B: JOB; RECORD LENGTH=20;")
    assert any(words in finding["message"] for finding in done["findings"])


@pytest.mark.parametrize("packet", ["SIDE=NUBACK,COPIES=1", "COPIES=1,SIDE=NUBACK"])
def test_a_side_and_a_new_sheet_combine_in_either_order(dynamic, packet):
    done = dynamic(["1A", f"${packet},END;", "1B"], "OUTPUT DUPLEX=YES;", format="pdf")
    assert [len(sides(path)) for path in done.paths] == [4]
