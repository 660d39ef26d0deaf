/* Labels, read through tables of their fields. */
#pragma once

#include "base/json.h"
#include "tape/block.h"
#include "tape/charset.h"

#define LABEL_SIZE 80
#define LABEL_TEXT_SIZE (LABEL_SIZE * 3 + 1)
#define LABEL_DATE_SIZE 12

/* Columns count from 1, as in the manuals. A table ends with a NULL name. */
struct label_field {
    const char *name;
    uint8_t first;
    uint8_t last;
};

struct label {
    char id[12];
    uint16_t columns[LABEL_SIZE]; /* Unicode; a NUL reads as a blank, other binary as '?' */
    const struct label_field *fields;
    struct place place;
};

/* Translates the start of a block. The id is its first four characters; `fields` is left NULL. */
void label_decode(struct label *label, const struct block *block, const struct charset *charset);

/* A field without surrounding blanks; "" if this label has no such field. Returns `out`. */
const char *label_text(const struct label *label, const char *field, char *out, size_t size);

/* A one-column field, or a blank. */
char label_flag(const struct label *label, const char *field);

/* A decimal field, which may be padded with blanks; -1 if it is blank or not a number. */
int64_t label_number(const struct label *label, const char *field);

/* A cyyddd field as YYYY-MM-DD; "never" for 99365 and 99366 in an expiry; "" if it is no date. */
void label_date(const struct label *label, const char *field, char out[LABEL_DATE_SIZE]);

/* The whole label without trailing blanks. Returns `out`. */
const char *label_line(const struct label *label, char out[LABEL_TEXT_SIZE]);

json_t *label_json(const struct label *label);

static inline bool label_is(const struct label *label, const char *id)
{
    return strcmp(label->id, id) == 0;
}
