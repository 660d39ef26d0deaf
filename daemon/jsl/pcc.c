#include "jsl/pcc.h"

#include <ctype.h>
#include <strings.h>

const struct pcc_table pcc_none = {
    .name = "none",
    .title = "no carriage control",
    .fallback = PCC_P_SP(1),
};

#define UNREAD(called)                                                                             \
    &(const struct pcc_table)                                                                      \
    {                                                                                              \
        .name = (called)                                                                           \
    }

static const struct pcc_table *const tables[] = {
    &pcc_none,         &pcc_ansi,       &pcc_ibm1403,    &pcc_ibm3211,    &pcc_ibm1401,
    UNREAD("ibm4245"), UNREAD("us70"),  UNREAD("xerox"), UNREAD("b2500"), UNREAD("b2700"),
    UNREAD("b3500"),   UNREAD("b3700"), UNREAD("b4700"), UNREAD("b6700"), UNREAD("h2000"),
    UNREAD("h6000"),   UNREAD("ncr"),
};

const char *pcc_names(char out[PCC_NAMES_SIZE])
{
    size_t used = 0;
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        for (const char *at = tables[i]->name; *at; at++)
            out[used++] = (char)toupper((unsigned char)*at);
        out[used++] = ' ';
    }
    out[used - 1] = '\0';
    return out;
}

const struct pcc_table *pcc_at(size_t index)
{
    return tables[index];
}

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
