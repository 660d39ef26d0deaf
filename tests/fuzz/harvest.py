"""A pytest plugin that keeps, as seeds, what the end-to-end tests give to spoolctl.

trial.h describes the seeds. They go into a folder for each target, under $FUZZ_SEEDS.
"""
import hashlib
import json
import os
from pathlib import Path

import programs
import tapes

LONGEST = 8192
ESCAPE = b"\xfe\xed"
SWITCHES = {"json", "past-end", "separator", "labels"}
NOT_OF_A_TRIAL = {"json", "labels", "out", "format", "font", "jsl-dir", "limit"}
OF_OUTPUT = {"select-report", "name", "copies", "paper", "model", "lpi", "media", "separator"}
LOCAL_FIXTURES = {"save", "tmp_path"}
OTHER_FIXTURES = {"idle_daemon", "peer", "shared"}

tape_of_image = {}
run = programs.run


def keep(target, seed):
    if len(seed) <= LONGEST:
        folder = Path(os.environ["FUZZ_SEEDS"]) / target
        folder.mkdir(parents=True, exist_ok=True)
        (folder / hashlib.sha1(seed).hexdigest()).write_bytes(seed)


def remembering(build):
    def call(tape, *arguments, **options):
        tape = list(tape)
        image = build(tape, *arguments, **options)
        if len(image) <= 2 * LONGEST:
            tape_of_image[image] = tape
        return image

    return call


def frame(block):
    if block is tapes.MARK:
        return ESCAPE + b"M"
    return block + ESCAPE + (b"E" if isinstance(block, tapes.Flagged) else b"B")


def unpadded(seed):
    """A tape of the usual fixed records, as a block for each, so that text can grow in place."""
    options, jsl, body = seed.split(b"\0", 2)
    blocks = body.removesuffix(2 * frame(tapes.MARK)).split(ESCAPE + b"B")
    if b"recfm" in options or any(len(block) % 133 for block in blocks):
        return seed
    data = b"".join(blocks)
    records = (data[at : at + 133].rstrip(b"\x40") or b"\x40" for at in range(0, len(data), 133))
    return b"recfm=UA\n" + b"\0".join([options, jsl, b"".join(map(frame, records))])


def parse(arguments):
    operands, options, rest = [], {}, iter(map(str, arguments))
    for word in rest:
        if word.startswith("--"):
            options[word[2:]] = "true" if word[2:] in SWITCHES else next(rest, "")
        else:
            operands.append(word)
    return operands, {name: options[name] for name in options if name not in NOT_OF_A_TRIAL}


def is_small_file(path):
    return os.path.isfile(path) and os.path.getsize(path) <= 2 * LONGEST


def first_volume(paths, options):
    reading = [
        f"--{name}" if name in SWITCHES else f"--{name}={value}"
        for name, value in options.items()
        if name not in OF_OUTPUT
    ]
    answer = run("spoolctl", "inspect", "--json", *paths, *reading).stdout
    return (json.loads(answer or "{}").get("volumes") or [{}])[0]


def keep_job(paths, options, laid_out):
    volume = first_volume(paths, options)
    jsl = Path(options.pop("jdl")).read_bytes() if is_small_file(options.get("jdl", "")) else b""
    lines = "".join(f"{name}={value}\n" for name, value in options.items())
    head = os.fsencode(lines) + b"\0" + jsl.replace(b"\0", b" ") + b"\0"
    images = [Path(path).read_bytes() for path in paths]
    keep("jsl", jsl)
    if (
        not jsl
        and volume.get("host") in (None, "ibm", "ansi", "unlabelled")
        or images[0] not in tape_of_image
    ):
        keep("container", head + images[0])
    if not all(image in tape_of_image for image in images):
        return
    seed = head + (ESCAPE + b"V").join(b"".join(map(frame, tape_of_image[i])) for i in images)
    host = volume.get("host") or "ibm"
    keep("host-" + ("ibm" if host in ("ansi", "unlabelled") else host), seed)
    if volume.get("serial"):
        keep("labels", seed)
    if b"IDEN" in jsl:
        keep("djde", unpadded(seed))
    if laid_out or b"OUTPUT" in jsl or OF_OUTPUT & set(options):
        keep("pages", unpadded(seed))


def run_and_keep(program, *arguments, **settings):
    operands, options = parse(arguments)
    command, paths = operands[:1], operands[1:]
    if command in (["render"], ["inspect"]) and paths and all(map(is_small_file, paths)):
        keep_job(paths, options, laid_out=command == ["render"] and "text" not in arguments)
    elif command == ["jsl"]:
        for path in filter(is_small_file, paths):
            keep("jsl", Path(path).read_bytes())
    return run(program, *arguments, **settings)


def pytest_configure():
    programs.run = run_and_keep
    for name in "aws", "simh", "tpc", "p7b":
        setattr(tapes, name, remembering(getattr(tapes, name)))
    for path in (programs.ROOT / "etc/jsl").iterdir():
        keep("jsl", path.read_bytes())


def pytest_collection_modifyitems(items):
    """Only tests of local commands, and none of the public tapes, which are not ours to copy."""
    items[:] = [
        item
        for item in items
        if LOCAL_FIXTURES & set(item.fixturenames) and not OTHER_FIXTURES & set(item.fixturenames)
    ]
