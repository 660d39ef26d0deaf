"""Listings as text files, however they were saved."""
import pytest

ASA = "1Größe\n0Total\n\n+_____\n1Último\n"
FORM_FEED = "Größe\n\nTotal\n_____\n\fÚltimo\n"
TEXT = "Größe\n\nTotal\n_____\n\fÚltimo\n\f"


@pytest.mark.parametrize("listing", [ASA, FORM_FEED], ids=["asa", "form-feed"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"], ids=["lf", "crlf", "cr"])
@pytest.mark.parametrize(
    "mark, codec",
    [
        ("", "utf-8"),
        ("\ufeff", "utf-8"),
        ("", "latin-1"),
        ("\ufeff", "utf-16-le"),
        ("\ufeff", "utf-16-be"),
        ("", "utf-16-le"),
        ("\ufeff", "utf-32-le"),
    ],
)
def test_encodings_and_line_ends(render, listing, end, mark, codec):
    done = render((mark + listing.replace("\n", end)).encode(codec))
    assert (done.troubles, done.text) == ([], TEXT)


def test_ebcdic_text_with_new_lines(inspect, render):
    image = ASA.replace("\n", "\x85").replace("Total", "Total   ").encode("cp037")
    assert (inspect(image)["container"], render(image).text) == ("text", TEXT)


@pytest.mark.parametrize(
    "listing, text",
    [
        ("Name  \r____:_\nnext\n", "Name:_\nnext\n\f"),
        ("B\bBo\bol\bld\bd _\bx\n", "Bold _\n\f"),
        ("a\tb\n12345678\tc\n", "a       b\n12345678        c\n\f"),
        ("one\ftwo\f\fthree", "one\n\ftwo\n\f\fthree\n\f"),
        ("\f\fone\n\f\f", "one\n\f"),
        ("x\n" * 66 + "\fy\n", "x\n" * 66 + "\fy\n\f"),
        ("x\n" * 67, "x\n" * 66 + "\fx\n\f"),
        ("  indented\n  throughout\n", "  indented\n  throughout\n\f"),
        ("1. first\n2. second\n3. third\n", "1. first\n2. second\n3. third\n\f"),
        ("one\r\ntwo\r\n\x1a", "one\ntwo\n\f"),
        ("@@@@@@@@\n@@ 1\n", "@@@@@@@@\n@@ 1\n\f"),
        ("BALANCES\n 12.50\n-13.75\n", "BALANCES\n 12.50\n-13.75\n\f"),
        ("1,Smith\n2,Jones\n", "1,Smith\n2,Jones\n\f"),
        ("TOTAL\r_______\fNEXT\r____\f", "TOTAL__\n\fNEXT\n\f"),
        ("no line end", "no line end\n\f"),
        ("Привет, мир\nещё 𝄞\n", "Привет, мир\nещё 𝄞\n\f"),
    ],
)
def test_controls_within_text(render, listing, text):
    done = render(listing)
    assert (done.troubles, done.text) == ([], text)


def test_text_output_reads_back_as_itself(render):
    text = "\n\nA\n\n\f\f" + "B\n" * 66 + "\fC\n\f"
    assert render(text).text == text


def test_a_long_file_is_not_broken_where_it_is_read_in_pieces(render):
    text = "".join(f"línea {i} 𝄞\n" + "\f" * (i % 50 == 49) for i in range(30000))
    for codec in "utf-8", "utf-16":
        assert render(text.encode(codec)).text == text


def test_a_byte_that_is_not_utf8_after_all_is_a_warning(render):
    done = render("plain line\n".encode() * 40000 + b"caf\xe9\n")
    assert done.text.endswith("café\n\f") and done.finding("bad-encoding")["record"] == 40001


def test_an_n_is_not_taken_for_ebcdics_plus(render):
    done = render("1A\n B\nNC\n D\n")
    assert (done.text, done.troubles) == ("A\nB\nC\nD\n\f", ["invalid-control"])
    assert done.finding("invalid-control")["offset"] == 6


@pytest.mark.parametrize("option", ["--split-on 1:ACME", "--split-on-change 6:1"])
def test_a_form_feed_takes_no_column_when_reports_are_split(render, option):
    answer = render("ACME 1\nA\n\fACME 2\nB\n", options=option)
    assert answer.texts == ["ACME 1\nA\n\f", "ACME 2\nB\n\f"]
