/* The structure of a PDF file: numbered objects, written front to back, and their cross-references.
 * Running out of memory is kept, and reported by pdf_flush. */
#pragma once

#include <stdio.h>

#include "render/deflater.h"

/* Zero one and set `out`. */
struct pdf_file {
    FILE *out;
    struct buffer pending; /* what follows the bytes written; append to it */
    struct buffer content; /* the next stream */

    uint64_t written;
    struct buffer offsets; /* uint64_t for each object, from 0 */
    struct deflater deflater;
};

/* Opens an object's dictionary. It is ended plainly, or with `content` as its stream. */
void pdf_begin_object(struct pdf_file *file, size_t number);
void pdf_end_object(struct pdf_file *file);
void pdf_end_with_content(struct pdf_file *file);

/* For what is on every page, where printf would take longer than the page's text: "key N 0 R"; and
 * a blank and a number, to so many decimal places. */
void pdf_put_reference(struct buffer *out, const char *key, size_t number);
void pdf_put_number(struct buffer *out, double value, unsigned places);

/* A character in UTF-16, as hexadecimal digits. */
void pdf_put_utf16(struct buffer *out, uint32_t character);

/* "/key<...>", which no text can break out of. */
void pdf_put_string(struct pdf_file *file, const char *key, const char *text);

/* Writes what is pending, if there is much of it or `now` is set. */
bool pdf_flush(struct pdf_file *file, bool now);

/* Every object up to the highest must have been written. */
bool pdf_close(struct pdf_file *file, int catalog, int info);
void pdf_free(struct pdf_file *file);
