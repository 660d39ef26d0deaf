"""How the time and memory of spoolctl render grow, with ten times the pages or the reports."""
import ledger
from measure import growth_row, limit_row, remove, require, run

FORMATS = {"text": "text", "pdf": "PDF"}
REPORTS = 2000
MOST_MIB = 16


def count_pages(path):
    if path.suffix == ".pdf":
        return int(run("qpdf", "--show-npages", path))
    with path.open("rb") as text:
        return sum(piece.count(b"\f") for piece in iter(lambda: text.read(1 << 20), b""))


def page_rows(bench, format):
    sizes = (ledger.PAGES, 10 * ledger.PAGES)
    commands = [bench.render(ledger.tape(bench.scratch, pages), format) for pages in sizes]
    small, large = bench.medians(*commands)
    yield growth_row(f"{sizes[1]:,} pages to {FORMATS[format]}", large, small)
    for pages, command in zip(sizes, commands):
        peak = command.peak_mib()
        [document] = command.output.iterdir()
        require(count_pages(document) == pages, f"{document.name} does not have {pages} pages")
        remove(command.output)
        yield limit_row(f"peak memory, {pages:,} pages to {FORMATS[format]}", peak, "MiB", MOST_MIB)


def report_rows(bench):
    """Each page is a report, and so a file."""
    sizes = (REPORTS, 10 * REPORTS)
    commands = [
        bench.render(ledger.tape(bench.scratch, pages), "pdf", "--split-on", f"1:{ledger.TITLE}")
        for pages in sizes
    ]
    small, large = bench.medians(*commands)
    peak = commands[1].peak_mib()
    for reports, command in zip(sizes, commands):
        require(len(list(command.output.iterdir())) == reports, f"there are not {reports} reports")
        remove(command.output)
    yield growth_row(f"{sizes[1]:,} reports to PDF", large, small)
    yield limit_row(f"peak memory, {sizes[1]:,} reports to PDF", peak, "MiB", MOST_MIB)


def rows(bench):
    for format in FORMATS:
        yield from page_rows(bench, format)
    yield from report_rows(bench)
