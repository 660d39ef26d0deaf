"""The benchmark's report: a freight ledger of 132 columns, the same on every run. A page is 57
records with ASA control, which fill 60 lines. Most fields are random, so it compresses no better
than a real one."""
import functools
import itertools
import random
import struct

PAGES = 10000  # 76 MB on tape; a longer report repeats them
TITLE = "FRT-2210 CONSIGNMENT LEDGER"  # starts every page
LRECL, RECORDS_PER_BLOCK, ENTRIES = 133, 210, 52

STEMS = """ALDER BIRCH BRIDGE CASTLE CEDAR CLAY COPPER CROWN EAGLE ELM FLINT FOX GLEN GRANITE HAZEL
IRON KING LAKE MAPLE MILL NORTH OAK PINE RIVER ROCK SILVER STONE THORN WEST WILLOW""".split()
ENDINGS = "BANK BROOK BURY CREST DALE GATE HAM HAVEN HILL LAND MERE MONT MOOR PORT SIDE".split()
TRADES = """BAKERIES BREWING CABLE CANNERY CERAMICS CHEMICAL DAIRIES FOUNDRY FURNITURE GLASS GRAIN
HARDWARE LEATHER LUMBER MOTORS OPTICAL PAPER PLASTICS PRINTING RUBBER SEEDS STEEL TEXTILES TOOLS
TOYS WIRE""".split()
PORTS = """ANTWERP BALTIMORE BERGEN BILBAO BREMEN CORK DURBAN GDANSK GENOA HALIFAX KOBE LISBON
MARSEILLE MOMBASA OAKLAND PIRAEUS ROTTERDAM SANTOS SYDNEY VALPARAISO""".split()
CHARGES = """AIR FREIGHT,CARTAGE,COLD STORAGE,CUSTOMS DUTY,DEMURRAGE,HANDLING,INSURANCE,RAIL HAUL,\
REBATE (VOL),ROAD HAUL,SEA FREIGHT,WHARFAGE""".split(
    ","
)
COLUMNS = "{:<12}  {:<25} {:<12} {:<10}  {:<14} {:<11} {:>16} {:>18} {:>4}"
HEADINGS = "WAYBILL CONSIGNEE PORT SHIPPED CHARGE CONTAINER BILLED OUTSTANDING DOCK".split()
MOTIONS = {"1": "\f", "0": "\n", " ": ""}


def amount(cents):
    return f"{cents / 100:,.2f}"


def page(chance, number):
    depot = 10 + number // 40
    yield f"1{TITLE:<50}{'MERIDIAN FORWARDING COMPANY':<71}PAGE {number:6}"
    yield f" {'PERIOD ENDING 1984-09-30':<50}{'CHARGES BY WAYBILL':<71}DEPOT {depot:5}"
    yield "0" + COLUMNS.format(*HEADINGS)
    yield " " + "=" * (LRECL - 1)
    waybill, total = chance.randrange(10**7), 0
    for entry in range(ENTRIES):
        waybill += chance.randrange(1, 1000)
        billed = int(10 ** chance.uniform(2.5, 6))
        total += billed
        yield ("0" if entry == 0 else " ") + COLUMNS.format(
            f"{depot:03}/{waybill:08}",
            f"{chance.choice(STEMS)}{chance.choice(ENDINGS)} {chance.choice(TRADES)}",
            chance.choice(PORTS),
            f"1984-09-{chance.randint(1, 30):02}",
            chance.choice(CHARGES),
            f"{chance.choice('BHMSX')}U{chance.randrange(10**9):09}",
            amount(billed),
            amount(int(10 ** chance.uniform(4, 7))),
            chance.randint(1, 300),
        )
    yield f"0{'CARRIED FORWARD':>91} {amount(total):>16}"


@functools.cache
def distinct_pages():
    chance = random.Random(2210)
    return [list(page(chance, number)) for number in range(1, PAGES + 1)]


def records(pages):
    return itertools.chain.from_iterable(itertools.islice(itertools.cycle(distinct_pages()), pages))


def as_text(asa_records):
    """What the records print, with a form feed after each page."""
    text = "".join(f"{MOTIONS[record[0]]}{record[1:].rstrip()}\n" for record in asa_records)
    return text[1:] + "\f"


def data_blocks(pages):
    source = records(pages)
    while block := list(itertools.islice(source, RECORDS_PER_BLOCK)):
        yield "".join(record.ljust(LRECL) for record in block)


def file_labels(kind, blocks):
    yield f"{kind}1{'FRT2210.LEDGER':<17}BENCH100010001{'':6} 84274 000000{blocks:06}".ljust(80)
    yield f"{kind}2F{LRECL * RECORDS_PER_BLOCK:05}{LRECL:05}40{'FRT2210 /LEDGER':<21}A B".ljust(80)


def tape_blocks(pages):
    """With standard labels. An empty block is a tape mark."""
    yield from ["VOL1BENCH1".ljust(80), *file_labels("HDR", 0), ""]
    count = 0
    for count, block in enumerate(data_blocks(pages), 1):
        yield block
    yield from ["", *file_labels("EOF", count), "", ""]


def tape(directory, pages=PAGES):
    """The path of an AWS image in EBCDIC, which is written unless it is there."""
    path = directory / f"ledger{pages}.aws"
    if not path.exists():
        with path.open("wb") as out:
            previous = 0
            for block in tape_blocks(pages):
                out.write(struct.pack("<HHH", len(block), previous, 0xA0 if block else 0x40))
                out.write(block.encode("cp037"))
                previous = len(block)
    return path
