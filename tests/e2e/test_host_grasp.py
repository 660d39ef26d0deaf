import pytest

from pages import placed
from spoolers import every_1403_code, random_listing, record, survives_mutation
from tapes import BLOCKS, MARK, labelled, pack_into, simh

JOB = "--jdl GRASP"
DESCRIBED = """VOLUME HOST=GRASP; BLOCK ZERO=YES; LINE PCCTYPE=IBM1403;
RECORD STRUCTURE=VB, LTHFLD=1, PREAMBLE=1, ADJUST=2;"""


def blocks(records, device=b"\xf0\xc2", flag=0, size=28, bit=4):
    segment = (bytes([size, flag]) + bytes(24) + device).ljust(size, b"\x40")[:size]
    padded = (r.ljust(2, b"\x40") for r in records)
    pieces = (bytes([len(r) - 1, r[0] | bit]) + r[1:] for r in padded)
    return [(segment + b + b"\0").ljust(512, b"\xee") for b in pack_into(pieces, 511 - size)]


def lines(*texts, **options):
    return blocks([record(0x09, text) for text in texts], **options)


@pytest.mark.parametrize("bit", [4, 0])
def test_every_code_with_and_without_bit_five(render, bit):
    records, places = every_1403_code()
    answer = render(blocks(records, bit=bit) + [MARK], options=JOB)
    assert (placed(answer.text), answer.troubles) == (places, [])


@pytest.mark.parametrize("options", [JOB, ""])
@pytest.mark.parametrize("seed", range(4))
def test_random_pages(render, seed, options):
    records, text = random_listing(seed)
    answer = render(blocks(records, size=28 + seed * 9) + [MARK], options=options)
    assert (answer.text, answer.troubles) == (text, [])


def test_line_up_message_is_shown_and_not_printed(render):
    message = record(0x03, "ID07") + b"\x15" + "MOUNT CHEQUES".encode("cp037")
    answer = render(blocks([message, record(9, "A"), record(9, "B")], flag=0x80) + [MARK])
    assert answer.lines == [["A", "B"]]
    assert answer.finding("forms-change")["message"].endswith("device 0B: MOUNT CHEQUES")


def interspersed(first=b"\xf0\xc2", second=b"\xf0\xc3"):
    devices = [first, second] * 2
    return [lines(f"L{n}", device=device)[0] for n, device in enumerate(devices)] + [MARK]


def test_each_phantom_printer_has_a_report(render):
    answer = render(interspersed(b"\x00\x0e"))
    assert answer.lines == [["L0", "L2"], ["L1", "L3"]]
    assert [report["name"].split()[-1] for report in answer["reports"]] == ["000E", "0C"]
    assert render(interspersed(), options=JOB + " --jde MIXED").text.split() == [
        f"L{n}" for n in range(4)
    ]


def test_records_that_wait_their_turn_are_limited_though_blank(render):
    tape = lines("A") + lines(" ", device=b"\xf0\xc3") * 100 + [MARK]
    assert render(tape).lines == [["A"]]
    answer = render(tape, options="--limit output_size=1000")
    assert answer.status == 2 and "scratch file" in answer.finding("limit")["message"]


def test_block_tests_see_the_segment_and_record_tests_do_not(job):
    tests = "T: TABLE CONSTANT='C'; C: CRITERIA CONSTANT=(27,1,EQ,T); BSELECT TEST=C;"
    tests += "U: TABLE CONSTANT='L1'; D: CRITERIA CONSTANT=(1,2,EQ,U); RDELETE TEST=D;"
    assert job(DESCRIBED + tests, interspersed()).lines == [["L3"]]


@pytest.mark.parametrize("said", ["VOLUME HOST=GRASP;", DESCRIBED + "BLOCK PREAMBLE=28;"])
def test_a_job_may_say_little_or_much(job, said):
    assert job(said, lines("A", "B") + [MARK]).lines == [["A", "B"]]


def test_a_short_segment_is_only_a_candidate(render):
    tape = lines("A", "B", "C", size=4) + [MARK]
    assert "--jdl GRASP" in render(tape).finding("undecided")["message"]
    assert render(tape, options=JOB).lines == [["A", "B", "C"]]


def test_a_file_goes_on_over_reels(render, inspect):
    records, text = random_listing(9)
    tape = blocks(records)
    reels = tape[:2] + [MARK], tape[2:3] + [MARK], tape[3:] + [MARK]
    answer = render(*reels)
    assert (answer.text, answer.troubles) == (text, [])
    assert [volume["host"] for volume in inspect(*reels)["volumes"]] == ["grasp"] * 3


def test_damage_loses_only_its_block(render):
    overrun = lines("X")[0][:28] + b"\xf0\x0d" + b"\xc1" * 9
    tape = lines("A") + [b"\0" * 40] + lines("B") + [overrun] + lines("C") + [MARK]
    answer = render(tape, options=JOB)
    assert (answer.lines, answer.errors) == ([["A", "B", "C"]], ["block-length", "record-length"])


def test_a_cut_image_keeps_its_whole_lines(render):
    answer = render(simh(lines("A", "B") * 3 + lines("C", "LOST"))[: 3 * 520 + 4 + 34])
    assert (answer.lines, answer.errors) == ([["A", "B"] * 3 + ["C"]], ["truncated"])


@pytest.mark.parametrize("wrong", ["some\ntext\n", labelled(BLOCKS)])
def test_other_input_is_refused(render, wrong):
    answer = render(wrong, options=JOB)
    assert (answer.status, set(answer.errors), answer.lines) == (2, {"undecided"}, [])


def test_there_is_no_serial_to_expect(render):
    assert render(interspersed(), options="--expect-volume A").errors == ["wrong-volume"]


def test_mutations(render):
    assert survives_mutation(render, blocks(random_listing(1)[0], flag=0x80) + [MARK], JOB)
