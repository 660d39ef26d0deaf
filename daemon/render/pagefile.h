/* A page file keeps a job's decoded reports, so that any of them can later be written in any
 * format. It outlives the program that wrote it; docs/development.md defines it. */
#pragma once

#include "render/document.h"

struct pagefile_report {
    struct report report;
    uint64_t start; /* its offset */
    uint64_t index; /* that of its pages' offsets */
};

/* Zero one and set `out`. */
struct pagefile_writer {
    FILE *out;
    uint64_t offset;       /* of the next entry */
    struct buffer reports; /* struct pagefile_report for each that has ended */
    uint64_t start;
    struct buffer index;
    size_t widest; /* the columns of the longest line */
    struct buffer entry;
};

/* A sink that writes to the file. */
struct sink pagefile_sink(struct pagefile_writer *writer);
void pagefile_writer_free(struct pagefile_writer *writer);

/* Sends the report that starts at `offset` to a sink. */
bool pagefile_replay(FILE *in, uint64_t offset, const struct sink *sink, struct error *error);

/* Goes to a page, from 1, of the report that has that index. It and those after it can then be
 * read. */
bool pagefile_seek(FILE *in, uint64_t index, uint64_t number, struct error *error);
bool pagefile_next_page(FILE *in, struct page *page, struct error *error);

/* Writes that report as the document, which it finishes and releases. If `wanted` is set it is
 * asked before each page, and false makes the call fail. */
bool pagefile_render(FILE *in, uint64_t offset, struct document *document,
                     bool (*wanted)(void *context), void *context, struct error *error);
