"""Univac 1100 SDF tapes: chapter 11 of the Xerox manual. A record here is a list of words."""
import random

import pytest

from controls import is_accounted_for
from pages import WORDS, placed, random_pages, text_of
from tapes import BLOCKS, MARK, aws, labelled, labelled_file, simh, volume

FIELDATA = "@[]#^ ABCDEFGHIJKLMNOPQRSTUVWXYZ)-+<=>&$*(%:?!,\\0123456789';/.\"_"
EJECT = 0o7777
END_OF_FILE, END_OF_REEL = [0o77 << 30], [0o54 << 30]
LIBRARY = """U: JDL;
V: VFU TOF=4, BOF=63;
T: TABLE CONSTANT=O'77'; C: CRITERIA CONSTANT=(0,1,EQ,T); BDELETE TEST=C;
VOLUME HOST=UNIVAC, LABEL=NONE, UNPACK=T4X3, CODE=ASCII;
LINE DATA=(0,132), PCCTYPE=NONE, VFU=V; ACCT USER=NONE;
"""


def words(text, ascii=False):
    count, bits = (4, 9) if ascii else (6, 6)
    text += " " * (-len(text) % count)
    codes = [ord(c) if ascii else FIELDATA.index(c) for c in text]
    return [
        sum(code << 36 - bits * (i + 1) for i, code in enumerate(codes[at : at + count]))
        for at in range(0, len(codes), count)
    ]


def line(text, spacing=1, ascii=False):
    body = words(text, ascii)
    return [len(body) << 24 | spacing << 12 | ascii, *body]


def control(kind, body, rest=0):
    return [kind << 30 | len(body) << 24 | rest, *body]


def strings(text, ascii=False):
    return control(0o60, words(text, ascii), ascii)


def label(date=words("050385")[0], size=6, kind="P"):
    body = words("PR$         PR    RUN001") + [date] + [0] * (size - 5)
    return control(0o50, body, FIELDATA.index(kind) << 18)


def continued(records):
    """Splits each record that would cross a multiple of 224 words."""
    out = []
    for head, *body in records:
        while len(body) > (room := 223 - len(out) % 224):
            out += [head - (len(body) - room << 24), *body[:room]]
            head, *body = control(0o51, body[room:])
        out += [head, *body]
    return out


def blocks(stream, size=224):
    stream = stream + [0] * (-len(stream) % size)
    packed = b"".join((a << 36 | b).to_bytes(9, "big") for a, b in zip(stream[::2], stream[1::2]))
    return [packed[i : i + size * 9 // 2] for i in range(0, len(packed), size * 9 // 2)]


def data(*records, first=label(), size=224):
    return blocks(continued([first, *records, END_OF_FILE]), size)


def sdf(*records, **options):
    return data(*records, **options) + [MARK, MARK]


def records_of(pages, rng):
    records = [strings("M,66,0,0.")]
    for page in pages:
        at = None
        for number, text in page:
            ascii = text != text.upper() or rng.random() < 0.3
            records.append(line(text, EJECT if at is None else number - at, ascii))
            at = number
    return records


def heading(text, page, date="050385"):
    return f"{text:96}DATE {date} PAGE {page}".strip()


NUMBERED = [f"LINE {n} OF THE FILE" for n in range(200)]
MANY = list(map(line, NUMBERED))


@pytest.fixture
def univac(render, save):
    def call(*volumes, jsl=""):
        return render(*volumes, options=f"--jdl {save(LIBRARY + jsl + ' DFLT: JOB; END;')}")

    return call


@pytest.mark.parametrize("seed", range(8))
def test_random_pages_come_back(render, univac, seed):
    rng = random.Random(seed)
    pages = random_pages(rng, 6, WORDS if seed % 2 else [word.upper() for word in WORDS])
    records = records_of(pages, rng)
    without_continuations = blocks(sum([label(), *records, END_OF_FILE], [])) + [MARK, MARK]
    for tape in sdf(*records, size=rng.choice([224, 448, 1792])), without_continuations:
        for answer in render(tape), univac(tape):
            assert (answer.text, answer.troubles) == (text_of(pages), [])


def test_every_character_of_both_codes(render):
    graphics = "".join(map(chr, range(33, 127)))
    answer = render(sdf(line(FIELDATA), line(graphics + "\x7f", ascii=True)))
    assert (answer.lines, answer.troubles) == ([[FIELDATA, graphics]], [])


def test_a_change_of_code(render):
    unmarked = line("lower", ascii=True)
    unmarked[0] -= 1
    tape = sdf(control(0o42, [], 1), unmarked, strings("L,9.", True), control(0o42, []), line("UP"))
    assert placed(render(tape).text) == {"lower": (1, 4), "UP": (1, 12)}


def test_a_seven_track_image(render):
    stream = continued([label(), line("SEVEN"), END_OF_FILE])
    frames = bytes(word >> shift & 63 for word in stream for shift in range(30, -1, -6))
    assert render(simh([frames, MARK, MARK])).lines == [["SEVEN"]]


@pytest.mark.parametrize(
    "spacing, place", [(1, (1, 5)), (59, (1, 63)), (60, (2, 4)), (99, (2, 4)), (EJECT, (2, 4))]
)
def test_spacing(univac, spacing, place):
    assert placed(univac(sdf(line("A"), line("B", spacing))).text) == {"A": (1, 4), "B": place}


def test_overprinting_follows_the_job(univac):
    tape = sdf(line("A", 0), line(" B", 0))
    assert univac(tape).text == "\n\n\nAB\n\f"
    assert univac(tape, jsl="LINE OVERPRINT=IGNORE;").lines == [["A"]]


@pytest.mark.parametrize("room", range(4))
def test_a_record_is_continued_from_any_word(render, room):
    filler = [control(0o61, [0] * 50)] * 4 + [control(0o61, [0] * (11 - room))]
    answer = render(sdf(*filler, line("SPLIT AT ANY WORD OF IT", 0)))
    assert (answer.lines, answer.troubles) == ([["SPLIT AT ANY WORD OF IT"]], [])
    tape = sdf(*filler, strings("H,X,,CONTINUED HEADING."), line("A"))
    assert render(tape).lines == [["CONTINUED HEADING", "A"]]


@pytest.mark.parametrize(
    "text, place",
    [
        ("L,20.", (1, 23)),
        ("L,60.", (1, 63)),
        ("L,11.", (1, 14)),
        ("L,5.", (2, 8)),
        ("L,0.", (2, 4)),
        ("L,1.L,1.", (2, 4)),
        ("L,61.", (2, 4)),
        ("L,1.L,30.", (2, 33)),
        ("B,6. L, 20 .JUNK", (1, 23)),
    ],
)
def test_line_strings(render, text, place):
    answer = render(sdf(line("A", 10), strings(text), line("B")))
    assert (placed(answer.text), answer.troubles) == ({"A": (1, 13), "B": place}, [])


def test_margin_strings(render):
    tape = sdf(strings("M,20, 5, 13."), *MANY[:3], strings("M,*,*,*."), line("", 58), line("Z"))
    places = [(1, 6), (1, 7), (2, 6), (3, 5)]
    assert list(placed(render(tape).text).values()) == places


def test_a_margin_above_the_current_line_ends_the_page(render):
    tape = sdf(line("A", 40), strings("M,30,1,1."), line("B"))
    assert placed(render(tape).text) == {"A": (1, 43), "B": (2, 2)}


@pytest.mark.parametrize("text", ["M,10,8,8.", "M,999,0,0.", "L,123456.", "L,X.", "H,N,X,A."])
def test_a_faulty_string_is_a_warning(render, text):
    answer = render(sdf(strings(text), line("A")))
    assert (answer.troubles, placed(answer.text)) == (["invalid-control"], {"A": (1, 4)})


def test_headings_count_the_pages_that_do_not_show_them(render):
    texts = ["H,,7,ONE, TWO.", "H,N.", "H,X,,BARE.", "H,,,BACK.", "H,,65536,.", "B,6."]
    tape = sdf(*(r for text in texts for r in (strings(text), line("BODY", EJECT))))
    assert [page.split("\n")[1].strip() for page in render(tape).text.split("\f")[:-1]] == [
        heading("ONE, TWO", 7),
        "",
        "BARE",
        heading("BACK", 10),
        heading("", 65536),
        heading("", 1),
    ]


def test_a_heading_needs_room_and_is_cut_to_the_line(univac):
    records = strings("H,,,Title.", True), line("A")
    assert univac(sdf(strings("M,66,1,0."), *records)).lines == [["A"]]
    assert univac(sdf(strings("M,66,2,0."), *records)).text.startswith(heading("Title", 1))
    assert univac(sdf(*records), jsl="LINE DATA=(0,100);").lines[0][0] == f"{'Title':96}DATE"


@pytest.mark.parametrize(
    "date, size, shown, created",
    [
        (words("123172")[0], 6, "123172", "1972-12-31"),
        (0o051532123752, 9, "051390", "1990-05-13"),
        (0o051532123752, 20, "051390", "1990-05-13"),
        (0, 13, " " * 6, None),
    ],
)
def test_both_forms_of_date(render, inspect, date, size, shown, created):
    tape = sdf(strings("H,,,T."), line("A"), first=label(date, size))
    assert render(tape).lines[0][0] == heading("T", 1, shown)
    assert inspect(tape)["files"][0]["created"] == created


def test_a_setup_string_starts_a_report(render):
    answer = render(sdf(strings("M,66,0,0."), line("A"), strings("S,CHEQUES."), line("B")))
    assert answer.texts == ["A\n\f", "\n\n\nB\n\f"]
    assert "CHEQUES" in answer.finding("forms-change")["message"]


@pytest.mark.parametrize(
    "constant, reports", [("O'0607'", 2), ("X'4142'", 2), ("A'AB'", 3), ("'AB'", 3)]
)
def test_bytes_are_tested_raw_and_characters_translated(univac, constant, reports):
    jsl = f"S: TABLE CONSTANT={constant}; B: CRITERIA CONSTANT=(0,2,EQ,S); RSTACK TEST=B;"
    tape = sdf(line("X"), line("AB"), line("AB", ascii=True))
    assert len(univac(tape, jsl=jsl).paths) == reports


@pytest.mark.parametrize("prefix", ["O'74'", "'/'", "A'/'"])
def test_a_djde_in_fieldata(univac, prefix):
    tape = sdf(line("/// TOF=9,END;"), line("A"))
    answer = univac(tape, jsl=f"IDEN PREFIX={prefix}, OFFSET=0, SKIP=4;")
    assert placed(answer.text) == {"A": (1, 9)}


@pytest.mark.parametrize("end", [0o770000000000, 0o770077777777, 0o777777777776])
def test_nothing_after_the_end_of_file_prints(render, end):
    tape = blocks(continued([label(), line("A"), [end], line("STALE")]))
    answer = render(tape + blocks([end, *line("STALE")]) + [MARK, MARK])
    assert (answer.lines, answer.troubles) == ([["A"]], [])
    answer = render(tape + blocks(line("STALE")) + [MARK, MARK])
    assert (answer.lines, answer.troubles) == ([["A"]], ["past-end"])


def test_each_file_is_a_report_and_only_print_files_print(render):
    other = data(line("SOURCE"), first=label(kind="S"))
    answer = render([*data(line("A")), MARK, *other, MARK, *data(line("B")), *sdf(line("C"))])
    assert (answer.lines, answer.troubles) == ([["A"], ["B"], ["C"]], ["not-print-data"])


def reels(relabelled):
    """Two reels' blocks, with a record split between them."""
    stream = continued([label(), *MANY, END_OF_FILE])
    at = next(at for at in range(224, len(stream), 224) if stream[at] >> 30 == 0o51)
    opening = blocks(label() + stream[at : at + 224], 232) if relabelled else []
    rest = blocks(stream[at + 224 * relabelled :])
    return blocks(stream[:at]) + blocks(END_OF_REEL + line("STALE")), opening + rest


@pytest.mark.parametrize("relabelled", [False, True])
def test_a_file_goes_on_after_the_end_of_a_reel(render, univac, relabelled):
    one, two = (reel + [MARK, MARK] for reel in reels(relabelled))
    for answer in render(one, two), univac(one, two):
        assert (answer.lines, answer.troubles) == ([NUMBERED], [])
    assert render(one).errors == ["volume-missing"]


def test_reels_out_of_order(render):
    one, two = (reel + [MARK, MARK] for reel in reels(False))
    assert render(two, one).errors == ["volume-sequence", "volume-missing"]


@pytest.mark.parametrize("reflector", [[], [MARK]])
def test_labelled_reels(render, reflector):
    one, two = reels(False)
    written = one[:-1] + reflector + one[-1:]
    first = labelled_file(written, "U", code="ascii", ends="EOV", trailer={"count": len(one)})
    second = labelled_file(two, "U", code="ascii", section=2)
    tapes = volume(first, code="ascii"), volume(second, code="ascii", serial="VOL002")
    answer = render(*tapes)
    assert (answer.lines, answer.troubles) == ([NUMBERED], [])
    assert render(tapes[0]).errors == ["volume-missing"]


def test_labels_are_verified(render, univac):
    tape = labelled(data(line("A")), "ascii", recfm="U")
    for answer in render(tape), univac(tape, jsl="VOLUME LABEL=STANDARD;"):
        assert (answer.lines, answer.troubles) == ([["A"]], [])
        assert answer["reports"][0]["name"] == "REPORT"
    assert render(tape, options="--expect-volume OTHER").errors == ["wrong-volume"]
    short = labelled(data(line("A")), "ascii", recfm="U", trailer={"count": 2})
    assert render(short).errors == ["block-count"]


@pytest.mark.parametrize("length", [1, 2, 9, 30, 2000])
def test_a_bad_length_costs_few_lines(render, length):
    stream = continued([label(), *MANY, END_OF_FILE])
    stream[7 + 4 * 10] = length << 24 | 1 << 12
    answer = render(blocks(stream) + [MARK, MARK])
    assert answer.errors == ["record-length"]
    assert answer.lines[0][:10] == NUMBERED[:10] and answer.lines[0][-189:] == NUMBERED[11:]


def test_a_file_that_stops_short(render):
    tape = sdf(*MANY)
    answer = render(simh(tape)[:2500])
    assert answer.errors == ["truncated"] and answer.lines[0][:80] == NUMBERED[:80]
    assert render(tape[:2]).errors == ["truncated"]
    assert render(tape[:2] + [MARK, MARK]).troubles == ["tape-end"]


def test_other_input_under_this_host(univac):
    for answer in univac("A\nB\n"), univac(BLOCKS + [MARK, MARK]):
        assert answer.troubles == ["not-print-data", "nothing-to-print"]


@pytest.mark.parametrize("seed", range(16))
def test_mutations_end_with_an_answer(render, seed):
    rng = random.Random(seed)
    records = records_of(random_pages(rng), rng) + [strings("H,,1,T.M,66,3,3.L,9.S,X."), *MANY]
    image = bytearray(aws(sdf(*records)))
    for _ in range(40):
        image[rng.randrange(len(image))] = rng.randrange(256)
    answer = render(bytes(image), options="--jdl UNIVAC --file 1")
    assert (answer.paths or answer.troubles) and is_accounted_for(answer)


def test_the_real_file(render, shared):
    answer = render((shared / "tapes" / "made-univac-sdf-1982-mixed.tap").read_bytes())
    assert answer.troubles == []
    assert heading("TEST RELOAD PROGRAMS", 1, "062982") in answer.lines[0]
