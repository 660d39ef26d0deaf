/* Hosts whose labels are anybody's, and whose tapes are known by their carriage control: a trial
 * reading that counts how well the records show a control, and a search for the records that show
 * it best. */
#pragma once

#include "host/host.h"

/* Where a host's control lies in a record. */
struct control {
    const struct pcc_table *pcc;
    size_t offset;
    size_t width;
    bool monitored;      /* a byte before it sends the record to the printer or the punch */
    bool spaced_lengths; /* four-byte lengths may end in blanks, and lead a block of F records */
};

/* The codes of the Series 70 monitor, in EBCDIC. */
enum { MONITOR_PRINT = 0xD7, MONITOR_PUNCH = 0xC3 };

struct census {
    struct layout layout;
    struct control control;
    size_t blocks, faulty_blocks;
    size_t records;
    size_t valid;   /* records whose control has a meaning */
    size_t spacing; /* those of them that move the paper by lines */
    size_t signs;   /* those that skip to no channel, and that no text would start with */
    size_t blanks;  /* those whose control is a blank */
    size_t tops;    /* those that go to the top of a page */
    bool opens_page;
    size_t longest;              /* text */
    size_t characters, controls; /* in the text, and those of them that have no place there */
    struct {
        uint32_t records, spacing, tops;
    } columns[256]; /* by the first byte of the text */
    uint32_t codes[256];
};

/* Counts the sample, under the `layout` and `control` that the census has. */
void census_take(struct census *census, const struct sample *sample);

/* The same, but it first chooses the layout's records. `claim` is what a label says. False if no
 * choice makes them text with that control. */
bool census_search(struct census *census, const struct sample *sample, const struct claim *claim);

/* How far the records show that control and none of IBM's. */
enum fit census_grade(const struct census *census, const struct sample *sample);

bool census_is_binary(const struct census *census);

/* Sets the layout to records with lengths of four bytes, of which only the first two count. */
void census_use_lengths(struct layout *layout);

/* For a probe: adds to `sample` the data that the volume's first blocks have of one file, counted
 * from 0 among those that have any. False if there is none. The caller frees the sample. */
bool census_sample_file(const struct tape *tape, size_t file, struct sample *sample);

/* For a probe: searches and grades that sample. */
enum fit census_probe(struct census *census, const struct sample *sample);

bool census_is_labelled(const struct tape *tape);

/* Readies a census of the file under the job's control offset and code. */
void census_begin(struct census *census, const struct survey *survey, struct control control);

/* If the job leaves the records to the label or the data, searches for them, and adopts them. */
bool census_adopt(struct census *census, struct survey *survey);

/* Whether the file is print data, under the layout that the job has given it. */
enum verdict census_judge(struct census *census, struct survey *survey);

/* For any other file: reads it as the job says, or as ordinary line data. */
enum verdict census_survey_rest(struct census *census, struct survey *survey);
