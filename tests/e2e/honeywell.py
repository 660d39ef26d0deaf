"""What the tests of the two Honeywell hosts share."""
import random

from pages import CHANNEL_AT
from tapes import MARK, aws

WORDS = "TOTAL SMITH 1,204.50CR (NET) A/C ==== 00417 DEPT. #9 50% X+Y WHY? NOW!".split()
STOPS = {channel: line for line, channel in CHANNEL_AT.items()}
FORM = "V: VFU " + ", ".join(f"ASSIGN=({c},{line})" for c, line in STOPS.items())


def stream(characters):
    """T4X3: six bits for each character, the most significant first."""
    bits = "".join(f"{c:06b}" for c in characters)
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def packed(tape, pack=stream):
    return [block if block is MARK else pack(block) for block in tape]


def mutated(tape, seed):
    """The tape's image, with some bytes changed and some blocks lost, cut or repeated."""
    rng = random.Random(seed)
    blocks = []
    for block in tape:
        if block is not MARK and rng.random() < 0.4:
            block = bytearray(block[: rng.choice([len(block), rng.randrange(len(block)) + 1])])
            for _ in range(3):
                block[min(len(block) - 1, int(rng.expovariate(0.05)))] = rng.randrange(256)
            block = bytes(block)
        blocks += [block] * rng.choice([0, 2] + [1] * 12)
    return aws(blocks)
