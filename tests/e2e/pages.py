"""Random pages, the motions that reach their lines, and the text that they must come out as.

A page is a list of (line, text) in the order of printing; a repeated line is an overprint.
"""

CHANNEL_AT = dict(zip((1, 7, 13, 19, 25, 31, 37, 43, 63, 49, 55, 61), range(1, 13)))
WORDS = "TOTAL Smith 1,204.50CR (net) A/C ==== 00417 Dept. #9 50% x+y".split()


def random_pages(rng, count=4, words=WORDS, overprint=True):
    pages = []
    for _ in range(count):
        line, page = 1, []
        while line <= 66 and (len(page) < 8 or rng.random() < 0.93):
            text = " " * rng.randrange(12) + " ".join(rng.choices(words, k=rng.randrange(1, 9)))
            page.append((line, text))
            stops = [stop for stop in CHANNEL_AT if stop > line] or [67]
            line = rng.choice(
                [line + 1] * 8 + [line + 2, line + 3, line + (not overprint), rng.choice(stops)]
            )
        pages.append(page)
    return pages


def text_of(pages):
    out = ""
    for page in pages:
        rows = [""] * page[-1][0]
        for line, text in page:
            old = rows[line - 1].ljust(len(text))
            new = text.ljust(len(old))
            rows[line - 1] = "".join(b if a == " " else a for a, b in zip(old, new))
        out += "".join(row.rstrip() + "\n" for row in rows) + "\f"
    return out


def motions(pages):
    """Yields (lines to space, channel to skip to, text): one of the first two is None."""
    for page in pages:
        at = None
        for line, text in page:
            near = at is not None and line - at <= 3
            yield (line - at, None, text) if near else (None, CHANNEL_AT[line], text)
            at = line


def asa(pages):
    return [
        ("+ 0-"[space] if channel is None else " 123456789ABC"[channel]) + text
        for space, channel, text in motions(pages)
    ]


def motions_after(pages):
    """The same for controls that move after printing."""
    steps = list(motions(pages))
    following = steps[1:] + [(1, None, "")]
    return [(space, channel, step[2]) for step, (space, channel, _) in zip(steps, following)]


def machine(pages, rng):
    records = []
    for space, channel, text in motions_after(pages):
        motion = space << 3 if channel is None else 0x80 | channel << 3
        if motion and rng.random() < 0.2:
            records += [b"\x01" + text.encode("cp037"), bytes([motion | 3])]
        else:
            records.append(bytes([motion | 1]) + text.encode("cp037"))
    return records


def ibm1401(pages):
    """It cannot overprint."""
    skips = dict(zip(range(1, 13), b"\xc1\xc2\xc3\xc4\xc5\xc6\xc7\xc8\xc9\xc0\x4b\x4c"))
    return [
        bytes([0xE0 + space if channel is None else skips[channel]]) + text.encode("cp037")
        for space, channel, text in motions_after(pages)
    ]


def placed(text):
    """The inverse of text_of: {text: (page, line)} for each line with something on it."""
    return {
        row.strip(): (page, line)
        for page, rows in enumerate(text.split("\f"), 1)
        for line, row in enumerate(rows.split("\n"), 1)
        if row.strip()
    }
