"""Every code of every carriage control table, and the rules of the form."""
import pytest

from pages import CHANNEL_AT, placed
from tapes import encode, labelled, variable

LINE_OF = {channel: line for line, channel in CHANNEL_AT.items()}


@pytest.fixture
def printed(render):
    def call(pcc, records, options=""):
        records = [
            r.encode("cp037") if isinstance(r, str) else bytes([r[0]]) + r[1].encode("cp037")
            for r in records
        ]
        return render(labelled(variable(records), recfm="VB"), options=f"--pcc {pcc} {options}")

    return call


def after(motion, line):
    """Where a motion, ("space", n) or ("skip", n), leads from a line near the top of page 1."""
    kind, count = motion
    return (1, line + count) if kind == "space" else (1 + (count == 1), LINE_OF[count])


SPACES = [("space", n) for n in range(4)]
SKIPS = [("skip", n) for n in range(1, 13)]
ASA = dict(zip("+ 0-123456789ABC", SPACES + SKIPS))
WRITE_1403 = dict(zip(bytes.fromhex("01091119 899199a1a9b1b9c1c9d1d9e1"), SPACES + SKIPS))
MOVE_1403 = dict(zip(bytes.fromhex("030b131b 8b939ba3abb3bbc3cbd3dbe3"), SPACES + SKIPS))
WRITE_1401 = dict(
    zip(bytes.fromhex("61e1e2e3 c1c2c3c4c5c6c7c8c9c04b4c"), SPACES[1:2] + SPACES[1:] + SKIPS)
)
MOVE_1401 = dict(zip(bytes.fromhex("d1d2d3 f1f2f3f4f5f6f7f8f9f07b7c"), SPACES[1:] + SKIPS))


@pytest.mark.parametrize("control", ASA)
def test_asa_moves_and_then_prints(printed, render, control):
    lines = ["1TOP", " A", control + "  B"]
    where = after(ASA[control], 2)
    for done in printed("ansi", lines), render("\n".join(lines)):
        assert (placed(done.text)["A B" if control == "+" else "B"], done.troubles) == (where, [])


@pytest.mark.parametrize(
    "pcc, single, codes",
    [("ibm1403", 0x09, WRITE_1403), ("ibm3211", 0x09, WRITE_1403), ("ibm1401", 0xE1, WRITE_1401)],
)
def test_codes_that_print_and_then_move(printed, pcc, single, codes):
    for code, motion in codes.items():
        done = printed(pcc, [(single, "TOP"), (code, "A"), (single, "  B")])
        found = placed(done.text)
        if motion == ("space", 0):
            assert found["A B"] == (1, 2)
        else:
            assert (found["A"], found["B"], done.troubles) == ((1, 2), after(motion, 2), [])


@pytest.mark.parametrize(
    "pcc, single, codes",
    [("ibm1403", 0x09, MOVE_1403), ("ibm3211", 0x09, MOVE_1403), ("ibm1401", 0xE1, MOVE_1401)],
)
def test_codes_that_only_move(printed, pcc, single, codes):
    for code, motion in codes.items():
        done = printed(pcc, [(single, "TOP"), (code, "UNSEEN"), (single, "B")])
        assert (placed(done.text), done.troubles) == ({"TOP": (1, 1), "B": after(motion, 2)}, [])


def test_the_3211s_own_commands_print_nothing(render):
    commands = [bytes([code]) + b"\xe7" for code in bytes.fromhex("ebf3fb23737b6b8304020506070a12")]
    records = [b"\x63\x01\x00\x00", b"\x09\xc1"] + commands + [b"\x09\xc2"]
    done = render(labelled(variable(records), recfm="VBM"))
    assert (done.text, done.troubles) == ("A\nB\n\f", ["unobeyed-control"])


def test_the_1403_stays_where_a_skip_has_just_left_it(printed):
    assert printed("ibm1403", [(0x89, "A"), (0x8B, ""), (0x8B, ""), (9, "B")]).text == "A\n\fB\n\f"
    assert (
        printed("ibm1403", [(9, "A")] * 66 + [(0x8B, ""), (9, "B")]).text == "A\n" * 66 + "\fB\n\f"
    )
    assert printed("ibm1401", [(0xC1, "A"), (0xF1, ""), (0xE1, "B")]).text == "A\n\f\fB\n\f"


def test_spacing_overflows_onto_the_next_page(printed):
    found = placed(printed("ansi", ["1A", "9B", "0C", "-D"]).text)
    assert found == {"A": (1, 1), "B": (1, 63), "C": (1, 65), "D": (2, 2)}


def test_a_skip_to_a_channel_above_turns_the_page(printed):
    assert placed(printed("ansi", ["3A", "2B", "2C"]).text) == {
        "A": (1, 13),
        "B": (2, 7),
        "C": (3, 7),
    }


def test_the_first_character_struck_stays(printed):
    assert printed("ansi", ["1AB  É", "+__C____"]).text == "ABC_É__\n\f"


def test_blank_pages_are_kept_only_between_printed_ones(printed):
    done = printed("ansi", ["1", "1", "1A", " ", "1", " ", "1B", "1", "1  "])
    assert (done.text, done["reports"][0]["pages"]) == ("A\n\n\f\n\n\fB\n\f", 3)


def test_nothing_visible_is_no_report(printed):
    done = printed("ansi", ["1", " ", "0"])
    assert (done.status, done["reports"], done.troubles) == (0, [], ["nothing-to-print"])


def test_an_unknown_control_single_spaces_with_a_warning(printed):
    done = printed("ansi", ["1A", "*B"])
    assert (done.text, done.finding("invalid-control")["record"]) == ("A\nB\n\f", 2)


def test_no_control_prints_the_first_column(printed):
    assert printed("none", ["1A", "+B"]).text == "1A\n+B\n\f"


def test_another_form(printed):
    done = printed("ansi", ["1A", "2B", "2C", "-D"], "--lines 88 --channels 1=4,2=20,2=87")
    assert placed(done.text) == {"A": (1, 4), "B": (1, 20), "C": (1, 87), "D": (2, 2)}


def test_a_channel_that_the_form_lacks_prints_and_spaces(printed):
    done = printed("ansi", ["1A", " B", "9  C", "+D"], "--lines 20")
    assert (done.text, done.troubles) == ("A\nB C\nD\n\f", ["unassigned-channel"])


def test_endless_overprinting_is_bounded(render):
    done = render(labelled(variable(encode(["+" + "X" * 1000] * 6000), 30000), recfm="VBA"))
    assert (done["reports"][0]["pages"], done.troubles) == (2, ["overstrike-limit"])
