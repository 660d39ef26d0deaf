"""spoolctl render of the ledger, beside the usual tools for the same work."""
import ledger
from measure import Command, limit_row, require, run, speed_row


def text_rows(bench, tape):
    ours = bench.render(tape, "text")
    extracted, converted = bench.scratch / "hetget.txt", bench.scratch / "dd.txt"
    seconds, hetget, dd = bench.medians(
        ours,
        Command(["hetget", "-a", tape, extracted, 1], extracted),
        Command(["dd", f"if={tape}", f"of={converted}", "bs=1M", "conv=ascii"], converted),
    )
    [text] = ours.output.iterdir()
    # hetget leaves the carriage control in the first column.
    theirs = ledger.as_text(extracted.read_text().splitlines())
    require(text.read_text() == theirs, "our text is not what hetget extracts")
    yield speed_row("tape to text", seconds, "hetget -a", hetget, least=3.5)
    yield speed_row("tape to text", seconds, "dd conv=ascii", dd)


def check_pdf(pdf, text):
    run("qpdf", "--check", pdf)
    require(int(run("qpdf", "--show-npages", pdf)) == ledger.PAGES, "the PDF's page count is wrong")
    pages = text.split("\f")
    for number in (1, ledger.PAGES // 2, ledger.PAGES):
        shown = run("pdftotext", "-layout", "-f", number, "-l", number, pdf, "-")
        require(shown.split() == pages[number - 1].split(), f"page {number} of the PDF is wrong")


def pdf_rows(bench, tape):
    """enscript is given the easier work: from plain text, and to PostScript without compression."""
    text = ledger.as_text(ledger.records(ledger.PAGES))
    listing, postscript = bench.scratch / "ledger.txt", bench.scratch / "enscript.ps"
    listing.write_text(text[:-1])
    ours = bench.render(tape, "pdf")
    options = "--quiet --no-header --landscape --media=Letter --font=Courier7".split()
    seconds, enscript = bench.medians(
        ours, Command(["enscript", *options, "--output", postscript, listing], postscript)
    )
    [pdf] = ours.output.iterdir()
    check_pdf(pdf, text)
    pages = postscript.read_bytes().count(b"\n%%Page: ")
    require(pages == ledger.PAGES, f"enscript made {pages} pages")
    yield speed_row("tape to PDF", seconds, "enscript", enscript, least=5)
    yield limit_row("size of the PDF", pdf.stat().st_size / 1e6, "MB", 40)


def rows(bench):
    tape = ledger.tape(bench.scratch)
    yield from text_rows(bench, tape)
    yield from pdf_rows(bench, tape)
