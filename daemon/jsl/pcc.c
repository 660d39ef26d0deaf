#include "jsl/pcc.h"

#include <strings.h>

#include "base/text.h"

const struct pcc_table pcc_none = {
    .name = "none",
    .title = "no carriage control",
    .fallback = PCC_P_SP(1),
};

static const struct {
    const char *name;
    const struct pcc_table *table;
} tables[] = {
    {"NONE", &pcc_none},       {"ANSI", &pcc_ansi},       {"IBM1403", &pcc_ibm1403},
    {"IBM3211", &pcc_ibm3211}, {"IBM4245", &pcc_ibm3211}, {"IBM1401", &pcc_ibm1401},
    {"US70", &pcc_us70},       {"XEROX", &pcc_xerox},     {"B2500", &pcc_b4700},
    {"B2700", &pcc_b4700},     {"B3500", &pcc_b4700},     {"B3700", &pcc_b4700},
    {"B4700", &pcc_b4700},     {"B6700", &pcc_b6700},     {"H2000", &pcc_h2000},
    {"H6000", &pcc_h6000},     {"NCR", &pcc_ncr},
};

const char *pcc_names(char out[PCC_NAMES_SIZE])
{
    out[0] = '\0';
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        size_t used = strlen(out);
        text_format(out + used, PCC_NAMES_SIZE - used, "%s%s", i ? " " : "", tables[i].name);
    }
    return out;
}

const struct pcc_table *pcc_at(size_t index)
{
    return tables[index].table;
}

const struct pcc_table *pcc_find(const char *name)
{
    if (strcasecmp(name, "asa") == 0)
        return &pcc_ansi;
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        if (strcasecmp(name, tables[i].name) == 0)
            return tables[i].table;
    }
    return NULL;
}
