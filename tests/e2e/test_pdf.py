"""PDF output, as qpdf and Poppler see it."""
import json
import re

import pytest

import tapes
from pdfs import sides
from programs import tool
from tapes import BLOCKS, TEXT, labelled, labelled_file, volume


@pytest.fixture
def pdf(render):
    def call(*volumes, options=""):
        done = render(*volumes, options=options, format="pdf")
        tool("qpdf", "--check", done.paths[0])
        return done.paths[0]

    return call


def pixels(path, tmp_path):
    tool("pdftoppm", "-r", "50", "-singlefile", path, tmp_path / "page")
    data = (tmp_path / "page.ppm").read_bytes().split(b"\n", 3)[3]
    return list(zip(data[0::3], data[1::3], data[2::3]))


def test_the_text_can_be_searched_page_by_page(pdf):
    found = tool("pdftotext", "-layout", pdf(labelled(BLOCKS)), "-")
    assert [page.split() for page in found.split("\f")] == [
        page.split() for page in TEXT.split("\f")
    ]


def test_characters_stand_on_their_lines_and_in_their_columns(pdf):
    boxes = sides(pdf("1A\n B\n-          C\n2  ←←  D\n"))[0][1]
    line = boxes["B"][1] - boxes["A"][1]
    assert [round((boxes[w][1] - boxes["A"][1]) / line) for w in "CD"] == [4, 6]
    assert [round((boxes[w][0] - boxes["A"][0]) / 7.2, 1) for w in "CD"] == [10, 6]


def test_text_cannot_break_out_of_its_string(pdf):
    text = r")Tj(\) \\ (( Größe € ≠"
    assert tool("pdftotext", "-layout", pdf(text), "-").split() == text.split()


def test_parentheses_show_whether_or_not_they_pair_off(pdf):
    shapes = ["(A)", "((A)(B))", "(A", "A)", ")A(", "(A))(", "(A\\)", "A\\", "\\101", ")Tj("]
    text = "".join(f"X{shape}\nX{'.' * 40}{shape}\n" for shape in shapes)
    assert tool("pdftotext", "-layout", pdf(text), "-").split() == text.split()


def test_every_overstrike_is_drawn(pdf, tmp_path):
    def ink(listing):
        return sum(255 - pixel[0] for pixel in pixels(pdf(listing), tmp_path))

    once, twice, thrice = (ink("1" + "\n+".join(c * 100 for c in "O/-"[:n])) for n in (1, 2, 3))
    assert once < twice < thrice


@pytest.mark.parametrize("columns, lines", [(132, 66), (204, 66), (132, 200), (2000, 66)])
def test_wide_and_long_pages_are_scaled_to_fit(pdf, columns, lines):
    listing = "".join(f"L{n:<{columns - 2}}R\n" for n in range(lines))
    path = pdf(
        listing if columns < 999 else "L0\n" + "W" * columns + "\n" * 64 + "L65\n",
        options=f"--lines {lines}",
    )
    [((width, height), found)] = sides(path)
    assert {"L0", f"L{lines - 1}"} <= set(found)
    for left, top, right, bottom in found.values():
        assert 0 < left and right < width and 0 < top and bottom < height
    assert max(box[2] for box in found.values()) > width / 4


def test_green_bar_paper_is_green_and_plain_is_not(pdf, tmp_path):
    def green(paper):
        page = pixels(pdf(labelled(BLOCKS), options=f"--paper {paper}"), tmp_path)
        return sum(g > r + 10 for r, g, _ in page) / len(page)

    assert green("plain") == 0 and 0.35 < green("greenbar") < 0.55


def test_title_and_bookmarks_come_from_the_labels(pdf):
    path = pdf(
        volume(labelled_file(BLOCKS[:2], name="PAY(1)", ends="EOV")),
        volume(labelled_file(BLOCKS[2:], name="PAY(1)", section=2), serial="VOL002"),
    )
    info = tool("pdfinfo", path)
    assert re.search(r"Title: +PAY\(1\)\n", info) and "volume VOL001, created 1985-05-03" in info
    outlines = json.loads(tool("qpdf", "--json", "--json-key=outlines", path))["outlines"]
    assert [(o["title"], o["destpageposfrom1"]) for o in outlines] == [
        ("PAY(1), volume VOL001", 1),
        ("PAY(1), volume VOL002", 2),
    ]


def test_streams_are_compressed(pdf):
    lines, text = tapes.listing(pages=50, lines=60)
    assert pdf("\n".join(lines)).stat().st_size < len(text) * 0.7


def test_a_character_that_the_fonts_lack_is_a_finding(render):
    assert set(render("Привет\n", format="pdf").troubles) == {"missing-glyph"}
    assert render("Привет\n").troubles == []
