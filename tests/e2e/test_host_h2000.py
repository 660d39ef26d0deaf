"""Honeywell 200/2000: chapter 10 of the Xerox manual."""
import random

import pytest

from honeywell import FORM, STOPS, WORDS, mutated, packed, stream
from pages import asa, motions_after, placed, random_pages, text_of
from tapes import BLOCKS, MARK, TEXT, aws, labelled, p7b

BCD = "0123456789'=: >&+ABCDEFGHI;.)%■?-JKLMNOPQR#$*\"≠!</STUVWXYZ@,(₢□¢"
CHANNELS = [3, 4, 5, 1, 6, 7, 8, 1]
LINES = [f"LINE {n} OF THE LEDGER" for n in range(25)]
SPR_JOB = "VOLUME LABEL=SPR; BLOCK PREAMBLE=2; RECORD LENGTH=133;"
PACKED = "VOLUME UNPACK=T4X3H2, CODE=H2BCD, LCODE=H2BCD; LINE PCC=(0,TRAN);"
FIXED = "RECORD LENGTH=133;"


def ebcdic(text):
    """What raw() made is not translated."""
    return b"".join(bytes([ord(c) - 0xE000]) if c >= "\ue000" else c.encode("cp037") for c in text)


def bcd(text):
    return bytes(ord(c) - 0xE000 if c >= "\ue000" else BCD.index(c) for c in text)


def raw(code):
    return chr(0xE000 + code)


def coded(tape, code=ebcdic):
    return packed(tape, code)


def in_groups(arrange):
    def pack(characters):
        characters += b"\x0d" * (-len(characters) % 4)
        groups = (characters[i : i + 4] for i in range(0, len(characters), 4))
        return b"".join(bytes(arrange(*group)) for group in groups)

    return pack


ORDERS = {
    "stream": stream,
    "padded": in_groups(lambda *four: stream(four)),
    "low-first": in_groups(lambda *four: stream(four[::-1])[::-1]),
    "bytes-reversed": in_groups(lambda *four: stream(four)[::-1]),
    "last-on-top": in_groups(
        lambda a, b, c, d: [d >> 4 << 6 | a, (d >> 2 & 3) << 6 | b, (d & 3) << 6 | c]
    ),
    "first-on-top": in_groups(
        lambda a, b, c, d: [a >> 4 << 6 | b, (a >> 2 & 3) << 6 | c, (a & 3) << 6 | d]
    ),
    "last-below": in_groups(
        lambda a, b, c, d: [a << 2 | d & 3, b << 2 | d >> 2 & 3, c << 2 | d >> 4]
    ),
}


def standard(kind, count=0, reel=1, name="LEDGER", **_):
    header = f"1HDR 1234{reel}000001{reel:03} {name:10}85123-030"
    return (header if kind == "HDR" else f"1{kind} {count:05}").ljust(80)


def cobol(kind, count=0, reel=1, name="LEDGER", length=133):
    text = f"1{kind}  003085123{name:10}000011234{reel} {reel:04}{'':10}OS2KF{length:05}01440 "
    return f"{text}{count:06}".ljust(120)


def spr(kind, count=0, reel=1, name="LEDGER", banner=2, punched=0, **_):
    header = f"{'1HDR':20}PAYROL0110000{'':7}250'10DU {banner}{BCD[reel]}{name:10}11{'':13}-101"
    return header if kind == "HDR" else f"1{kind}{'':6}{count:05}{punched:05}PAYROL01".ljust(80)


def blocked(records, banner="", length=133, postamble=""):
    records = [record.ljust(length) for record in records]
    return [banner + "".join(records[i : i + 7]) + postamble for i in range(0, len(records), 7)]


def single(lines):
    return [raw(1) + line for line in lines]


def file_of(blocks, label=standard, ends="EOF", marks=True, trailer=None, **fields):
    mark = [MARK] * marks
    last = label(ends, **{"count": len(blocks), **fields, **(trailer or {})})
    return [label("HDR", **fields), *mark, *blocks, *mark, last]


def reel_of(*files):
    return [block for file in files for block in file] + ["1ERI".ljust(80), MARK, MARK]


def tape_of(records, label=standard, **options):
    return reel_of(file_of(blocked(records, "P0" * (label is spr)), label, **options))


def controlled(pages):
    """Honeywell control cannot reach channels 2 and 9 to 12, so those are spaced to."""
    lines = [line for page in pages for line, _ in page]
    records = []
    for i, (space, channel, text) in enumerate(motions_after(pages)):
        if channel is None or channel in CHANNELS:
            records.append(raw(space if channel is None else 0o40 + CHANNELS.index(channel)) + text)
        else:
            records += [raw(1) + text] + [raw(0o61)] * (lines[i + 1] - lines[i] - 1)
    return records


@pytest.fixture
def under(render, save):
    def call(statements, *tapes):
        head = f"H: JDL;\n{FORM};\nVOLUME HOST=H2000; LINE VFU=V, PCCTYPE=H2000; ACCT USER=NONE;"
        jsl = save(f"{head}\nDFLT: JOB; {statements}\nEND;\n")
        return render(*tapes, options=f"--jdl {jsl}")

    return call


@pytest.mark.parametrize("form", ["code", "graphic", "bcd"])
def test_every_control_code(under, form):
    codes = [c for c in range(64) if form != "graphic" or BCD[c] not in "■≠₢□"]
    files = [
        file_of(blocked([raw(1) + "A", (BCD[c] if form == "graphic" else raw(c)) + "B", "1C"]))
        for c in codes
    ]
    tape = reel_of(*files)
    answer = (
        under(FIXED + PACKED, packed(coded(tape, bcd)))
        if form == "bcd"
        else under(FIXED, coded(tape))
    )
    assert not answer.troubles and len(answer.texts) == len(codes)
    for code, text in zip(codes, answer.texts):
        channel = CHANNELS[code & 7] if 0o40 <= code < 0o60 else None
        place = (1 + (channel == 1), STOPS[channel]) if channel else (1, 2 + code % 16)
        expected = {"A": (1, 1), "C": place, **({"B": (1, 2)} if code < 0o50 else {})}
        if code in (0, 0o20):
            del expected["C"]  # it is printed over B
        assert placed(text) == expected, oct(code)


@pytest.mark.parametrize("code, line", [(0o17, 10), (0o37, 1), (0o77, 10), (0o27, 1), (0o26, 1)])
def test_only_codes_20_to_37_stop_at_the_top_of_form(under, code, line):
    records = [raw(0o17) + "A"] + [raw(0o77)] * 3 + [raw(code) + "B", raw(1) + "C"]
    assert placed(under(FIXED, coded(tape_of(records))).text)["C"] == (2, line)


def test_an_invalid_control_prints_and_spaces(under):
    answer = under(FIXED, coded(tape_of(["aONE", "1TWO"])))
    assert answer.text == "ONE\nTWO\n\f" and answer.troubles == ["invalid-control"]


def test_every_bcd_character(under):
    assert under(FIXED + PACKED, packed(coded(tape_of(["1" + BCD]), bcd))).lines == [[BCD]]


@pytest.mark.parametrize("seed", range(12))
def test_random_pages_come_back(under, render, seed):
    pages = random_pages(random.Random(seed), words=WORDS)
    label = [standard, cobol, spr][seed % 3]
    tape = tape_of(controlled(pages), label, marks=seed < 6)
    job = SPR_JOB if label is spr else f"{FIXED} VOLUME LABEL={label.__name__.upper()};"
    image = packed(coded(tape, bcd)) if seed % 2 else coded(tape)
    for answer in under(job + PACKED * (seed % 2), image), render(image):
        assert answer.text == text_of(pages) and not answer.troubles


@pytest.mark.parametrize("order", ORDERS)
def test_the_bit_order_is_found_from_the_label(under, render, order):
    image = packed(coded(tape_of(single(LINES), spr), bcd), ORDERS[order])
    for answer in under(SPR_JOB + PACKED + "BLOCK LENGTH=933;", image), render(image):
        assert answer.lines == [LINES] and not answer.troubles


@pytest.mark.parametrize("tape", [coded(tape_of(single(LINES))), labelled(BLOCKS), "TEXT\n"])
def test_no_bit_order_is_a_refusal(under, tape):
    answer = under(FIXED + PACKED, tape)
    assert answer.status == 2 and "T4X3H2" in answer.finding("undecided")["message"]


def test_seven_track_frames(render):
    answer = render(p7b(coded(tape_of(single(LINES)), bcd)))
    assert answer.lines == [LINES] and not answer.troubles


def test_a_packed_tape_under_an_ebcdic_job(under):
    answer = under(FIXED + "VOLUME CODE=EBCDIC;", packed(coded(tape_of(single(LINES)), bcd)))
    assert answer.lines == [LINES] and set(answer.troubles) == {"option-contradicted"}


def test_other_input_is_read_as_it_is(under):
    answer = under(FIXED + "LINE PCCTYPE=ANSI;", labelled(BLOCKS))
    assert answer.text == TEXT and not answer.errors
    assert under("", "1ONE\n1TWO\n").lines == [["ONE", "TWO"]]


def test_a_page_headed_hdr_is_no_label(render):
    answer = render([ebcdic(line.ljust(80)) for line in ("1HDR OF A REPORT", " BODY")] + [MARK] * 2)
    assert answer.lines == [["HDR OF A REPORT", "BODY"]]


@pytest.mark.parametrize("code", [ebcdic, bcd])
@pytest.mark.parametrize(
    "length, banner, postamble, gap",
    [
        (134, "", "", 0),
        (150, "", "", 0),
        (144, "", "0", 7),
        (133, "P", "00", 0),
        (121, "P1", "", 0),
    ],
)
def test_records_are_found_from_the_data(render, code, length, banner, postamble, gap):
    records = single(" " * gap + line for line in LINES)
    tape = coded(reel_of(file_of(blocked(records, banner, length, postamble))), code)
    answer = render(packed(tape) if code is bcd else tape)
    assert answer.lines == [LINES] and not answer.troubles
    assert f"{length} characters" in answer.finding("guessed-format")["message"]


@pytest.mark.parametrize("code", [ebcdic, bcd])
@pytest.mark.parametrize("options", ["", "--jdl H2000 --jde COBASA"])
def test_cobol_records_with_asa_control(render, code, options):
    pages = random_pages(random.Random(1), words=WORDS)
    blocks = blocked([" " + record for record in asa(pages)], length=144)
    tape = coded(reel_of(file_of(blocks, cobol, length=144)), code)
    answer = render(packed(tape) if code is bcd else tape, options=options)
    assert answer.text == text_of(pages) and not answer.troubles


def variable(records, banner, decimal):
    def number(value, size):
        binary = "".join(raw(value >> 6 * i & 63) for i in reversed(range(size)))
        return f"{value:0{size + 1}}" if decimal else binary

    records = [number(len(record) + 2 + decimal, 2) + record for record in records]
    bodies = ("".join(records[i : i + 7]) for i in range(0, len(records), 7))
    return [banner + number(len(banner + body) + 3 + decimal, 3) + body for body in bodies]


@pytest.mark.parametrize("banner", ["", "P", "P1"])
@pytest.mark.parametrize("format", ["BIN", "PACK", "DEC"])
def test_variable_records(under, render, banner, format):
    decimal = format == "DEC"
    lines = [line + " X" * 30 for line in LINES]
    tape = packed(coded(reel_of(file_of(variable(single(lines), banner, decimal))), bcd))
    job = f"""BLOCK OFFSET={len(banner)}, LTHFLD={3 + decimal}, FORMAT={format},
        PREAMBLE={len(banner) + 3 + decimal};
        RECORD STRUCTURE=VB, LTHFLD={2 + decimal}, FORMAT={format}, PREAMBLE={2 + decimal};"""
    shipped = "" if banner else "--jdl H2000 --jde " + ("VARDEC" if decimal else "VARBIN")
    for answer in under(PACKED + job, tape), render(tape), render(tape, options=shipped):
        assert answer.lines == [lines] and not answer.troubles


def test_a_bad_record_length_loses_only_its_block(render):
    blocks = variable(single(LINES), "", True)
    blocks[1] = blocks[1][:4] + "999" + blocks[1][7:]
    answer = render(packed(coded(reel_of(file_of(blocks)), bcd)))
    assert answer.errors == ["record-length"] and answer.lines == [LINES[:7] + LINES[14:]]


def test_banners_part_the_reports(under, render):
    blocks = [blocked(single([line]), f"P{n % 2}")[0] for n, line in enumerate(LINES)]
    tape = coded(reel_of(file_of(blocks, spr)))
    answer = render(tape)
    assert answer.lines == [LINES[::2], LINES[1::2]]
    assert [report["name"] for report in answer["reports"]] == ["LEDGER 0", "LEDGER 1"]
    tables = "T: TABLE CONSTANT=('P1'); C: CRITERIA CONSTANT=(0,2,EQ,T);"
    answer = under(SPR_JOB + tables + "BSELECT TEST=(C);", tape)
    assert answer.lines == [LINES[1::2]] and not answer.troubles


def test_punch_blocks_are_counted_and_not_printed(render):
    blocks = blocked(single(LINES), "P") + ["U" + "CARD".ljust(81)]
    answer = render(
        coded(reel_of(file_of(blocks, spr, banner=1, trailer=dict(count=4, punched=1))))
    )
    assert answer.lines == [LINES] and answer.troubles == ["not-print-data"]


@pytest.mark.parametrize("code", [ebcdic, bcd])
def test_a_file_of_other_data_is_not_printed(render, code):
    rng = random.Random(1)
    noise = ["".join(raw(rng.randrange(64)) for _ in range(1330)) for _ in range(4)]
    tape = coded(reel_of(file_of(noise), file_of(blocked(single(LINES)))), code)
    tape = packed(tape) if code is bcd else tape
    answer = render(tape)
    assert answer.lines == [LINES] and answer.troubles == ["not-print-data"]
    assert "not-print-data" not in render(tape, options="--file 1").troubles


@pytest.mark.parametrize("label", [standard, cobol])
def test_labels_go_into_the_map(inspect, label):
    answer = inspect(coded(tape_of(single(LINES), label)), options="--expect-volume 12341")
    file = answer["files"][0]
    assert (file["name"], file["created"], file["expires"]) == (
        "LEDGER",
        "1985-05-03",
        "1985-06-02",
    )
    assert (file["blocks"], file["trailer_blocks"], answer.troubles) == (4, 4, [])


def test_the_wrong_volume_is_refused(render):
    answer = render(coded(tape_of(single(LINES))), options="--expect-volume 99999")
    assert (answer.status, answer.errors) == (2, ["wrong-volume"])


@pytest.mark.parametrize("marks", [True, False])
@pytest.mark.parametrize("label", [standard, cobol, spr])
def test_a_wrong_block_count(render, label, marks):
    answer = render(coded(tape_of(single(LINES), label, marks=marks, trailer={"count": 9})))
    assert answer.errors == ["block-count"] and answer.lines == [LINES]


def test_a_trailer_of_another_file(render):
    answer = render(coded(tape_of(single(LINES), cobol, trailer={"name": "OTHER"})))
    assert answer.errors == ["label-mismatch"]


@pytest.mark.parametrize("marks", [True, False])
def test_several_files_and_an_empty_one(render, marks):
    files = [file_of(blocked(single(lines)), marks=marks) for lines in (LINES[:9], [], LINES[9:])]
    answer = render(coded(reel_of(*files)))
    assert answer.lines == [LINES[:9], LINES[9:]] and not answer.troubles


def test_a_line_that_starts_like_a_trailer_is_printed(under):
    blocks = [line.ljust(80) for line in ("1ONE", "1EOF REACHED", "1TWO")]
    answer = under("RECORD LENGTH=80;", coded(reel_of(file_of(blocks))))
    assert answer.lines == [["ONE", "EOF REACHED", "TWO"]] and not answer.troubles


def three_reels(label, marks=True):
    blocks = blocked(single(LINES), "P0" * (label is spr))
    parts = [(blocks[:1], "EOR"), (blocks[1:2], "EOR"), (blocks[2:], "EOF")]
    return [
        packed(coded(reel_of(file_of(part, label, ends, marks, reel=reel)), bcd))
        for reel, (part, ends) in enumerate(parts, 1)
    ]


@pytest.mark.parametrize("marks", [True, False])
@pytest.mark.parametrize("label", [standard, cobol, spr])
def test_a_file_on_three_reels(render, label, marks):
    first, second, third = three_reels(label, marks)
    whole = render(first, second, third)
    assert whole.lines == [LINES] and not whole.troubles
    assert render(first, second).errors == ["volume-missing"]
    assert render(first, third).errors == ["volume-sequence"]
    assert render(second, third).errors == ["volume-sequence"]


def test_another_tape_after_the_end_of_a_reel(render):
    answer = render(three_reels(standard)[0], labelled(BLOCKS))
    assert answer.errors == ["volume-sequence"] and answer.texts[1] == TEXT


@pytest.mark.parametrize("lost, kept", [(144, 25), (184, 25), (400, 23), (900, 19)])
def test_a_cut_keeps_what_came_before(render, lost, kept):
    image = aws(coded(tape_of(single(LINES))))
    answer = render(image[:-lost])
    assert answer.errors == ["truncated"] and answer.lines == [LINES[:kept]]


def test_a_missing_trailer(render):
    blocks = blocked(single(LINES))
    answer = render(coded(reel_of(file_of(blocks)[:-1], file_of(blocks))))
    assert answer.errors == ["label-missing"] and answer.lines == [LINES, LINES]


def test_what_follows_1eri_is_past_the_end(render):
    tape = coded(tape_of(single(LINES))[:-2] + tape_of(single(["OLD"])))
    assert render(tape).lines == [LINES] and render(tape).finding("past-end")
    assert render(tape, options="--past-end").lines == [LINES, ["OLD"]]


@pytest.mark.parametrize("seed", range(20))
def test_mutations_end_in_a_verdict(under, render, seed):
    label = [standard, cobol, spr][seed % 3]
    reels = [mutated(reel, seed * 3 + i) for i, reel in enumerate(three_reels(label))]
    for answer in render(*reels), under(SPR_JOB + PACKED, *reels):
        assert (answer.status > 0) == bool(answer.errors)
