# Writes one made-up report with ASA carriage control: awk -v report=NAME -f listings.awk

function repeat(text, count,    out) {
    for (out = ""; count-- > 0;)
        out = out text
    return out
}

function heading(title, page,    indent) {
    indent = repeat(" ", int((132 - length(title)) / 2) - 24)
    printf "1%-24s%-97sPAGE %6d\n", "EXAMPLE HARBOUR BOARD", indent title, page
    printf "+%24s%s\n", "", indent title
}

function columns(text,    rule) {
    rule = text
    gsub(/[^ ]/, "_", rule)
    printf "0%s\n+%s\n \n", text, rule
}

function tide(hours) {
    return 3.1 + 1.9 * cos(hours * 0.50587) + 0.6 * cos(hours * 0.52360 + 1)
}

function tide_tables(    day, hour, height) {
    for (day = 1; day <= 4; day++) {
        heading("PREDICTED HEIGHT OF TIDE, NORTH QUAY, " day " MARCH 1978", day)
        columns(sprintf("%6s %8s    %-18s%-18s%-18s%-18s%-18s%-18s%s", "TIME", "METRES",
                        "0", "1", "2", "3", "4", "5", "6"))
        for (hour = 0; hour < 24; hour += 0.5) {
            height = tide(day * 24 + hour)
            printf "  %02d:%02d %8.2f    %s*\n", hour, hour % 1 * 60, height,
                repeat(".", int(height * 18))
        }
        printf "-%s\n", " HEIGHTS ARE ABOVE CHART DATUM.  NOT FOR NAVIGATION."
    }
}

function stores_ledger(    items, page, row, count, price, total) {
    split("MOORING ROPE,ANCHOR CHAIN,FENDER,BOLLARD PAINT,LAMP OIL,SHACKLE,TARPAULIN", items, ",")
    for (page = 1; page <= 6; page++) {
        heading("STORES LEDGER, QUARTER ENDED 31 MARCH 1978", page)
        columns(sprintf("%-14s%-50s%-20s%12s%16s%20s", "STOCK NO", "DESCRIPTION", "BIN", "ON HAND",
                        "UNIT COST", "VALUE"))
        for (row = 1; row <= 54; row++) {
            count = (page * 131 + row * 37) % 400 + 1
            price = (page * 17 + row * 53) % 9000 / 100 + 0.25
            total += count * price
            printf " %02d-%05d      %-50s%c%-19d%12d%16.2f%20.2f\n", page, row * 110,
                items[row % 7 + 1] ", GRADE " row % 4 + 1, 64 + page, row, count, price,
                count * price
        }
        printf "C%112s%20.2f\n", page < 6 ? "CARRIED FORWARD" : "TOTAL", total
    }
}

function damped_wave(    step, offset) {
    heading("DECAY OF A SEICHE IN THE INNER BASIN", 1)
    for (step = 0; step < 124; step++) {
        offset = 65 + 64 * cos(step / 4) * exp(-step / 60)
        printf "%s%65s|\n+%sO\n", step ? " " : "0", "", repeat(" ", int(offset))
    }
}

BEGIN {
    if (report == "tide.tables")
        tide_tables()
    else if (report == "stores.ledger")
        stores_ledger()
    else
        damped_wave()
}
