"""Xerox CP-V tapes: with ANSI labels, with none, and with its own."""
import json
import struct

import pytest

import tapes
from controls import END, FORM, STOPS, is_accounted_for, moves, mutations, short_pages
from pages import CHANNEL_AT, placed, text_of
from tapes import MARK, aws, fixed, labelled, labelled_file, volume

HOST = "VOLUME HOST=XEROX; LINE PCCTYPE=XEROX;"


def record(control, text=""):
    return bytes([control]) + text.encode("cp037")


def sigma(pages):
    for at, line, text, to in moves(pages):
        gap = 0 if at in (None, line) else line - at - 1
        skips = at is None or (gap > 15 and CHANNEL_AT[line] < 8)
        for _ in range(0 if skips else gap // 16):
            yield record(0xCF)
        code = 0xF0 | CHANNEL_AT[line] if skips else 0xC0 | gap % 16
        yield record(code ^ 0x20 if to == line else code, text)


PAGES = short_pages(1)
RECORDS, TEXT = list(sigma(PAGES)), text_of(PAGES)


def test_every_code(job):
    wanted = {0x40: (2, 3), 0x60: (2, 2)}
    for n in range(16):
        wanted |= {0xC0 | n: (2 + n, 3 + n), 0xE0 | n: (2 + n, 2 + n)}
    for n in range(8):
        wanted |= {0xF0 | n: (STOPS[n], STOPS[n] + 1), 0xD0 | n: (STOPS[n], STOPS[n])}
    tape = []
    for code in wanted:
        tape += fixed([record(0xC0, "A"), record(code, "B"), record(0xC0, " C")]) + [MARK]
    done = job(HOST + FORM + "RECORD LENGTH=133;", tape + [MARK])
    assert (done.troubles, len(done.texts)) == ([], len(wanted))
    for (code, (first, second)), text in zip(wanted.items(), done.texts):
        page = 1 + (first == 1)
        apart = {"B": (page, first), "C": (page, second)}
        assert placed(text) == {
            "A": (1, 1),
            **({"BC": (page, first)} if first == second else apart),
        }


def test_any_other_code_spaces_once(job):
    done = job(HOST + "RECORD LENGTH=133;", fixed([record(0xF8, "A"), record(0xC0, "B")]) + END)
    assert ("invalid-control" in done.troubles, done.text) == (True, "A\nB\n\f")


@pytest.mark.parametrize(
    "codes, places",
    [
        ([0xF0, 0xC0, 0xC1, 0xF1], [(1, 10), (1, 11), (1, 13), (2, 1)]),
        ([0xD0, 0xE1, 0xC1], [(1, 10), (1, 11), (1, 12)]),
        ([0xC9, 0xC0], [(1, 10), (2, 1)]),
        ([0xF0, 0xF1, 0xC8, 0xC0], [(1, 10), (2, 1), (2, 10), (3, 1)]),
    ],
)
def test_only_a_skip_lets_printing_go_below_the_form(job, codes, places):
    form = "F: VFU ASSIGN=(1,1), ASSIGN=(0,10), BOF=10; LINE VFU=F; RECORD STRUCTURE=U;"
    done = job(HOST + form, [record(code, f"L{i}") for i, code in enumerate(codes)] + END)
    assert list(placed(done.text).values()) == places


SHAPES = {
    "fixed": lambda records: labelled(fixed(records, 133, 30), recfm="F"),
    "decimal": lambda records: labelled(
        [b"".join(f"{len(r) + 4:04}".encode("cp037") + r for r in records)], recfm="D"
    ),
    "variable": lambda records: labelled(tapes.variable(records), recfm="V"),
    "unblocked": lambda records: records + END,
    "unlabelled": lambda records: fixed(records, 132, 30) + END,
    "own labels": lambda records: own_volume(own_file("LISTING", keyed(records))),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_random_pages(render, shape, seed):
    pages = short_pages(seed)
    tape = SHAPES[shape](list(sigma(pages)))
    done = render(tape)
    assert (done.troubles, done.text) == ([], text_of(pages))
    assert "XEROX" in done.finding("guessed-host")["message"]
    assert render(tape, options="--jdl XEROX --jde SIGMA").text == text_of(pages)


def test_text_whose_letters_are_controls_stays_text(render):
    lines = ["JOB LOG", "BEGIN", "STEP", "END", "TOTAL"] + ["  DETAIL"] * 9
    done = render(labelled(fixed(tapes.encode(lines), 80), recfm="FB", lrecl=80))
    assert (done.troubles, done.lines) == ([], [lines])


def test_ansi_volumes_and_their_audit(render):
    blocks = fixed(RECORDS)
    first = volume(labelled_file(blocks[:2], "F", ends="EOV"))
    done = render(first, volume(labelled_file(blocks[2:], "F", section=2), serial="VOL002"))
    assert (done.troubles, done.text) == ([], TEXT)
    assert render(labelled(blocks, recfm="F", trailer={"count": 1})).errors == ["block-count"]


def words(data):
    return data + bytes(-len(data) % 4)


def keyed(records, piece=40):
    entries = [
        b"\x03\0\0\0" + struct.pack(">BBH", flags, 0, len(data)) + words(data)
        for data, flags in tapes.segments(records, piece, 1, 3, 2, 0)
    ]
    groups = [entries[i : i + 25] for i in range(0, len(entries), 25)]
    return [struct.pack(">HH", 0, len(group)) + b"".join(group) for group in groups]


def sentinel(name, data=bytes(8)):
    return name.encode("cp037") + data


def own_file(name, blocks, ends=":EOF", part=1):
    header = b"\x01\0\x08\x08" + record(len(name), name).ljust(32, b"\0")
    header += bytes([9, 1, 2, 2, 1, 3, part, 0, 0, 0, 0, 0])
    trailer = sentinel(ends, struct.pack(">II", len(blocks[-1]) if blocks else 0, 0))
    return [sentinel(":BOF", header), MARK, *blocks, MARK, trailer, MARK]


def own_volume(*files, serial="UTIL"):
    labels = [sentinel(":LBL" + serial, bytes(4)), sentinel(":ACNSMITH   ", bytes(16)), MARK]
    return labels + sum(files, []) + [sentinel(":EOR")] + END


LIBRARY = own_volume(
    own_file("PROGRAM", keyed([bytes(range(120))] * 9)),
    own_file("EMPTY", []),
    own_file("JCL:LOAD", keyed(tapes.encode(["!JOB", "!LOAD"]))),
    own_file("LISTING", keyed(RECORDS)),
)


def test_a_library_is_listed_and_only_its_listings_print(render, inspect):
    found, done = inspect(LIBRARY), render(LIBRARY)
    assert [file["name"] for file in found["files"]] == ["PROGRAM", "EMPTY", "JCL:LOAD", "LISTING"]
    assert (found["volumes"][0]["serial"], found["volumes"][0]["owner"]) == ("UTIL", "SMITH")
    assert (done.troubles, done.text) == (["not-print-data"] * 2, TEXT)
    assert render(LIBRARY, options="--file 3").text == "!JOB\n!LOAD\n\f"
    assert render(LIBRARY, options="--expect-volume WORK").errors == ["wrong-volume"]


def test_a_record_in_a_block_of_its_own(render):
    blocks = keyed(RECORDS[:-1]) + [b"\0\0\0\x01\x03\0\0\0\x05\0\0\x50", RECORDS[-1]]
    done = render(own_volume(own_file("LISTING", blocks)))
    assert (done.troubles, done.text) == ([], TEXT)


def test_a_set_with_own_labels(render):
    blocks = keyed(RECORDS)
    first = own_volume(own_file("LISTING", blocks[:2], ":EOV"))
    second = own_volume(own_file("LISTING", blocks[2:], part=2), serial="NEXT")
    done = render(first, second, options="--expect-volume UTIL,NEXT")
    assert (done.troubles, done.text) == ([], TEXT)
    assert render(first).errors[0] == "volume-missing"
    assert render(second).errors[0] == "volume-sequence"
    assert render(first, LIBRARY).errors[0] == "volume-sequence"
    assert render(first, labelled(tapes.BLOCKS)).texts[1] == tapes.TEXT


def test_damage_under_own_labels(render):
    blocks = keyed(RECORDS)
    tape = own_volume(own_file("LISTING", blocks))
    assert render(aws(tape)[:-200]).errors[0] == "truncated"
    assert render(tape[:-6]).errors == ["truncated"]
    assert render(tape[:-3]).troubles == ["tape-end"]
    assert "label-differs" in render(tape[:-7] + tape[-6:]).troubles
    blocks[1] = blocks[1][:10] + b"\x7f" + blocks[1][11:]
    done = render(own_volume(own_file("LISTING", blocks)))
    assert done.errors == ["record-length"] and done.text.endswith(text_of(PAGES[-1:]))


def test_a_real_library(shared, inspect):
    index = json.loads((shared / "tapes/index.json").read_text())
    entry = next(entry for entry in index if entry["file"] == "xerox-cpv-util.tap")
    found = inspect((shared / "tapes" / entry["file"]).read_bytes())
    keys = ("name", "blocks", "trailer_blocks")
    assert [{key: file[key] for key in keys} for file in found["files"]] == entry["labelled_files"]
    assert set(found.troubles) == {"not-print-data", "nothing-to-print"}


def test_mutations(render):
    assert all(is_accounted_for(render(m)) for m in mutations(LIBRARY, 40))
