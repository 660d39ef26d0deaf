"""What the tests of GRASP, POWER and their neighbours share."""
import random

from pages import CHANNEL_AT, machine, random_pages, text_of
from tapes import simh

LINE_OF = {channel: line for line, channel in CHANNEL_AT.items()}


def record(code, text=""):
    return bytes([code]) + text.encode("cp037")


def random_listing(seed):
    """Records with machine codes, and the text that they print."""
    rng = random.Random(seed)
    pages = random_pages(rng)
    return machine(pages, rng), text_of(pages)


def every_1403_code():
    """Records that use each code on line 2 of a page, and where each marked line must land."""
    moves = [(lines << 3, 0, 2 + lines) for lines in range(4)]
    moves += [(0x80 | channel << 3, channel == 1, line) for channel, line in LINE_OF.items()]
    records, places, page = [], {}, 1
    for motion, turns, line in moves:
        for code in (motion | 1, motion | 3):
            at, after = f"AT{code:02X}", f"AFTER{code:02X}"
            records += [record(0x09, "TOP"), record(code, at), record(0x89, " " * 9 + after)]
            together = code == 0x01
            if code & 3 == 1 and not together:
                places[at] = (page, 2)
            page += turns
            places[at.ljust(9) + after if together else after] = (page, line)
            page += 1
    return records, {**places, "TOP": (page - 1, 1)}


def survives_mutation(render, tape, options):
    """Changes a few bytes at a time. The exit status must go with the findings."""
    for seed in range(12):
        rng = random.Random(seed)
        image = bytearray(simh(tape))
        for _ in range(rng.randrange(1, 12)):
            image[rng.randrange(min(len(image), rng.choice([400, 1 << 20])))] = rng.randrange(256)
        answer = render(bytes(image), options=options if seed % 3 else "")
        if bool(answer.errors) != bool(answer.status):
            return False
    return True
