"""The commands that need no daemon."""
import json
import os
import pty
import re
import select
import subprocess
import time

import pytest

import tapes
from programs import BUILD, ENVIRONMENT, SANITIZED, Answer, spoolctl, tool
from tapes import BLOCKS, LINES, TEXT, labelled

COMMANDS = re.findall(
    r"^  (?!spoolctl)([a-z]+(?: [a-z]+)?)  ", spoolctl("--help").stdout.decode(), re.M
)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_with_an_example(command):
    done = spoolctl(*command.split(), "--help")
    assert done.returncode == 0
    assert re.search(rf"Examples?:\n.*spoolctl {command}", done.stdout.decode(), re.S)


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("", "Usage"),
        ("frobnicate", "no command"),
        ("inspect", "needs FILE"),
        ("inspect TAPE --colour", "no option '--colour'"),
        ("inspect TAPE --file", "needs a value"),
        ("inspect nowhere", "No such file"),
        ("inspect .", "is a directory"),
        ("render TAPE", "--out"),
        ("render TAPE --out o --format gif", "use pdf"),
        ("render TAPE --out TAPE", "Not a directory"),
        ("inspect TAPE --recfm XYZ", "as in FBA"),
        ("inspect TAPE --lrecl 0", "from 1"),
        ("inspect TAPE --file 1,x", "numbers from 1"),
        ("inspect TAPE --codepage 99999", "no code page"),
        ("inspect TAPE --codepage 930", "multi-byte"),
        ("inspect TAPE --channels 16=1", "CHANNEL=LINE"),
        ("show x", "no job id"),
        ("mktape TAPE --out o --volume TOOLONG1", "6 characters"),
    ],
)
def test_bad_usage_exits_2_and_names_the_remedy(save, tmp_path, arguments, words):
    save(labelled(BLOCKS), "TAPE")
    done = spoolctl(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, b"") and words in done.stderr.decode()


def test_inspect_shows_an_aligned_map_with_its_findings(save):
    done = spoolctl("inspect", "--labels", save(labelled(BLOCKS, name="PAY", trailer={"count": 9})))
    lines = done.stdout.decode().splitlines()
    heading, row = (next(line for line in lines if word in line) for word in ("BLKSIZE", "FBA"))
    assert "serial VOL001" in lines[0] and heading.index("NAME") == row.index("PAY")
    assert row[: heading.index("TRAILER") + 7].split()[-2:] == ["4", "9"]
    assert any("HDR1PAY" in line for line in lines)
    assert any(line.startswith("error: block-count at volume 1, file 1, offset ") for line in lines)


def test_text_from_a_tape_reaches_neither_the_terminal_nor_the_path_raw(save, render):
    tape = labelled(BLOCKS, name="../\x1b[2J/x")
    assert b"\x1b" not in spoolctl("inspect", "--labels", save(tape)).stdout
    assert render(tape).paths[0].name == "001-2J_x.txt"


def test_dump_shows_blocks_in_hex_and_text(save):
    path = save(labelled(BLOCKS))
    shown = spoolctl("dump", path, "--bytes", 16).stdout.decode()
    assert "E5D6D3F1 E5D6D3F0 F0F1F040 40404040  |VOL1VOL0010     |" in shown
    assert shown.count("Tape mark") == 4
    listed = json.loads(spoolctl("dump", path, "--json", "--offset", 264, "--blocks", 1).stdout)
    assert [(b["offset"], bytes.fromhex(b["hex"])) for b in listed["blocks"]] == [(264, BLOCKS[0])]


@pytest.mark.parametrize("container", tapes.CONTAINERS)
@pytest.mark.parametrize(
    "options",
    ["", "--recfm VBA --blksize 300", "--labels none", "--labels ansi", "--labels ansi --recfm DA"],
)
def test_mktape_writes_what_prints_the_same_pages(save, render, tmp_path, container, options):
    listings = ["\n".join(LINES), "\n\n\n\n\nGröße\r_____\n\n\n\n\n\nend\n\n\f\n\fnext\n"]
    tape = tmp_path / f"made.{container}"
    assert spoolctl("mktape", *map(save, listings), "--out", tape, *options.split()).returncode == 0
    done = render(tape.read_bytes())
    assert (done.troubles, done.texts) == ([], [render(listing).text for listing in listings])


@pytest.mark.parametrize("name, recfm", [("made.aws", "FBA"), ("made.het", "VBA")])
def test_hercules_reads_what_mktape_writes(save, tmp_path, name, recfm):
    tape = tmp_path / name
    spoolctl(
        "mktape",
        save("\n".join(LINES), "payroll.lst"),
        "--out",
        tape,
        "--volume",
        "prt001",
        "--recfm",
        recfm,
        env={**ENVIRONMENT, "SOURCE_DATE_EPOCH": "86400"},
    )
    fields = dict(re.findall(r"^(.*?) *: '(.*)'$", tool("hetmap", tape), re.M))
    wanted = {
        "Volume Serial": "PRT001",
        "Dataset ID": "PAYROLL".ljust(17),
        "Record Format": recfm[0],
        "Creation Date": " 70002",
        "Block Count Low": "000001",
        "Control Character": "A",
        "Block Attribute": "B",
    }
    assert {key: fields[key] for key in wanted} == wanted
    tool("hetget", "-a", "-s", tape, tmp_path / "got", 1)
    assert (tmp_path / "got").read_text().splitlines() == LINES


def test_mktape_loses_nothing_silently(save, render, tmp_path):
    wide, tape = save("W" * 200 + "\n"), tmp_path / "made"
    for listing, options, words in (wide, ["--lrecl", 133], "201 bytes"), (
        save("≠\n"),
        [],
        "U+2260",
    ):
        done = spoolctl("mktape", listing, "--out", tape, *options)
        assert (done.returncode, list(tmp_path.glob("made*"))) == (2, [])
        assert words in done.stderr.decode()
    assert render(spoolctl("mktape", wide, "--out", "-").stdout).text == "W" * 200 + "\n\f"


def test_copies_and_name_reach_the_report(render):
    report = render(TEXT, options="--copies 3 --name Ledger")["reports"][0]
    assert (report["copies"], report["name"], report["pages"]) == (3, "Ledger", 3)


def test_a_progress_bar_is_drawn_on_a_terminal_and_erased():
    ours, theirs = pty.openpty()
    os.set_blocking(ours, False)
    with subprocess.Popen(
        [BUILD / "spoolctl", "inspect", "-"],
        stdin=subprocess.PIPE,
        stderr=theirs,
        stdout=subprocess.DEVNULL,
        env=ENVIRONMENT,
    ) as process:
        for _ in range(3):
            process.stdin.write(b" A LINE\n" * 100000)
            time.sleep(0.15)
    shown = b""
    while not shown.endswith(b"\r\x1b[K") and select.select([ours], [], [], 30)[0]:
        shown += os.read(ours, 65536)
    assert re.search(rb"\rReading [\d.]+ MB", shown) and shown.endswith(b"\r\x1b[K")


@pytest.mark.skipif(SANITIZED, reason="the sanitizers' own memory hides ours")
@pytest.mark.parametrize("format", ["pdf", "text"])
def test_memory_does_not_grow_with_the_tape(save, tmp_path, format):
    page = tapes.fixed(tapes.encode(["1HEADING"] + [" " + "DETAIL 12345 " * 10] * 59), per_block=60)
    done = subprocess.run(
        [
            "/usr/bin/time",
            "-f",
            "%M",
            BUILD / "spoolctl",
            "render",
            "--json",
            save(labelled(page * 10000)),
            "--out",
            tmp_path,
            "--format",
            format,
        ],
        capture_output=True,
    )
    assert Answer.of(done)["reports"][0]["pages"] == 10000
    assert int(done.stderr) < 32 * 1024


def test_dump_says_when_an_offset_is_past_the_last_block(save):
    done = spoolctl("dump", "--offset", 9999, save("A LINE\n"))
    assert b"the image ends at 7" in done.stderr
