/* The press: everything that turns one file's records into reports. Its work is divided so:
 *
 *     press.c   where reports begin and end, and which description is in force
 *     logic.c   what is done with each record: RSTACK, selection, suspension, RPAGE, BANNER
 *     packet.c  DJDEs
 *     line.c    a record's carriage control and text
 *     tray.c    the pages that the Xerox sent to its sample tray
 */
#pragma once

#include "jsl/shelf.h"
#include "report/criteria.h"
#include "report/stacker.h"
#include "report/typeset.h"

/* What is forgotten at the end of each report. */
struct press_report {
    uint64_t records; /* that have been printed */
    uint64_t packets;
    uint64_t errors_before;
    bool damaged; /* by an error that was found before it was opened */
    bool has_data;
    bool named;
    bool suspended;
    bool aborted;
    bool offset_due;   /* ROFFSET matched, and the next record to print takes it */
    bool after_packet; /* no data has come since a DJDE's END */
    char acctinfo[256];
    int headers, trailers; /* banner pages so far */
    bool past_headers;
    uint64_t host[48]; /* for a layout's `print` */
};

/* Zero one, set the members down to `ebcdic`, and call press_init. It must not move. */
struct press {
    const struct description *start;
    struct shelf *shelf;
    struct findings *findings;
    const struct charset *ebcdic;

    struct description now;
    struct description next_page;
    bool changed;      /* they differ from `start` */
    bool page_pending; /* `next_page` waits for the page to turn */
    bool turned;       /* and it has */
    enum side next_side;
    struct place pending_place;

    const struct layout *base; /* of the file */
    struct layout layout;      /* with the code and the control of the description in force */
    const struct charset *job_code, *record_code; /* the second, if set, overrules the first */
    uint8_t to_ebcdic[256];                       /* for PCC=(n,TRAN) */
    struct report file_report;                    /* what each of the file's reports starts as */
    struct stacker stacker;
    struct carriage carriage;
    struct typesetter typesetter;

    struct press_report report;
    bool file_begun; /* by a record that may name its first report */
    bool in_delimiter;
    bool on_banner;
    bool rpage_due, banner_due; /* the record in hand has passed their tests */
    uint64_t serial;
    struct criteria_memory memory;
    struct criterion split_change; /* --split-on-change */
    struct unit split_text[CONSTANT_MAX];
    size_t split_length;

    struct buffer packet;        /* the text of the open DJDE packet */
    struct buffer packet_places; /* struct place for each of its records */
    int packet_depth;            /* of its open parentheses */
    size_t packet_start;         /* where its records start in `djde_lines` */
    struct buffer delimiter_lines;
    struct buffer djde_lines;
    struct buffer scratch;
};

void press_init(struct press *press, const struct sink *sink, const struct limits *limits,
                struct error *error);

/* Between files, changes the job that each report starts with. */
void press_set_job(struct press *press, const struct description *start);
void press_free(struct press *press);

/* `report` gives the file, name and subject. The layout must last until the file ends. */
void press_begin_file(struct press *press, const struct layout *layout,
                      const struct report *report);
void press_end_file(struct press *press);

/* Whether BSELECT and BDELETE let the block through. */
bool logic_wants_block(struct press *press, const struct block *block,
                       const struct charset *charset);
void logic_record(struct press *press, const struct record *whole);

/* Finishes the page and the report, and returns to the starting job. */
void press_end_report(struct press *press);

/* The same, but the page in the carriage is left to open the next report. */
void press_close_report(struct press *press);

/* Puts a change to `now` into effect, and `next_page` too if its time has come. */
void press_settle(struct press *press);

/* Names the report from a field of the record, unless it has been named or the field is blank. */
void press_name_report(struct press *press, const struct record *record, struct field first,
                       struct field second);

bool packet_is_djde(const struct press *press, const struct record *record);

/* True if the record is a DJDE, which has then been dealt with. */
bool packet_take(struct press *press, const struct record *record);
void packet_abandon(struct press *press);

/* What the record's control asks for, without a word of any fault in it. */
struct pcc_action line_action(const struct press *press, const struct record *record);

/* Obeys the record's control byte, and prints its DATA. */
void line_obey(struct press *press, const struct record *record);

/* Prints one line of a record: moves, sets the text if the action prints, and moves again. The text
 * is in the layout's code. A skip to a channel that the form lacks is dealt with here. */
void line_print(struct press *press, const struct record *record, const struct pcc_action *action,
                struct bytes text);

/* The record's DATA, with its FONTINDEX obeyed. It lasts until the next call on the press. */
struct bytes line_text(struct press *press, const struct record *record);

/* For line_print: these carry out what RPAGE, BANNER and ROFFSET have found in the record, before
 * its first move and after it. The first is true if it has placed the carriage. */
bool logic_before_move(struct press *press);
void logic_after_move(struct press *press, const struct record *record, bool prints);

/* Where the printed text of a record starts. */
int line_data_offset(const struct press *press);

/* Adds a line for a tray page, unless there are very many already. */
void tray_keep_record(struct press *press, struct buffer *lines, const struct record *record,
                      int offset);

/* Makes a report of the lines, if there are any, and empties them. No other report may be open. */
void tray_print(struct press *press, const char *kind, struct buffer *lines);
void tray_print_accounting(struct press *press, uint64_t pages, bool complete);
void tray_print_labels(struct press *press, const struct map_volume *volume,
                       const struct map_file *file);
