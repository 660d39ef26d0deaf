"""Builds tape images from the formats' descriptions, sharing no code with the product.

A tape is a list of blocks, with MARK for a tape mark.
"""
import bz2
import struct
import zlib

MARK = None


class Flagged(bytes):
    """A block that the drive read with errors."""


def aws(tape, pack=None, method=0, chunk=65535):
    out, previous = bytearray(), 0
    for block in tape:
        data = b"" if block is MARK else pack(block) if pack else block
        for start in range(0, max(len(data), 1), chunk):
            piece = data[start : start + chunk]
            flags = (
                method | (0x80 if start == 0 else 0) | (0x20 if start + chunk >= len(data) else 0)
            )
            out += (
                struct.pack("<HHH", len(piece), previous, 0x40 if block is MARK else flags) + piece
            )
            previous = len(piece)
    return bytes(out)


def het(tape, chunk=65535):
    return aws(tape, zlib.compress, 1, chunk)


def het_bzip2(tape, chunk=65535):
    return aws(tape, bz2.compress, 2, chunk)


def simh(tape, pad=b"\xee"):
    out = bytearray()
    for block in tape:
        word = struct.pack("<I", len(block or b"") | isinstance(block, Flagged) << 31)
        out += word if block is MARK else word + block + pad * (len(block) % 2) + word
    return bytes(out)


def e11(tape):
    return simh(tape, b"")


def tpc(tape):
    blocks = (block or b"" for block in tape)
    return b"".join(struct.pack("<H", len(b)) + b + b"\0" * (len(b) % 2) for b in blocks)


def p7b(tape):
    """Six-bit frames, with odd parity."""
    out = bytearray()
    for block in tape:
        frames = [0x0F] if block is MARK else [c | (bin(c).count("1") + 1) % 2 << 6 for c in block]
        out += bytes([frames[0] | 0x80] + frames[1:])
    return bytes(out)


CONTAINERS = {"aws": aws, "het": het, "simh": simh, "e11": e11, "tpc": tpc}


def encode(lines, code="cp037"):
    return [line.encode(code) for line in lines]


def fixed(records, lrecl=133, per_block=10, blank=b"\x40"):
    padded = [record.ljust(lrecl, blank) for record in records]
    return [b"".join(padded[i : i + per_block]) for i in range(0, len(padded), per_block)]


def descriptor(data, segment=0):
    return struct.pack(">HBB", len(data) + 4, segment, 0) + data


def pack_into(pieces, room):
    blocks = [b""]
    for piece in pieces:
        if blocks[-1] and len(blocks[-1]) + len(piece) > room:
            blocks.append(b"")
        blocks[-1] += piece
    return blocks


def variable(records, blksize=1000):
    return [descriptor(block) for block in pack_into(map(descriptor, records), blksize - 4)]


def segments(records, size, whole, first, middle, last):
    for record in records:
        pieces = [record[i : i + size] for i in range(0, len(record), size)] or [b""]
        codes = [first] + [middle] * (len(pieces) - 2) + [last] if len(pieces) > 1 else [whole]
        yield from zip(pieces, codes)


def spanned(records, size=20, blksize=60):
    pieces = (descriptor(*segment) for segment in segments(records, size, 0, 1, 3, 2))
    return [descriptor(block) for block in pack_into(pieces, blksize - 4)]


def decimal(records, blksize=512, prefix=b""):
    pieces = (b"%04d" % (len(record) + 4) + record for record in records)
    return [
        (prefix + block).ljust(blksize, b"^") for block in pack_into(pieces, blksize - len(prefix))
    ]


def segmented(records, size=20, blksize=64):
    pieces = (
        b"%d%04d" % (code, len(data) + 5) + data
        for data, code in segments(records, size, 0, 1, 2, 3)
    )
    return [block.ljust(blksize, b"^") for block in pack_into(pieces, blksize)]


def label(text, code="cp037"):
    return text.ljust(80).encode(code)


def vol1(serial="VOL001", code="cp037", security="0"):
    level = "3" if code == "ascii" else " "
    return label(f"VOL1{serial:6}{security}".ljust(79) + level, code)


def label1(
    kind,
    name="REPORT",
    count=0,
    code="cp037",
    serial="VOL001",
    section=1,
    sequence=1,
    created=" 85123",
    expires=" 00000",
    security="0",
    millions="",
):
    return label(
        f"{kind}1{name:17}{serial:6}{section:04}{sequence:04}{'':6}{created}{expires}"
        f"{security}{count:06}{'':16}{millions:>4}",
        code,
    )


def label2(kind, recfm="FBA", lrecl=133, blksize=1330, code="cp037", offset=0, large=""):
    control = recfm[-1] if recfm[-1] in "AM" else " "
    attribute = {"": " ", "B": "B", "S": "S", "BS": "R"}[recfm[1:].rstrip("AM")]
    text = f"{kind}2{recfm[0]}{blksize:05}{lrecl:05}{'':21}{control} {attribute}{'':11}"
    return label(text + (f"{offset:02}" if code == "ascii" else "  ") + f"{large:>28}", code)


def labelled_file(
    blocks,
    recfm="FBA",
    lrecl=133,
    blksize=1330,
    code="cp037",
    offset=0,
    ends="EOF",
    trailer=None,
    **fields,
):
    """`recfm` None leaves out the second labels; `trailer` has the fields that differ there."""

    def group(kind, **changes):
        second = [label2(kind, recfm, lrecl, blksize, code, offset)] if recfm else []
        return [label1(kind, code=code, **{**fields, **changes}), *second, MARK]

    return group("HDR") + blocks + [MARK] + group(ends, **{"count": len(blocks), **(trailer or {})})


def volume(*files, serial="VOL001", code="cp037"):
    return [vol1(serial, code)] + [block for file in files for block in file] + [MARK]


def labelled(blocks, code="cp037", **options):
    """One volume with one file."""
    return volume(labelled_file(blocks, code=code, **options), code=code)


def listing(pages=3, lines=12, title="PAGE"):
    """ASA lines, and the text that they print."""
    body = [
        [f"{title} {page}"] + [f"LINE {line} OF {title} {page}" for line in range(2, lines + 1)]
        for page in range(1, pages + 1)
    ]
    records = [("1" if i == 0 else " ") + line for page in body for i, line in enumerate(page)]
    return records, "".join("\n".join(page) + "\n\f" for page in body)


LINES, TEXT = listing()
RECORDS = encode(LINES)
BLOCKS = fixed(RECORDS)
