"""OUTPUT, PDE and CME: where things go on paper."""
import pytest
from pytest import approx

from pdfs import sides
from programs import tool

TEN = ["1AAAAAAAAAA", " BBBBBBBBBB"]


@pytest.fixture
def paper(job):
    return lambda statements, lines=TEN: sides(job(statements, lines, format="pdf").paths[0])


def measures(side):
    """The page's size, the left edge in inches, and characters and lines to the inch."""
    size, words = side
    a, b = words["A" * 10], words["B" * 10]
    return (
        size,
        approx(a[0] / 72, abs=0.005),
        approx(720 / (a[2] - a[0]), abs=0.05),
        approx(72 / (b[3] - a[3]), abs=0.05),
    )


WIDE, TALL = (792, 612), (612, 792)


@pytest.mark.parametrize(
    "number, wanted",
    enumerate(
        [
            (WIDE, 0.66, 13.6, 8.1),
            (WIDE, 0.5, 15, 8.1),
            (WIDE, 0.66, 13.6, 10.7),
            (WIDE, 0.5, 15, 10.7),
            (WIDE, 0.5, 10, 6),
            (TALL, 0.58, 13.6, 8.1),
            (TALL, 0.5, 12, 6),
            (TALL, 0.5, 10, 6),
            (WIDE, 0.25, 20, 10),
            (TALL, 0.51, 17.6, 12.5),
            (TALL, 0.5, 20, 12.5),
            ((1008, 612), 0.66, 13.6, 8.1),
            ((612, 1008), 0.58, 13.6, 8.1),
        ],
        1,
    ),
)
def test_the_standard_formats(paper, number, wanted):
    assert measures(paper(f"OUTPUT FORMAT=FMT{number};")[0]) == wanted


@pytest.mark.parametrize(
    "statements, wanted",
    [
        ("", (WIDE, 0.66, 13.6, 8.1)),
        (
            "P: PDE PMODE=PORTRAIT, BEGIN=(1 IN,2.54CM), FONTS=P07TYA; OUTPUT FORMAT=P;",
            (TALL, 1, 12, 6),
        ),
        ("P: PDE FONTS=((L0512A,4)); OUTPUT FORMAT=P;", (WIDE, 0.66, 10, 4)),
        ("P: PDE FONTS=((L0512A,100,DOTS)); OUTPUT FORMAT=P;", (WIDE, 0.66, 10, 3)),
        ("OUTPUT FORMAT=FMT5; LINE MARGIN=11;", (WIDE, 1.5, 10, 6)),
        ("LINE MARGIN=(1,IN);", (WIDE, 1.66, 13.6, 8.1)),
        ("OUTPUT PAPERSIZE=USLEGAL;", ((1008, 612), 0.66, 13.6, 8.1)),
        ("OUTPUT FORMAT=FANFOLD;", ((1071, 792), 0.8375, 10, 6.29)),
    ],
)
def test_a_jobs_own_layout(paper, statements, wanted):
    assert measures(paper(statements)[0]) == wanted


def test_several_pages_to_a_side(job):
    statements = "P: PDE FONTS=L0912A, BEGIN=(1,1), BEGIN=(1,6); OUTPUT FORMAT=P;"
    done = job(statements, ["1A", "1B", "1C"], format="pdf")
    (_, first), (_, second) = sides(done.paths[0])
    assert [round(box[0]) for box in (first["A"], first["B"], second["C"])] == [72, 432, 72]
    assert (done["reports"][0]["pages"], job(statements, ["1A", "1B", "1C"]).text) == (
        3,
        "A\n\fB\n\fC\n\f",
    )


def test_a_page_too_big_for_its_format_is_scaled_and_not_clipped(paper):
    [((width, height), words)] = paper(
        "OUTPUT FORMAT=FMT8;", ["1" + "W" * 132] + [" x"] * 64 + [" END"]
    )
    assert words["W" * 132][2] < width and words["END"][3] < height + 1


FONTS = "P: PDE FONTS=(L0512A,L0912A,L05BOA); OUTPUT FORMAT=P;"


def test_the_font_index_chooses_the_font_and_is_not_printed(job):
    lines = ["11ONE", " 2TWO", " 3BLD", " 9DEF"]
    done = job(FONTS + "LINE FONTINDEX=1;", lines, format="pdf")
    words = sides(done.paths[0])[0][1]
    assert [round(words[w][2] - words[w][0], 1) for w in ("ONE", "TWO", "BLD", "DEF")] == [
        21.6,
        10.8,
        21.6,
        21.6,
    ]
    assert "<b>BLD</b>" in tool("pdftohtml", "-stdout", "-xml", done.paths[0])
    assert job(FONTS + "LINE FONTINDEX=(1,ZERO), DATA=(2,9);", lines).lines == [
        ["ONE", "TWO", "BLD", "DEF"]
    ]


def test_merge_fills_the_blanks_of_a_line_in_another_font(job):
    done = job(
        FONTS + "LINE FONTINDEX=1, OVERPRINT=MERGE;", ["11AA    AA", "+2XX BB"], format="pdf"
    )
    words = sides(done.paths[0])[0][1]
    assert set(words) == {"AA", "BB"} and words["BB"][2] - words["BB"][0] == approx(7.2, abs=0.1)


def test_a_missing_font_format_or_cme_is_named_and_the_text_prints(job):
    for statements, name in [
        ("P: PDE FONTS=(UN111B); OUTPUT FORMAT=P;", "UN111B"),
        ("OUTPUT FORMAT=PDE9;", "PDE9"),
        ("OUTPUT MODIFY=CME9;", "CME9"),
    ]:
        done = job(statements, TEN)
        assert name in done.finding("missing-resource")["message"] and done.lines == [
            ["A" * 10, "B" * 10]
        ]


def test_a_font_table_beside_the_jsl_adds_fonts(paper, save):
    save("# ours\r\nun111b\t8 5 14 bold\r\n", "fonts.tab")
    assert measures(paper("P: PDE FONTS=UN111B; OUTPUT FORMAT=P;")[0]) == (WIDE, 0.66, 8, 5)


@pytest.mark.parametrize(
    "cme, text",
    [
        ("LINE=1, POSITION=3, CONSTANT='xy'", "AAxyA\nBBBBB\n"),
        ("LINE=(2,3), CONSTANT=(2)'*'", "AAAAA\n**BBB\n**\n**\n"),
        ("LINE=(1,-), POS=7, CON='|'", "AAAAA |\nBBBBB |\n"),
        ("L1P2'x'L2P4(2)' '", "AxAAA\nBBB\n"),
        ("L1-P5X'5C'", "AAAA*\nBBBB*\n"),
    ],
)
def test_cme_constants_replace_text_on_every_page(job, cme, text):
    assert (
        job(f"M: CME {cme}; OUTPUT MODIFY=M;", ["1AAAAA", " BBBBB"] * 2).text == (text + "\f") * 2
    )


def test_a_cme_changes_font_within_a_line(paper):
    words = paper(FONTS + "M: CME L1P5F2P9F1; OUTPUT MODIFY=M;", ["1AAA BBB CCC"])[0][1]
    assert [round((words[w][0] - words["AAA"][0]), 1) for w in ("BBB", "CCC")] == [28.8, 43.2]


def test_pages_are_numbered_in_each_report(job):
    done = job(
        "OUTPUT NUMBER=(0,2,6); T: TABLE CONSTANT='*'; C: CRI CON=(1,1,EQ,T); RSTACK TEST=C;",
        ["1A", "1B", "1*", "1D"],
    )
    assert done.texts == ["A\n\fB\n     1\n\f", "*\n\fD\n     1\n\f"]


def test_copies_collation_and_duplex_go_with_the_report(job):
    done = job("OUTPUT COPIES=3, COLLATE=NO, DUPLEX=YES;", TEN, format="pdf")
    assert [done["reports"][0][key] for key in ("copies", "collate", "duplex", "pages")] == [
        3,
        False,
        True,
        1,
    ]
    assert b"/Duplex/DuplexFlipLongEdge" in done.paths[0].read_bytes()


@pytest.mark.parametrize(
    "output, wanted",
    [
        ("COVER=FRONT", "A B"),
        ("COVER=(FRONT,SEP)", "- A B"),
        ("COVER=BACK", "A B -"),
        ("COVER=FRONT, DUPLEX=YES", "A - B"),
        ("COVER=(BOTH,SEP), DUPLEX=YES", "- - A B - -"),
    ],
)
def test_covers_are_sheets_of_their_own(paper, output, wanted):
    assert [
        "".join(words) or "-" for _, words in paper(f"OUTPUT {output};", ["1A", "1B"])
    ] == wanted.split()


def test_shift_moves_front_and_back_apart(paper):
    found = paper("OUTPUT FORMAT=FMT8, DUPLEX=YES, SHIFT=YES;", ["1A", "1A"])
    assert [round(words["A"][0]) for _, words in found] == [54, 18]
