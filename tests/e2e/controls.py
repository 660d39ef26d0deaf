"""What the tests of the hosts that are known by their carriage control have in common."""
import random

from pages import random_pages
from tapes import MARK, aws

END = [MARK, MARK]
# Channel n is at line 5n + 5, and channel 0 at line 3.
STOPS = {0: 3, 1: 1, **{channel: 5 * channel + 5 for channel in range(2, 13)}}
FORM = "F: VFU " + ", ".join(f"ASSIGN=({c},{line})" for c, line in STOPS.items()) + "; LINE VFU=F;"


def short_pages(seed):
    """Without the last line, on which an upspace would turn the page before the skip does."""
    pages = random_pages(random.Random(seed))
    return [[(line, text) for line, text in page if line < 66] for page in pages]


def moves(pages):
    """Yields (line before or None at a new page, line, text, line after or None)."""
    for page in pages:
        lines = [None] + [line for line, _ in page] + [None]
        for i, (line, text) in enumerate(page):
            yield lines[i], line, text, lines[i + 2]


def mutations(tape, count=25):
    rng = random.Random(len(tape))
    for _ in range(count):
        blocks = [block and bytearray(block) for block in tape]
        for block in rng.choices([block for block in blocks if block], k=4):
            block[rng.randrange(min(len(block), rng.choice([16, 9999])))] = rng.randrange(256)
        image = aws([block and bytes(block) for block in blocks])
        yield image[: rng.choice([len(image), rng.randrange(1, len(image))])]


def is_accounted_for(answer):
    """A run ends badly exactly if a finding says why."""
    return bool(answer.status) == bool(answer.errors)
