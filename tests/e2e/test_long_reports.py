"""What only a long report reaches: the tabular compressor, and writes before its end."""
import random
import resource
import signal

import pytest

from programs import spoolctl, tool

PAGES = 300


def listing():
    chance = random.Random(1)
    lines = []
    for page in range(PAGES):
        lines.append(f"1STOCK {page}")
        lines += [f" {chance.randrange(10**9):09} (BIN) {chance.random():30.9f}" for _ in range(50)]
    return "".join(line + "\n" for line in lines)


def test_a_long_pdf_has_the_text_of_every_page(render):
    source = listing()
    [pdf] = render(source, format="pdf").paths
    tool("qpdf", "--check", pdf)
    shown = tool("pdftotext", "-layout", pdf, "-").split("\f")
    assert [page.split() for page in shown] == [p.split() for p in render(source).text.split("\f")]


@pytest.mark.parametrize("format", ["pdf", "text"])
def test_a_write_that_fails_late_fails_the_command_and_leaves_nothing(save, tmp_path, format):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (300000, 300000))

    out = tmp_path / "out"
    source = save(listing() * 3)
    done = spoolctl("render", source, "--format", format, "--out", out, preexec_fn=limit_files)
    assert done.returncode == 1 and b"File too large" in done.stderr
    assert list(out.iterdir()) == []
