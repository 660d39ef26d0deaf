"""Label verification and the block-count audit."""
import pytest

import tapes
from tapes import BLOCKS, MARK, TEXT, label, label1, label2, labelled, labelled_file, vol1, volume

OTHER_LINES, OTHER_TEXT = tapes.listing(title="OTHER")
OTHER = tapes.fixed(tapes.encode(OTHER_LINES))
TWO_FILES = volume(labelled_file(BLOCKS, name="ONE"), labelled_file(OTHER, name="TWO", sequence=2))


def part(number, blocks, ends="EOV", **fields):
    return volume(
        labelled_file(blocks, section=number, ends=ends, **fields), serial=f"VOL00{number}"
    )


PARTS = [part(1, BLOCKS[:1]), part(2, BLOCKS[1:3]), part(3, BLOCKS[3:], "EOF")]


def test_the_map_gives_what_the_labels_say(inspect):
    found = inspect(labelled(BLOCKS, name="PAY.MASTER", created=" 84060"))
    wanted = {
        "number": 1,
        "name": "PAY.MASTER",
        "recfm": "FBA",
        "lrecl": 133,
        "blksize": 1330,
        "blocks": 4,
        "trailer_blocks": 4,
        "created": "1984-02-29",
        "expires": None,
        "pages": 3,
    }
    assert {key: found["files"][0][key] for key in wanted} == wanted
    assert found["volumes"][0]["serial"] == "VOL001"
    assert found["files"][0]["labels"][1]["fields"]["control"] == "A"


def test_what_the_tape_does_not_say_is_null(inspect):
    found = inspect(BLOCKS + [MARK, MARK])
    assert found["volumes"][0]["serial"] is None
    assert [
        found["files"][0][key] for key in ("name", "recfm", "lrecl", "blksize", "trailer_blocks")
    ] == [None] * 5


def test_each_file_is_a_report_and_a_null_file_is_none(render):
    done = render(
        volume(
            labelled_file(BLOCKS, name="ONE"),
            labelled_file([], sequence=2),
            labelled_file(OTHER, name="THREE", sequence=3),
        )
    )
    assert [(r["number"], r["file"], r["name"], r["pages"]) for r in done["reports"]] == [
        (1, 1, "ONE", 3),
        (2, 3, "THREE", 3),
    ]
    assert (done.texts, done.troubles) == ([TEXT, OTHER_TEXT], [])


def test_user_labels_are_listed_and_not_printed(inspect, render):
    tape = [
        vol1(),
        label("VOL2"),
        label1("HDR"),
        label2("HDR"),
        label("UHL1 mine"),
        MARK,
        *BLOCKS,
        MARK,
        label1("EOF", count=4),
        label2("EOF"),
        label("UTL1"),
        label("UTL2"),
        MARK,
        MARK,
    ]
    found = inspect(tape)
    assert [entry["id"] for entry in found["files"][0]["labels"]] == [
        "HDR1",
        "HDR2",
        "UHL1",
        "EOF1",
        "EOF2",
        "UTL1",
        "UTL2",
    ]
    assert (found.troubles, render(tape).text) == ([], TEXT)


def test_labels_out_of_order_are_read_with_a_warning(render):
    tape = labelled(BLOCKS, name="SWAPPED")
    tape[1], tape[2] = tape[2], tape[1]
    done = render(tape)
    assert (set(done.troubles), done["reports"][0]["name"]) == ({"label-order"}, "SWAPPED")


@pytest.mark.parametrize("missing", [3, 8], ids=["after-header", "before-trailer"])
def test_a_missing_tape_mark_is_a_warning(render, missing):
    tape = labelled(BLOCKS)
    assert tape.pop(missing) is MARK
    done = render(tape)
    assert (done.status, done.troubles, done.text) == (0, ["label-order"], TEXT)


@pytest.mark.parametrize("claimed", [0, 3, 5])
def test_a_wrong_block_count_is_an_error_with_both_numbers(render, claimed):
    done = render(labelled(BLOCKS, trailer={"count": claimed}))
    assert (done.status, done.errors, done.text) == (1, ["block-count"], TEXT)
    assert f"{claimed} blocks were written, but 4" in done.finding("block-count")["message"]


def test_the_millions_of_the_count_are_audited(inspect):
    found = inspect(labelled(BLOCKS, trailer={"millions": "0002"}))
    assert (found.errors, found["files"][0]["trailer_blocks"]) == (["block-count"], 2000004)


@pytest.mark.parametrize("millions, errors", [("   1", []), ("", []), ("0000", ["block-count"])])
def test_a_million_blocks(inspect, millions, errors):
    tape = labelled([], recfm="UA", trailer={"count": 2, "millions": millions})
    image = tapes.tpc(tape[:4]) + tapes.tpc([b"\x40\xc1"]) * 1000002 + tapes.tpc(tape[4:])
    found = inspect(image, options="--file 1")
    assert (found.errors, found["files"][0]["blocks"]) == (errors, 1000002)


def test_a_count_that_is_no_number_cannot_be_audited(inspect):
    tape = labelled(BLOCKS)
    tape[9] = tape[9][:54] + b"\x40" * 26
    found = inspect(tape)
    assert (found.troubles, found["files"][0]["trailer_blocks"]) == (["block-count-unknown"], None)


@pytest.mark.parametrize(
    "change, code",
    [
        ({"name": "OTHER"}, "label-mismatch"),
        ({"serial": "VOL009"}, "label-mismatch"),
        ({"sequence": 2}, "label-mismatch"),
        ({"section": 2}, "label-mismatch"),
        ({"created": " 85124"}, "label-differs"),
    ],
)
def test_the_trailer_is_held_against_the_header(render, change, code):
    done = render(labelled(BLOCKS, trailer=change))
    assert (done.troubles, done.status, done.text) == ([code], code == "label-mismatch", TEXT)


@pytest.mark.parametrize("tail", [[], [MARK], [MARK, MARK]])
def test_a_file_without_its_trailer_is_truncated(render, tail):
    done = render(labelled(BLOCKS)[:8] + tail)
    assert (done.errors, done.text) == (["truncated"], TEXT)


def test_a_lost_trailer_does_not_cost_the_next_file(render):
    done = render(TWO_FILES[:9] + TWO_FILES[12:])
    assert (done.errors, done.texts) == (["label-missing"], [TEXT, OTHER_TEXT])


def test_a_volume_label_alone_is_truncated(inspect):
    assert inspect([vol1()]).errors == ["truncated"]


def test_a_gap_in_the_file_sequence_is_reported(inspect):
    assert inspect(volume(labelled_file(BLOCKS), labelled_file(OTHER, sequence=3))).troubles == [
        "file-sequence"
    ]


def test_a_file_runs_over_volumes_in_any_container(inspect, render):
    images = tapes.simh(PARTS[0]), tapes.het(PARTS[1]), tapes.tpc(PARTS[2][:-1] + [MARK])
    found = inspect(*images)
    assert [entry["serial"] for entry in found["volumes"]] == ["VOL001", "VOL002", "VOL003"]
    assert [s["blocks"] for s in found["files"][0]["sections"]] == [1, 2, 1]
    assert (found["files"][0]["trailer_blocks"], found.troubles) == (4, [])
    assert render(*images).text == TEXT


def test_one_tape_mark_is_enough_after_eov(render):
    done = render(PARTS[0][:-1], PARTS[1][:-1], PARTS[2])
    assert (done.troubles, done.text) == ([], TEXT)


def test_a_spanned_record_runs_over_volumes(render):
    blocks = tapes.spanned(tapes.RECORDS, size=5, blksize=20)
    done = render(part(1, blocks[:3], recfm="VBSA"), part(2, blocks[3:], "EOF", recfm="VBSA"))
    assert (done.troubles, done.text) == ([], TEXT)


@pytest.mark.parametrize(
    "order, errors",
    [
        ([0, 1], {"volume-missing"}),
        ([0, 2], {"volume-sequence"}),
        ([1, 2], {"volume-sequence"}),
        ([0, 0, 1, 2], {"volume-sequence"}),
        ([0, 2, 1], {"volume-sequence", "volume-missing"}),
    ],
)
def test_volumes_missing_or_out_of_order(inspect, order, errors):
    assert set(inspect(*(PARTS[i] for i in order)).errors) == errors


def test_each_volume_is_audited(inspect):
    found = inspect(PARTS[0], part(2, BLOCKS[1:3], trailer={"count": 3}), PARTS[2])
    assert (found.errors, found.finding("block-count")["volume"]) == (["block-count"], 2)


@pytest.mark.parametrize("stranger", [labelled(OTHER, name="ELSE"), OTHER + [MARK, MARK]])
def test_a_stranger_in_place_of_the_next_volume_is_its_own_report(render, stranger):
    done = render(part(1, BLOCKS), stranger)
    assert "volume-sequence" in done.errors and done.texts == [TEXT, OTHER_TEXT]


def test_an_eov_group_may_follow_a_whole_file(render):
    first = labelled(BLOCKS)[:-1] + [label1("EOV", count=999), MARK, MARK]
    second = volume(labelled_file(OTHER, name="TWO", sequence=2), serial="VOL002")
    assert (render(first, second).troubles, render(first).errors) == ([], ["volume-missing"])


def test_a_volume_lost_between_files_is_noticed(inspect):
    third = volume(labelled_file(OTHER, name="THREE", sequence=3), serial="VOL003")
    assert inspect(labelled(BLOCKS), third).errors == ["volume-sequence"]


def test_checkpoints_are_neither_printed_nor_counted(render):
    bracket = "/// CHKPT // 0001 01".encode("cp037")
    blocks = BLOCKS[:2] + [bracket, bytes(range(256)), bracket] + BLOCKS[2:]
    done = render(labelled(blocks, recfm=None, trailer={"count": 4}))
    assert (done.troubles, done.text) == ([], TEXT)
    assert "checkpoint" in render(labelled(blocks[:4], trailer={"count": 2})).errors


@pytest.mark.parametrize(
    "options, code",
    [
        ("--expect-volume vol001", None),
        ("--expect-volume VOL002", "wrong-volume"),
        ("--expect-file TWO", None),
        ("--expect-file THREE", "wrong-file"),
        ("--expect-file ONE --file 2", "wrong-file"),
        ("--file 3", "no-such-file"),
    ],
)
def test_the_wrong_tape_is_refused_and_nothing_is_written(render, options, code):
    done = render(TWO_FILES, options=options)
    assert (done.status, done.errors, len(done["reports"])) == (
        (2, [code], 0) if code else (0, [], 2)
    )


def test_every_expected_volume_is_checked(render):
    assert render(*PARTS, options="--expect-volume VOL001,VOL002,VOL003").status == 0
    done = render(*PARTS, options="--expect-volume VOL001,VOL002,VOL004")
    assert (done.status, done.errors, done["reports"]) == (2, ["wrong-volume"], [])
    assert render(BLOCKS + [MARK], options="--expect-volume VOL001").errors == ["wrong-volume"]
    assert render(TWO_FILES, options="--expect-volume VOL001,VOL002").errors == ["volume-missing"]


def test_selected_files_are_printed_and_all_are_audited(render):
    tape = volume(labelled_file(BLOCKS, trailer={"count": 9}), labelled_file(OTHER, sequence=2))
    done = render(tape, options="--file 2")
    assert (done.text, done["reports"][0]["file"], done.errors) == (OTHER_TEXT, 2, ["block-count"])


def test_expiry_and_security_are_reported(inspect):
    tape = labelled(BLOCKS, expires=" 99365", security="3")
    tape[0] = vol1(security="1")
    found = inspect(tape)
    assert (found["volumes"][0]["security"], found["files"][0]["security"]) == ("1", "3")
    assert (found["files"][0]["expires"], found.status) == ("never", 0)
    assert found.troubles == ["security"] * 2 and "expiry" in found.codes("info")


def test_checkpoints_on_an_unlabelled_tape(render):
    bracket = "/// CHKPT //".encode("cp037")
    assert render(BLOCKS[:1] + [bracket, b"junk" * 9, bracket] + BLOCKS[1:] + [MARK]).text == TEXT


def test_a_trailer_without_its_first_label_is_an_error(inspect):
    assert inspect([b for i, b in enumerate(labelled(BLOCKS)) if i != 9]).errors == [
        "label-missing"
    ]
    assert "volume-missing" in inspect(PARTS[0][:-4] + PARTS[0][-3:]).errors


def test_the_next_volume_must_continue_the_same_file(inspect):
    assert inspect(PARTS[0], part(2, BLOCKS[1:], "EOF", sequence=7)).errors == ["volume-sequence"]


def test_a_label_with_a_wrong_character_is_not_printed(render):
    tape = labelled(BLOCKS)
    tape[2] = b"\xe7" + tape[2][1:]
    done = render(tape)
    assert (done.troubles, done.text) == (["label-order"], TEXT)


@pytest.mark.parametrize("at", [3, 8], ids=["before-data", "before-trailer"])
def test_a_doubled_tape_mark_is_a_warning(render, at):
    tape = labelled(BLOCKS)
    done = render(tape[:at] + [MARK] + tape[at:])
    assert (done.troubles, done.text) == (["label-order"], TEXT)
