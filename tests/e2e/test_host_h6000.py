"""Honeywell 600/6000: chapter 10 of the Xerox manual."""
import random

import pytest

from honeywell import FORM, STOPS, WORDS, mutated, packed
from pages import motions_after, placed, random_pages, text_of
from tapes import BLOCKS, MARK, aws, labelled, p7b

BCD = "0123456789[#@:>? ABCDEFGHI&.](<\\^JKLMNOPQR-$*);'+/STUVWXYZ_,%=\"!"
LINES = [f"LINE {n}" for n in range(20)]
CHANNELS = {**STOPS, 0: 1, 13: 64, 14: 65, 15: 66}
FILE_MARK = bytes([0, 0, 0, 0o17, 0, 0])


def bcd(text):
    return bytes(map(BCD.index, text))


def half(number):
    return bytes([number >> 12, number >> 6 & 63, number & 63])


def record(text, media=3, report=1, ninth=0):
    """The text has ! for the escape and ? for the character that is ignored."""
    if media in (5, 6, 7):
        codes = [ninth << 8 | c for c in text.encode() + b"X" * (-len(text) % 4)]
        body = b"".join(half(a << 9 | b) for a, b in zip(codes[::2], codes[1::2]))
        used = len(text) % 4
    else:
        body, used = bcd(text + "?" * (-len(text) % 6)), 0
    return half(len(body) // 6) + bytes([used << 4, media, report]) + body


def blocked(records, first=1):
    bodies = (b"".join(records[i : i + 5]) for i in range(0, len(records), 5))
    return [half(n) + half(len(body) // 6) + body for n, body in enumerate(bodies, first)]


def header(name="REPORT", reel=1, last=""):
    return bcd(f"GE  600 BTL SITE01 1234{reel} 12341  {reel:04} 85123   030{name:30}{last:6}")


def file_of(blocks, ends="EOF", count=None, following="", **fields):
    count = bcd(f"{len(blocks):06}") if count is None else count
    trailer = bcd(f" {ends}  ") + count + bcd(f"{following:>72}")
    return [header(**fields), MARK, *blocks, MARK, trailer, MARK]


def reel_of(*files):
    return packed([block for file in files for block in file] + [MARK])


def tape_of(records):
    return reel_of(file_of(blocked(records)))


RECORDS = [record(line + "!1") for line in LINES]
PARTIAL = bcd("GE  600 BTL SITE01 12341") + bytes(60)


@pytest.fixture
def under(render, save):
    def call(statements, *tapes):
        jsl = save(
            f"""H: JDL;\n{FORM}, ASSIGN=(0,1), ASSIGN=(13,64), ASSIGN=(14,65), ASSIGN=(15,66);
            T: TABLE CONSTANT=(O'02'); REP2: CRITERIA CONSTANT=(5,1,EQ,T);
            NEW: CRITERIA CHANGE=(5,1,NE,LAST);
            VOLUME HOST=H6000, UNPACK=T4X3, CODE=H6BCD, LCODE=H6BCD; ACCT USER=NONE;
            RECORD STRUCTURE=VB, LENGTH=134, PREAMBLE=6;
            LINE VFU=V, PCCTYPE=H6000, DATA=(0,132);
            DFLT: JOB; {statements}\nEND;\n"""
        )
        return render(*tapes, options=f"--jdl {jsl}")

    return call


def slewed(text, media, space=None, channel=None):
    if media == 7:
        return record(text + (f"\v{space:c}" if channel is None else f"\f{channel:c}"), 7)
    literal = text.replace("!", "!!!").replace("?", "!!?")
    return record(literal + "!" + BCD[space if channel is None else 0o20 + channel])


@pytest.mark.parametrize("media", [3, 7])
def test_every_slew(under, media):
    slews = [(n, None) for n in range(16)] + [(None, n) for n in range(16)]
    files = [
        file_of(blocked([record("A"), slewed("B", media, *slew), record(" C")])) for slew in slews
    ]
    answer = under("", reel_of(*files))
    assert not answer.troubles and len(answer.texts) == 32
    assert answer.texts[0] == "A\nBC\n\f"
    for (space, channel), text in zip(slews[1:], answer.texts[1:]):
        place = (1, 2 + space) if channel is None else (1 + (channel < 2), CHANNELS[channel])
        assert placed(text) == {"A": (1, 1), "B": (1, 2), "C": place}


def test_every_bcd_escape(under):
    cases = {"A?B??C": "ABC", "A!!?B!!!C!!D": "A?B!CD", "A!1LOST": "A"}
    cases.update({f"A!{BCD[0o40 + n]}B": "A" + " " * 8 * n + "B" for n in range(16)})
    cases.update({f"A!{BCD[code]}B": "AB" for code in range(0o60, 0o77)})
    answer = under("", tape_of([record(text) for text in cases] + [slewed(BCD, 3, 1)]))
    assert answer.lines == [[*cases.values(), BCD]] and not answer.troubles


def test_every_ascii_pair(under):
    cases = {
        "a\x7fb": "ab",
        "a\x1f\x03b": "a   b",
        "a\x1f\x00b": "ab",
        "a\x1f\x7fb": "a" + " " * 127 + "b",
        "a\x1f\x0bb": "a" + " " * 11 + "b",
        "a\t\x05b": "a    b",
        "abcdef\t\x02X": "abX",
        "abcdef\t\x00\t\x03X": "   X",
        "a\v\x01lost": "a",
    }
    answer = under("", tape_of([record(text, 7) for text in cases]))
    assert answer.lines == [list(cases.values())] and not answer.troubles


def test_ascii_has_a_ninth_bit_and_a_part_word(under):
    lines = ["abcdefgh"[:size] for size in range(1, 9)]
    assert under("", tape_of([record(line, 7, ninth=1) for line in lines])).lines == [lines]


def test_an_ascii_feed_may_pass_the_page(under):
    text = under("", tape_of([slewed("A", 7, 100), record("B")])).text
    assert placed(text) == {"A": (1, 1), "B": (2, 35)}


@pytest.mark.parametrize("text, media", [("A    !", 3), ("A   !!", 3), ("A\v", 7), ("A\f\x10", 7)])
def test_a_faulty_pair_is_single_spaced(under, text, media):
    answer = under("", tape_of([record(text, media), record("B")]))
    assert answer.text == "A\nB\n\f" and answer.troubles == ["invalid-control"]


def test_data_applies_to_the_edited_line(under):
    assert under("LINE DATA=(2,3);", tape_of([record("A??BCDEFG!1")])).text == "CDE\n\f"


@pytest.mark.parametrize("seed", range(9))
def test_random_pages_come_back(under, render, seed):
    rng = random.Random(seed)
    pages = random_pages(rng, words=WORDS)
    media = [[3], [7], [3, 7]][seed % 3]
    records = [slewed(text, rng.choice(media), *slew) for *slew, text in motions_after(pages)]
    answer = under("VOLUME CODE=ASCII;" * (seed % 2), tape_of(records))
    assert answer.text == text_of(pages) and not answer.troubles

    # The shipped form has other channels.
    lines = [line for page in pages for line, _ in page] + [1]
    texts = [text for page in pages for _, text in page]
    records = [
        slewed(text, 7 if to - at > 15 else rng.choice(media), to - at, 0 if to < at else None)
        for text, at, to in zip(texts, lines, lines[1:])
    ]
    answer = render(tape_of(records))
    assert answer.text == text_of(pages) and not answer.troubles


def test_only_media_2_3_and_7_print(render):
    answer = render(tape_of([record(f"MEDIA{media}", media) for media in range(9)] + [FILE_MARK]))
    assert answer.lines == [["MEDIA2", "MEDIA3", "MEDIA7"]]
    assert set(answer.troubles) == {"not-print-data"}


def test_a_file_without_print_records(render):
    tape = tape_of([record("SOURCE!1", 6), record("CARD!1", 0)])
    assert render(tape).troubles == ["not-print-data", "nothing-to-print"]
    assert render(tape, options="--file 1").lines == [["SOURCE!1", "CARD!1"]]


def test_a_file_in_another_format(render):
    answer = render(reel_of(file_of([bcd("NOT STANDARD" * 30)]), file_of(blocked(RECORDS))))
    assert answer.lines == [LINES] and answer.troubles == ["not-print-data"]


def test_report_codes(under, render):
    codes = [1, 1, 2, 2, 1]
    tape = tape_of([record(f"R{n}", 3 + n % 2 * 4, code) for n, code in enumerate(codes)])
    answer = render(tape)
    assert answer.lines == [["R0", "R1", "R4"], ["R2", "R3"]]
    assert [report["name"] for report in answer["reports"]] == ["REPORT 01", "REPORT 02"]
    assert under("RSTACK TEST=(NEW);", tape).lines == [["R0", "R1"], ["R2", "R3"], ["R4"]]
    assert under("RSELECT TEST=(REP2);", tape).lines == [["R2", "R3"]]
    assert len(render(tape, options="--jdl H6000 --jde MERGED").texts) == 1


def test_splitting_counts_columns_from_the_text(render):
    tape = tape_of([record(text) for text in ("JOB A", "ONE", "JOB B")])
    assert render(tape, options="--split-on 1:JOB").lines == [["JOB A", "ONE"], ["JOB B"]]


@pytest.mark.parametrize(
    "serials, errors, warnings",
    [((1, 2, 4, 5), 1, 0), ((1, 2, 2, 3), 1, 0), ((7, 8, 9, 10), 0, 1), ((0, 0, 0, 0), 0, 0)],
)
def test_block_serial_numbers(render, serials, errors, warnings):
    blocks = [half(serial) + block[3:] for serial, block in zip(serials, blocked(RECORDS))]
    answer = render(reel_of(file_of(blocks)))
    assert answer.errors == ["block-sequence"] * errors and answer.lines == [LINES]
    assert answer.codes("warning") == ["block-sequence"] * warnings


def test_a_dropped_block_leaves_no_gap(under):
    test = "SECOND: CRITERIA CONSTANT=(2,1,EQ,T); BDELETE TEST=(SECOND);"
    answer = under(test, tape_of(RECORDS))
    assert answer.lines == [LINES[:5] + LINES[10:]] and not answer.troubles


@pytest.mark.parametrize(
    "count, troubles",
    [
        (bcd("000020"), []),
        (bcd("    20"), []),
        (half(0) + half(20), []),
        (bcd("000021"), ["block-count"]),
        (half(0) + half(21), ["block-count"]),
        (bcd("      "), ["block-count-unknown"]),
    ],
)
def test_the_block_count_is_bcd_or_binary(render, count, troubles):
    assert render(reel_of(file_of(blocked(RECORDS * 5), count=count))).troubles == troubles


def test_labels_go_into_the_map(inspect):
    answer = inspect(tape_of(RECORDS), options="--expect-volume 12341")
    file = answer["files"][0]
    assert (file["name"], file["created"], file["expires"]) == (
        "REPORT",
        "1985-05-03",
        "1985-06-02",
    )
    assert (file["blocks"], file["trailer_blocks"], answer.troubles) == (4, 4, [])
    assert inspect(tape_of(RECORDS), options="--expect-volume 1").errors == ["wrong-volume"]


def test_a_partial_label_ends_the_tape(render):
    file = file_of(blocked(RECORDS))
    answer = render(reel_of(file, [PARTIAL, MARK], file))
    assert answer.lines == [LINES] and answer.finding("past-end") and not answer.troubles
    assert render(reel_of([PARTIAL, MARK])).finding("scratch-volume")


def two_reels(first=3, following=" 12342", **fields):
    return (
        reel_of(file_of(blocked(RECORDS[:10]), "EOR", following=following)),
        reel_of(file_of(blocked(RECORDS[10:], first), **{"reel": 2, **fields})),
    )


@pytest.mark.parametrize("first", [1, 3])
def test_a_file_on_two_reels(render, first):
    answer = render(*two_reels(first))
    assert answer.lines == [LINES] and not answer.troubles


def test_reels_that_do_not_follow(render):
    assert render(two_reels()[0]).errors == ["volume-missing"]
    assert render(two_reels()[1]).errors == ["volume-sequence"]
    assert render(*two_reels(reel=3)).errors == ["volume-sequence"]
    assert render(*two_reels(name="OTHER")).errors == ["volume-sequence"]
    assert render(*two_reels(following="99999")).troubles == ["label-differs"]
    assert render(*two_reels(following="99999", last="PRVERR")).troubles == []


@pytest.mark.parametrize(
    "at, words, trouble, lost",
    [(3, 300, "block-length", 0), (6, 300, "record-length", 5), (3, 12, "block-length", 1)],
)
def test_bad_lengths(render, at, words, trouble, lost):
    blocks = blocked(RECORDS)
    blocks[1] = blocks[1][:at] + half(words) + blocks[1][at + 3 :]
    answer = render(reel_of(file_of(blocks)))
    assert answer.troubles == [trouble] and answer.lines == [LINES[: 10 - lost] + LINES[10:]]


def test_a_block_may_be_filled_out(render):
    answer = render(reel_of(file_of([block.ljust(1920, b"\0") for block in blocked(RECORDS)])))
    assert answer.lines == [LINES] and not answer.troubles


def test_a_cut_keeps_what_came_before(render):
    answer = render(aws(tape_of(RECORDS))[:-95])
    assert answer.errors == ["truncated"] and answer.lines == [LINES[:19]]


def test_seven_track_frames(render):
    answer = render(p7b(file_of(blocked(RECORDS)) + [MARK]))
    assert answer.lines == [LINES] and not answer.troubles


def test_a_tape_without_labels_is_only_offered(render):
    tape = reel_of(blocked(RECORDS), [MARK])
    assert "--jdl H6000 --jde NOLAB" in render(tape).finding("undecided")["message"]
    answer = render(tape, options="--jdl H6000 --jde NOLAB")
    assert answer.lines == [LINES] and not answer.troubles


@pytest.mark.parametrize("tape", [labelled(BLOCKS), "TEXT\n"])
def test_other_input_is_refused(under, tape):
    answer = under("", tape)
    assert answer.status == 2 and set(answer.errors) == {"undecided"}


@pytest.mark.parametrize("seed", range(20))
def test_mutations_end_in_a_verdict(under, render, seed):
    reels = [*two_reels(), tape_of([slewed(line, 7, 1) for line in LINES])]
    reels = [mutated(reel, seed * 3 + i) for i, reel in enumerate(reels)]
    for answer in render(*reels), under("", *reels):
        assert (answer.status > 0) == bool(answer.errors)
