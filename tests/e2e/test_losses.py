"""Whatever is left out of the pages is said, and a set reads as its files would on one volume."""
import gzip
import struct

import pytest

from programs import ROOT
from tapes import BLOCKS, MARK, RECORDS, Flagged, aws, decimal, encode, fixed, labelled
from tapes import labelled_file, simh, variable, volume
from test_host_power import lines as power_blocks
from test_host_power import tape as power_tape

END = [MARK, MARK]
SWITCH = """A: JDL; T: TABLE CONSTANT='Z'; C: CRITERIA CONSTANT=(0,1,EQ,T);
IDEN PREFIX='DJDE', OFFSET=1, SKIP=6; DFLT: JOB; J2: JOB; BDELETE TEST=C; END;"""


@pytest.mark.parametrize("second", [b"", b"\xfe\x01\x13" * 50])
def test_an_unreadable_volume_after_a_change_of_job(render, save, second):
    blocks = fixed(encode([" DJDE JDE=J2,END;"]) + RECORDS)
    first = volume(labelled_file(blocks, ends="EOV"))
    done = render(first, second, options=f"--jdl {save(SWITCH)}")
    assert "volume-missing" in done.errors and "PAGE" in done.text


def test_a_limit_that_is_passed_before_a_job_has_warned(render, save):
    jsl = save("A: JDL; VOLUME HOST=UNDEF, LPACK=YES; END;")
    image = gzip.compress(aws(BLOCKS * 50 + END))
    assert render(image, options=f"--jdl {jsl} --limit unpacked_size=1000").errors == ["limit"]


@pytest.mark.parametrize("library", sorted(path.stem for path in ROOT.glob("etc/jsl/*.jsl")))
def test_every_host_stops_at_a_limit_and_passes_over_an_empty_volume(render, library):
    image = gzip.compress(aws(BLOCKS * 50 + END))
    assert "limit" in render(image, options=f"--jdl {library} --limit unpacked_size=1000").errors
    errors = render(BLOCKS + [MARK], b"", options=f"--jdl {library}").errors
    assert "empty" in errors or errors == ["undecided"]


def test_a_recognised_job_goes_on_to_the_next_volume(render):
    def spectra(*controls):
        return b"".join(bytes([code]) + "LINE".ljust(132).encode("cp037") for code in controls)

    def without_hdr2(file):
        return [it for it in file if it is MARK or it[3:4] != b"\xf2"]

    data = [spectra(0xC1, *[1] * 5, *[2] * 4)] * 3
    plain = labelled_file(encode([f"PLAIN TEXT {n:60}" for n in range(9)]), name="TWO", sequence=2)
    whole = render(volume(*map(without_hdr2, [labelled_file(data * 2), plain])))
    parts = render(
        volume(without_hdr2(labelled_file(data, ends="EOV"))),
        volume(*map(without_hdr2, [labelled_file(data, section=2), plain]), serial="VOL002"),
    )
    assert "US70" in whole.finding("guessed-host")["message"]
    assert parts.texts == whole.texts and parts.texts[1].startswith("PLAIN")


@pytest.mark.parametrize("shape", [fixed, variable])
def test_a_change_in_a_field_that_records_end_within(render, shape):
    records = encode(["1DEPT SALES", " A", "1DEPT TAX", " B", "1DEPT PAYROLL", " C"])
    done = render(shape(records) + END, options="--split-on-change 6:7")
    assert [report["name"] for report in done["reports"]] == ["SALES", "TAX", "PAYROLL"]


def test_a_block_that_was_cut_out_of_an_aws_image(render):
    blocks = [variable(encode([f"1PAGE {'X' * n}", " LINE"]))[0] for n in range(1, 7)]
    image = aws(blocks + END)
    assert render(image).troubles == []
    done = render(aws(blocks[:3]) + image[len(aws(blocks[:4])) :])
    assert (done.troubles, done.finding("block-chain")["block"]) == (["block-chain"], 4)


def test_a_writer_that_gives_other_previous_lengths_is_not_doubted(render):
    blocks = [variable(encode([f"1PAGE {'X' * n}", " LINE"]))[0] for n in range(1, 7)]
    image = b"".join(struct.pack("<HHH", len(it), 7 * n, 0xA0) + it for n, it in enumerate(blocks))
    assert "block-chain" not in render(image, options="--container aws").troubles


@pytest.mark.parametrize("copies", [1, 200])
def test_a_damaged_report_gets_its_accounting_page_wherever_the_damage_is(job, copies):
    blocks = BLOCKS * copies
    done = job("", simh(blocks[:-2] + [Flagged(blocks[-2]), blocks[-1]] + END))
    assert done.errors == ["bad-block"] and "ERRORS" in done.of_kind("accounting")[0]
    done = job("VOLUME LABEL=STANDARD;", aws(labelled(blocks, trailer={"count": 1})))
    assert done.errors == ["block-count"] and "ERRORS" in done.of_kind("accounting")[0]


def test_what_only_starts_as_padding(render):
    [block] = decimal(encode(["1HEAD", " ONE", " TWO", " THREE"], "ascii"))
    blocks = [block, block.replace(b"0008 TWO", b"^008 TWO"), block]
    done = render(labelled(blocks, code="ascii", recfm="DBA", lrecl=137, blksize=512))
    assert (done.troubles, done.finding("block-length")["block"]) == (["block-length"], 2)


def test_records_beyond_a_blocks_own_length(render):
    [block] = power_blocks("ONE", "TWO")
    short = block[:4] + (12).to_bytes(2, "big") + block[6:]
    done = render(power_tape([block, short, block]))
    assert done.lines == [["ONE", "TWO", "ONE", "ONE", "TWO"]]
    assert done.finding("block-length")["block"] == 2
