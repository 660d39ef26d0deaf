"""Containers are told apart by content, and damage in them loses no more than it must."""
import gzip
import random
import struct

import pytest

import tapes
from programs import Answer, spoolctl
from tapes import BLOCKS, CONTAINERS, MARK, RECORDS, TEXT, Flagged, fixed, labelled

ODD_BLOCKS = fixed(RECORDS, per_block=7)
TAPE = labelled(ODD_BLOCKS)


def without_block(index, per_block=7):
    lost = tapes.LINES[index * per_block : (index + 1) * per_block]
    return [line[1:] for line in tapes.LINES if line not in lost]


@pytest.mark.parametrize("name", CONTAINERS)
@pytest.mark.parametrize("tape", [TAPE, ODD_BLOCKS + [MARK, MARK]], ids=["labelled", "unlabelled"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_each_container_is_recognised_and_read(inspect, render, name, tape, pack):
    image = pack(CONTAINERS[name](tape))
    found = inspect(image)
    assert (found["container"], found["files"][0]["blocks"]) == (name, len(ODD_BLOCKS))
    assert found["volumes"][0]["gzip"] == (pack is gzip.compress)
    assert (found.status, found.troubles, render(image).text) == (0, [], TEXT)


@pytest.mark.parametrize("frame", [tapes.aws, tapes.het, tapes.het_bzip2])
def test_chunks_are_joined_before_they_are_unpacked(render, frame):
    assert render(frame(TAPE, chunk=17)).text == TEXT


def test_bus_tech_compression(render):
    image = bytearray(tapes.het(TAPE))
    at = 0
    while at < len(image):
        if image[at + 4] & 1:
            image[at + 4 : at + 6] = b"\xa0\x80"
        at += 6 + struct.unpack_from("<H", image, at)[0]
    assert render(bytes(image)).text == TEXT


def test_gzip_members_are_one_image(render):
    image = tapes.simh(TAPE)
    done = render(gzip.compress(image[:999]) + gzip.compress(image[999:]) + bytes(100))
    assert (done.troubles, done.text) == ([], TEXT)


def test_e11_shows_itself_only_after_a_megabyte(inspect):
    even = fixed(RECORDS * 6, per_block=216)
    found = inspect(tapes.e11(labelled(even * 40 + ODD_BLOCKS)))
    assert (found["container"], found.troubles) == ("e11", [])


def test_simh_gaps_and_end_of_medium(render):
    gaps = b"\xfe\xff\xff\xff" * 30 + b"\xff\xff" + b"\xfe\xff\xff\xff"
    done = render(tapes.simh(TAPE[:5]) + gaps + tapes.simh(TAPE[5:]) + b"\xff" * 4)
    assert (done.troubles, done.text) == ([], TEXT)


def test_p7b_blocks_marks_and_parity(inspect):
    rng = random.Random(7)
    blocks = [bytes(rng.choices(range(64), k=size)) for size in (80, 5000, 120)]
    image = bytearray(tapes.p7b(blocks[:2] + [MARK] + blocks[2:] + [MARK, MARK]))
    found = inspect(bytes(image))
    assert (found["container"], found.errors) == ("p7b", [])
    assert [(f["blocks"], f["bytes"]) for f in found["files"]] == [(2, 5080), (1, 120)]
    image[100] ^= 0x40
    assert inspect(bytes(image)).finding("bad-block")["block"] == 2


@pytest.mark.parametrize("name", ["aws", "het", "simh"])
def test_blocks_beyond_64_kib(render, name):
    lines, text = tapes.listing(pages=200)
    done = render(CONTAINERS[name](labelled(fixed(tapes.encode(lines), per_block=1900), blksize=0)))
    assert (done.troubles, done.text) == ([], text)


def test_standard_input_is_read_as_it_comes():
    done = spoolctl(
        "render", "-", "--format", "text", "--out", "-", stdin=gzip.compress(tapes.het(TAPE))
    )
    assert (done.returncode, done.stdout.decode()) == (0, TEXT)


def test_a_block_flagged_by_the_drive_is_printed_and_is_an_error(render):
    done = render(tapes.simh(labelled([BLOCKS[0], Flagged(BLOCKS[1])] + BLOCKS[2:])))
    assert (done.status, done.errors, done.text) == (1, ["bad-block"], TEXT)
    assert (done.finding("bad-block")["file"], done.finding("bad-block")["block"]) == (1, 2)


@pytest.mark.parametrize("name", CONTAINERS)
def test_an_image_cut_anywhere_is_never_passed_as_whole(save, name):
    image = CONTAINERS[name](TAPE)
    whole = len(CONTAINERS[name](TAPE[:-2]))
    for size in random.Random(name).sample(range(100, whole - 4), 25):
        done = spoolctl("render", save(image[:size]), "--format", "text", "--out", "-")
        assert done.returncode == 1 and b"error: truncated at volume 1, file 1" in done.stderr, size
        assert TEXT.startswith(done.stdout.decode().removesuffix("\f")), size


@pytest.mark.parametrize("name", ["aws", "simh", "tpc"])
def test_whole_records_of_a_cut_block_are_kept(render, name):
    start = len(CONTAINERS[name](TAPE[:6]))
    done = render(CONTAINERS[name](TAPE)[: start + 133 * 3 + 40])
    assert done.text.split("\n")[-2] == tapes.LINES[2 * 7 + 2][1:]
    cut = done.finding("truncated")
    assert (done.errors, cut["file"], cut["block"], cut["offset"]) == (["truncated"], 1, 3, start)


@pytest.mark.parametrize("name", ["aws", "het", "simh", "e11"])
@pytest.mark.parametrize("length", [2500, 60000])
def test_a_length_that_overruns_loses_only_its_block(render, name, length):
    image = bytearray(CONTAINERS[name](TAPE))
    start = len(CONTAINERS[name](TAPE[:6]))
    struct.pack_into("<H", image, start, length)
    done = render(bytes(image))
    assert done.errors == ["damaged", "block-count"]
    assert [done.finding("damaged")[key] for key in ("file", "block", "offset")] == [1, 3, start]
    assert done.text.replace("\f", "").splitlines() == without_block(2)


@pytest.mark.parametrize("name", ["aws", "simh"])
def test_damage_to_the_last_block_does_not_cost_the_trailer(inspect, name):
    image = bytearray(CONTAINERS[name](TAPE))
    start = len(CONTAINERS[name](TAPE[: 3 + len(ODD_BLOCKS)]))
    image[start : start + 20] = b"garbage " * 2 + b"here"
    found = inspect(bytes(image))
    assert (found.troubles, found["files"][0]["trailer_blocks"]) == (["damaged", "block-count"], 6)


def test_a_damaged_first_block_does_not_hide_the_container(render):
    done = render(b"\xde\xad\xbe\xef" * 2 + tapes.simh(TAPE)[8:])
    assert (done.text, set(done.troubles)) == (TEXT, {"damaged", "label-missing"})


def test_a_compressed_block_that_does_not_unpack_is_skipped(render):
    image = bytearray(tapes.het(TAPE))
    image[len(tapes.het(TAPE[:6])) + 20] ^= 0xFF
    done = render(bytes(image))
    assert done.errors == ["damaged", "block-count"]
    assert done.text.replace("\f", "").splitlines() == without_block(2)


def test_gzip_that_is_cut_or_corrupt_is_an_error(inspect):
    packed = gzip.compress(tapes.aws(TAPE))
    assert inspect(packed[:-4]).errors == ["truncated"]
    assert inspect(packed[:-8] + bytes(8)).errors == ["damaged"]


@pytest.mark.parametrize(
    "image, code, remedy",
    [
        (b"", "empty", "Copy the image again"),
        (random.Random(1).randbytes(300000), "unrecognised", "--container"),
        (b"%PDF-1.4\n1 0 obj\n" + b"\x80\x01" * 9, "unrecognised", "PDF"),
        (b"PK\x03\x04" + bytes(range(256)), "unrecognised", "unpack"),
    ],
    ids=["empty", "random", "pdf", "zip"],
)
def test_what_is_no_tape_is_refused_with_its_place(render, image, code, remedy):
    done = render(image)
    found = done.finding(code)
    assert (done.status, done["reports"], found["severity"]) == (2, [], "error")
    assert (found["file"], found["block"], found["offset"]) == (1, 1, 0)
    assert remedy in found["message"]


def test_random_bytes_are_never_printed(render):
    rng = random.Random(2)
    for size in (20, 100, 1000, 5000, 70000) * 4:
        assert render(rng.randbytes(size))["reports"] == []


def test_an_unreadable_volume_does_not_cost_the_others(render):
    done = render(TAPE, b"")
    assert (done.status, done.text, done.finding("empty")["volume"]) == (1, TEXT, 2)


@pytest.mark.parametrize("name", CONTAINERS)
def test_mutated_images_always_get_an_answer(save, name):
    rng = random.Random(name)
    sources = [
        labelled(tapes.spanned(RECORDS), recfm="VBSA"),
        TAPE,
        labelled(tapes.decimal(tapes.encode(tapes.LINES, "ascii")), "ascii", recfm="D"),
    ]
    for _ in range(30):
        image = bytearray(CONTAINERS[name](rng.choice(sources)))
        for _ in range(rng.randrange(1, 12)):
            at = rng.randrange(len(image))
            image[at : at + rng.randrange(8)] = rng.choice(
                [rng.randbytes(3), bytes(6), b"\xff" * 4]
            )
        found = Answer.of(spoolctl("inspect", "--json", "--past-end", save(bytes(image))))
        assert (found.status != 0) == bool(found.errors)


@pytest.mark.parametrize(
    "blocks",
    [
        tapes.variable(RECORDS * 900, 27998),
        fixed(RECORDS * 400, 133, 100),
        tapes.decimal(tapes.encode(tapes.LINES * 900, "ascii"), 9000),
    ],
    ids="VFD",
)
def test_unlabelled_tpc_with_large_blocks(inspect, blocks):
    found = inspect(tapes.tpc(blocks + [MARK, MARK]))
    assert (found["container"], found.troubles) == ("tpc", [])


def test_nothing_is_read_after_the_end_of_the_medium(render):
    done = render(tapes.simh(BLOCKS + [MARK]) + b"\xff" * 4 + tapes.simh(BLOCKS + [MARK]))
    assert (done.troubles, done.text) == (["trailing-junk"], TEXT)


def test_a_destroyed_last_file_is_damage_and_not_junk(inspect):
    assert inspect(tapes.aws(TAPE[:-1]) + random.Random(4).randbytes(5000)).errors == ["damaged"]


@pytest.mark.parametrize(
    "image",
    [
        TEXT.encode() + b"\x1a" * 100,
        gzip.compress(tapes.aws(TAPE)) + b"\r\n",
        b"".join(map(tapes.descriptor, RECORDS)) + bytes(100),
    ],
    ids=["text", "gzip", "rdw"],
)
def test_padding_from_a_transfer_is_no_error(render, image):
    done = render(image)
    assert (done.errors, done.text) == ([], TEXT)


@pytest.mark.parametrize("line", ["A LINE", "TOTAL 0", "12 34 56", "-.", "ITEM 00001  BOLT  12.50"])
def test_text_that_repeats_itself_is_not_taken_for_a_tape(inspect, line):
    for width in range(len(line), len(line) + 12):
        text = (line.ljust(width, "*") + "\n") * (300_000 // width)
        assert inspect(text)["container"] == "text", width
        records = line.ljust(width, "*").encode("cp037") * (300_000 // width)
        assert inspect(records)["container"] == "records", width
