"""Burroughs medium systems, and Burroughs' own labels."""
import json
import random

import pytest

from host_checks import LINE_OF, check_mutations, library
from pages import motions_after, placed, random_pages, text_of
from tapes import BLOCKS, MARK, TEXT, aws, encode, fixed, labelled, p7b

JOB = """VOLUME HOST=B3500; BLOCK LENGTH=816; RECORD LENGTH=136, STRUCTURE=FB;
LINE DATA=(4,132), PCCTYPE=B4700;"""
B5500 = '0123456789#@?:>}+ABCDEFGHI.[&(<~|JKLMNOPQR$*-);{ /STUVWXYZ,%!=]"'
LINES = [f"LINE {n}" for n in range(20)]


def backup(records, code="cp037"):
    return fixed(encode(records, code), 136, 6, " ".encode(code))


def label(name="REPORT", reel=1, blocks=0, records=0, more=0, code="cp037", mfid="BACKUP"):
    text = f" LABEL  0{mfid:7}0{name:7}{reel:03}761620176162{more}{blocks:05}{records:07}0"
    text = f"{text}{reel + 500:05}".ljust(80, "0")
    return bytes(map(B5500.index, text)) if code == "b5500" else text.encode(code)


def file(blocks, ending=None, **fields):
    counts = {"blocks": len(blocks), "records": sum(map(len, blocks)) // 136, **(ending or {})}
    return [label(**fields), MARK, *blocks, MARK, label(**{**fields, **counts})]


def tape(*files):
    return [block for one in files for block in one] + [MARK, MARK]


DATA = backup(["0100" + line for line in LINES])
FIRST, SECOND = tape(file(DATA[:2], {"more": 1})), tape(file(DATA[2:], reel=2))


@pytest.fixture
def own(save):
    return library(save, JOB)


@pytest.mark.parametrize("prints", [True, False])
def test_every_spacing(render, prints):
    records, wanted, at = [], {}, 0
    for lines in range(100):
        records += [f"{lines:02}{0 if prints else 20:02}A{lines}", f"0100{'':9}B{lines}"]
        row = [f"A{lines}"] if prints else []
        if prints and lines:
            wanted[row.pop()] = (at // 66 + 1, at % 66 + 1)
        at += lines
        wanted[f"{''.join(row):9}B{lines}".strip()] = (at // 66 + 1, at % 66 + 1)
        at += 1
    done = render(tape(file(backup(records))))
    assert (placed(done.text), done.troubles) == (wanted, [])


@pytest.mark.parametrize("channel", range(1, 12))
@pytest.mark.parametrize("silent", [0, 20])
def test_every_skip(render, channel, silent):
    done = render(tape(file(backup(["0100TOP", f"00{channel + silent:02}A", "0100B"]))))
    wanted = {"TOP": (1, 1), "B": (1 + (channel == 1), LINE_OF[channel])}
    assert placed(done.text) == (wanted if silent else {**wanted, "A": (1, 2)})


def test_two_skips_leave_a_blank_page(render):
    assert placed(render(tape(file(backup(["0001A", "0021", "0100B"])))).text)["B"] == (3, 1)


@pytest.mark.parametrize("control", ["0012", "0032", "0101", "01 0", "ABCD"])
def test_an_invalid_control_prints_and_spaces(render, control):
    done = render(tape(file(backup(["0100A", control + "B", "0100C"]))))
    assert (done.text, done.troubles) == ("A\nB\nC\n\f", ["invalid-control"])


@pytest.mark.parametrize("seed", range(5))
def test_random_pages_come_back(render, own, seed):
    pages = random_pages(random.Random(seed))
    pages = [[row for row in page if row[0] < 61] for page in pages]
    data = backup(
        f"{space or 0:02}{channel or 0:02}{text}" for space, channel, text in motions_after(pages)
    )
    for image in tape(file(data)), labelled(data, recfm=None), tape(data):
        for options in "", own:
            done = render(image, options=options)
            assert (done.text, done.errors) == (text_of(pages), [])


@pytest.mark.parametrize("code", ["cp037", "ascii"])
def test_labels_are_entered_in_the_map(render, inspect, code):
    image = tape(file(backup(["0100" + line for line in LINES], code), code=code))
    done, found = render(image), inspect(image)
    entry = found["files"][0]
    assert (entry["name"], entry["created"]) == ("BACKUP/REPORT", "1976-06-10")
    assert (entry["blocks"], entry["trailer_blocks"]) == (4, 4)
    assert found["volumes"][0]["serial"] == "00501"
    assert (done.lines, done.troubles) == ([LINES], [])


@pytest.mark.parametrize("between", [[], [MARK]])
def test_several_files_and_an_empty_one(render, between):
    done = render(tape(file(DATA), between, file([], name="NONE"), between, file(DATA, name="B")))
    assert (done.lines, done.troubles) == ([LINES, LINES], [])
    assert [report["file"] for report in done["reports"]] == [1, 3]


@pytest.mark.parametrize(
    "ending, errors, troubles",
    [
        ({"blocks": 5}, ["block-count"], ["block-count"]),
        ({"name": "OTHER"}, ["label-mismatch"], ["label-mismatch"]),
        ({"records": 21}, [], ["record-count"]),
        ({"records": 0}, [], []),
    ],
)
def test_the_ending_label_is_audited(render, ending, errors, troubles):
    done = render(tape(file(DATA, ending)))
    assert (done.lines, done.errors, done.troubles) == ([LINES], errors, troubles)


def test_a_lost_ending_label_or_tape_mark(render):
    done = render(tape(file(DATA)[:-1], file(DATA, name="B")))
    assert (done.lines, done.errors) == ([LINES, LINES], ["label-missing"])
    whole = file(DATA)
    done = render(tape(whole[:-2], whole[-1:]))
    assert (done.lines, done.troubles) == ([LINES], ["label-order"])


def test_a_set_of_reels(render):
    second = tape(file(DATA[2:], reel=2), file(DATA, name="B", reel=2))
    done = render(FIRST, second, options="--expect-volume 00501,00502")
    assert (done.lines, done.troubles) == ([LINES, LINES], [])


def test_reels_that_are_missing_or_wrong(render):
    assert render(FIRST).errors == ["volume-missing"]
    assert render(SECOND).errors == ["volume-sequence"]
    assert render(FIRST, tape(file(DATA, reel=3))).errors == ["volume-sequence"]
    other = render(FIRST, labelled(BLOCKS))
    assert (other.errors, other.texts[1]) == (["volume-sequence"], TEXT)
    assert render(FIRST, options="--expect-volume 00007").errors == ["wrong-volume"]


@pytest.mark.parametrize("image", [aws(tape(file(DATA)))[:2100], aws(file(DATA)[:4])])
def test_a_cut_keeps_what_came_before(render, image):
    done = render(image)
    assert (done.errors, done.lines[0][:12]) == (["truncated"], LINES[:12])


def test_a_block_that_is_not_whole_records(render):
    done = render(tape(file([DATA[0][:-120], *DATA[1:]])))
    assert (done.lines, done.troubles) == ([LINES], ["short-record"])


def test_burroughs_ebcdic(render):
    assert render(tape(file(backup(["0100¢A!}"])))).text == "[A]!\n\f"


def test_a_tape_may_mix_backup_and_other_files(render):
    asa = file(BLOCKS, {"records": 0}, name="ASA", mfid="SET")
    wanted = "\n".join(LINES) + "\n\f"
    assert render(tape(file(DATA), asa)).texts == [wanted, TEXT]
    assert render(tape(asa, file(DATA))).texts == [TEXT, wanted]


def test_a_job_for_ansi_lines(render, save):
    options = library(save, "VOLUME HOST=B4700; RECORD LENGTH=133; LINE PCCTYPE=ANSI;")
    done = render(labelled(BLOCKS), options=options)
    assert (done.text, done.troubles) == (TEXT, [])
    assert "option-contradicted" in render(tape(file(DATA)), options=options).troubles


def test_a_library_is_listed_and_not_printed(inspect, own):
    rng = random.Random(1)
    binary = tape(file([rng.randbytes(816)], mfid="SYSTEM"))
    six_bit = p7b(tape(file([bytes(rng.choices(range(64), k=448))], code="b5500", mfid="LIB")))
    for image, options in (binary, ""), (binary, own), (six_bit, ""):
        found = inspect(image, options=options)
        assert (found["files"][0]["status"], found.errors) == ("not-print-data", [])
        assert found["files"][0]["name"].endswith("/REPORT")


def test_plain_files_under_the_job(render, own):
    assert render(b"".join(DATA), options=own).lines == [LINES]
    assert render("".join(f"0100{line}\n" for line in LINES), options=own).lines == [LINES]


def test_numbers_in_asa_lines_are_no_signature(inspect):
    found = inspect(tape(backup([f"0000{n:04} ACCOUNT" for n in range(12)])))
    assert found["volumes"][0]["host"] == "unlabelled"


@pytest.mark.parametrize("seed", range(3))
def test_mutations(inspect, own, seed):
    check_mutations(inspect, tape(file(DATA), file(DATA, {"more": 1}, name="B")), own, seed)


def test_real_tapes(inspect, shared):
    for entry in json.loads((shared / "tapes/index.json").read_text()):
        if "LABEL" not in entry["labels"]:
            continue
        found = inspect((shared / "tapes" / entry["file"]).read_bytes())
        keys = ("name", "blocks", "trailer_blocks")
        assert [{key: f[key] for key in keys} for f in found["files"]] == entry["labelled_files"]
        assert found["volumes"][0]["serial"] == entry["serial"]
        assert set(found.troubles) == {"not-print-data", "nothing-to-print"}
