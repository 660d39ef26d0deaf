/* Deciding how a file is to be read: its code, its records and its carriage control. The job
 * description is obeyed; a label is believed unless the data contradicts it; the rest is guessed
 * from a sample. Each guess and each contradiction is a finding. */
#pragma once

#include "host/records.h"
#include "jsl/description.h"

enum verdict {
    VERDICT_PRINT,
    VERDICT_NOT_PRINT, /* plainly not print data; the layout shows it as well as any can */
    VERDICT_UNDECIDED,
};

struct survey {
    const struct description *description;
    const struct tape *tape;       /* at the file, or within it */
    const struct sample *sample;   /* the file's first blocks; there is at least one */
    enum framing framing;          /* of the volume on which the file starts */
    const struct charset *labels;  /* the code of that volume's labels, or NULL */
    const struct charset *charset; /* the one that the options or the job name, or NULL */
    struct findings *findings;
    bool forced; /* the file is to be printed whatever it holds */

    struct layout layout;
    struct charset guessed; /* which the layout may point to */
    uint64_t state[16];     /* the host's own, which the layout's `context` may point to */
    struct error why;       /* the reason for a verdict other than VERDICT_PRINT */
};

/* For files of line data, as IBM systems and their followers write it. */
enum verdict survey_line_data(struct survey *survey);

/* For a host that knows how its files are laid out: the job's BLOCK, RECORD, CODE and PCCTYPE, read
 * by `structure`, with `pcc` if the job names no control. */
void survey_from_job(struct survey *survey, const struct structure *structure,
                     const struct pcc_table *pcc);

/* Says in a few words how the file is read, such as "F 133, code page 037, ASA control". */
void survey_describe(const struct layout *layout, char *out, size_t size);

static inline struct place survey_place(const struct survey *survey)
{
    return sample_block(survey->sample, 0).place;
}
