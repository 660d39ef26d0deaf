"""Checks that the tests of the Burroughs and ICL hosts have in common."""
import random

from pages import CHANNEL_AT
from tapes import MARK, simh

FORM = "F: VFU " + ", ".join(f"ASSIGN=({c},{line})" for line, c in CHANNEL_AT.items()) + ";"
LINE_OF = {channel: line for line, channel in CHANNEL_AT.items()}


def library(save, statements):
    """The options for a user's own job, on the usual form."""
    return "--jdl " + str(
        save(f"USER: JDL; {FORM}\nLINE VFU=F; ACCT USER=NONE;\n{statements}\nDFLT: JOB;\nEND;\n")
    )


def check_mutations(inspect, tape, options, seed):
    """Whatever is changed, the program answers, and a failure has its finding."""
    rng = random.Random(seed)
    for _ in range(12):
        blocks = list(tape)
        at = rng.choice([i for i, block in enumerate(blocks) if block is not MARK])
        data = bytearray(blocks[at])
        for _ in range(rng.randrange(1, 6)):
            data[rng.randrange(min(len(data), rng.choice([14, 9999])))] = rng.randrange(256)
        blocks[at] = bytes(data[: rng.choice([len(data), rng.randrange(1, len(data))])])
        if rng.random() < 0.4:
            del blocks[rng.randrange(len(blocks))]
        found = inspect(simh(blocks), options=rng.choice(["", options]))
        assert bool(found.status) == bool(found.errors)
