#include "jsl/pcc.h"

#include <strings.h>

const struct pcc_table pcc_none = {
    .name = "none",
    .title = "no carriage control",
    .fallback = PCC_P_SP(1),
};

static const struct pcc_table *const tables[] = {
    &pcc_none, &pcc_ansi, &pcc_ibm1403, &pcc_ibm3211, &pcc_ibm1401,
};

const struct pcc_table *pcc_find(const char *name)
{
    if (strcasecmp(name, "asa") == 0)
        return &pcc_ansi;
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        if (strcasecmp(name, tables[i]->name) == 0)
            return tables[i];
    }
    return NULL;
}
