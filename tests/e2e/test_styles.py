"""PostScript and PCL, printer models, separator pages and fonts."""
import re

import pytest

from pdfs import sides
from programs import spoolctl, tool

LISTING = "1ONE (a) \\ é\n TWO\n1THREE\n"
FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf"


def test_ghostscript_reads_the_postscript(render, tmp_path):
    done = render(LISTING, options="--pcc ansi", format="postscript")
    tool("ps2pdf", done.paths[0], tmp_path / "out.pdf")
    words = [list(words) for _, words in sides(tmp_path / "out.pdf")]
    assert words == [["ONE", "(a)", "\\", "é", "TWO"], ["THREE"]]


def test_pcl_has_one_eject_for_each_page(render):
    pcl = render(LISTING, options="--pcc ansi --media a4", format="pcl").paths[0].read_bytes()
    text = re.sub(rb"\x1b(E|[!-/][^A-Z]*[A-Z])|@PJL.*\n", b"", pcl)
    assert re.search(rb"\x1b&l26[Aa]", pcl)
    assert [b"".join(page.split()) for page in text.split(b"\f")] == [
        b"ONE(a)\\\xe9TWO",
        b"THREE",
        b"",
    ]


@pytest.mark.parametrize(
    "options, size, spacing",
    [
        ("--model ibm1403", (1071, 792), 12),
        ("--model ibm1403 --lpi 8", (1071, 792), 9),
        ("--model xerox9700", (792, 612), 72 / 8.1),
    ],
)
def test_a_model_sets_the_paper_and_the_spacing(render, options, size, spacing):
    found, words = sides(render(LISTING, options="--pcc ansi " + options, format="pdf").paths[0])[0]
    assert found == size
    assert words["TWO"][1] - words["ONE"][1] == pytest.approx(spacing, abs=0.05)


def test_the_rca_leaves_blank_what_its_drum_lacks(render):
    done = render("1AbC{1\n", options="--pcc ansi --model rca70/242")
    assert (done.lines, set(done.troubles)) == ([["A C 1"]], {"missing-glyph"})


def test_a_separator_has_the_name_in_block_letters(render):
    pages = render(LISTING, options="--pcc ansi --separator --name HI").text.split("\f")
    assert pages[0].count("H") > 15 and pages[0].count("I") > 10 and pages[1].startswith("ONE")


def test_a_font_is_embedded_as_a_subset(render):
    done = render("1Ωμέγα Жук\n 漢\n", options=f"--pcc ansi --font {FONT}", format="pdf")
    assert {"Ωμέγα", "Жук"} <= set(sides(done.paths[0])[0][1])
    assert re.search(r"[A-Z]{6}\+.* yes +yes +yes", tool("pdffonts", done.paths[0]))
    assert (
        done.troubles == ["missing-glyph"] and "U+6F22" in done.finding("missing-glyph")["message"]
    )


def test_a_printers_font_spares_its_jobs_the_warning(idle_daemon, tmp_path):
    daemon = idle_daemon.start(f"[printer p]\nuri = file://{tmp_path}/p\nfont = {FONT}\n")
    job = daemon.settled(daemon.submit("1Жук 漢\n".encode(), "pcc=ansi"))
    assert [f["message"].count("U+6F22") for f in job["findings"] if f["severity"] != "info"] == [1]


@pytest.mark.parametrize("flag, value", [("--model", "x"), ("--font", __file__), ("--lpi", "7")])
def test_a_bad_style_is_refused(save, tmp_path, flag, value):
    done = spoolctl("render", save(LISTING), "--out", tmp_path / "out", flag, value)
    assert done.returncode == 2 and value.encode() in done.stderr
