#include "jsl/ticket.h"

#include <ctype.h>
#include <strings.h>

#include "base/text.h"

static bool number(const char *value, int64_t low, int64_t high, int64_t *out, struct error *error)
{
    return text_number(value, low, high, out) ||
           fail(error, "expected a number from %lld to %lld", (long long)low, (long long)high);
}

static bool boolean(const char *value, bool *out, struct error *error)
{
    return text_boolean(value, out) || fail(error, "expected true or false");
}

static bool string(const char *value, char *out, size_t size, struct error *error)
{
    text_copy(out, size, value);
    return strlen(value) < size || fail(error, "expected at most %zu bytes", size - 1);
}

static bool ranges(const char *value, char *out, size_t size, struct error *error)
{
    const char *rest = value;
    for (int64_t first, last; text_next_range(&rest, &first, &last);)
        continue;
    return *rest ? fail(error, "expected numbers from 1, such as 2 or 1,3-5")
                 : string(value, out, size, error);
}

static bool set_file(struct ticket *ticket, const char *value, struct error *error)
{
    return ranges(value, ticket->asked.files, sizeof ticket->asked.files, error);
}

static bool set_select_report(struct ticket *ticket, const char *value, struct error *error)
{
    return ranges(value, ticket->asked.reports, sizeof ticket->asked.reports, error);
}

/* Reads "COLUMN:" and returns what follows, or NULL. */
static const char *after_column(const char *value, int *column)
{
    const char *colon = strchr(value, ':');
    char digits[16];
    int64_t number;
    text_format(digits, sizeof digits, "%.*s", colon ? (int)(colon - value) : 0, value);
    if (!text_number(digits, 1, INT16_MAX, &number) || !colon || !colon[1])
        return NULL;
    *column = (int)number;
    return colon + 1;
}

static bool set_split_on(struct ticket *ticket, const char *value, struct error *error)
{
    const char *text = after_column(value, &ticket->asked.split_column);
    return text ? string(text, ticket->asked.split_text, sizeof ticket->asked.split_text, error)
                : fail(error, "expected COLUMN:TEXT, such as '1:PAGE 1', with columns from 1");
}

static bool set_split_on_change(struct ticket *ticket, const char *value, struct error *error)
{
    const char *text = after_column(value, &ticket->asked.split_change.offset);
    int64_t length;
    if (!text || !text_number(text, 1, CONSTANT_MAX, &length))
        return fail(error, "expected COLUMN:LENGTH, such as 10:4, with columns from 1");
    ticket->asked.split_change.length = (int)length;
    return true;
}

static bool set_past_end(struct ticket *ticket, const char *value, struct error *error)
{
    return boolean(value, &ticket->asked.tape.past_end, error);
}

static bool set_recfm(struct ticket *ticket, const char *value, struct error *error)
{
    struct claim *claim = &ticket->asked.record;
    claim->format = (char)toupper((unsigned char)value[0]);
    const char *rest = value + 1 + strspn(value + 1, "BSbs");
    claim->control = (char)(*rest ? toupper((unsigned char)*rest) : 'N');
    /* z/OS calls ANSI's spanned format DS or DBS. */
    if (claim->format == 'D' && strpbrk(value, "Ss"))
        claim->format = 'S';
    bool valid = strchr("FVUDS", claim->format) && rest - value <= 3 &&
                 (!*rest || (strchr("AM", claim->control) && !rest[1]));
    return valid || fail(error, "expected F, V, U, D or S, then B or S if they apply, then A or M "
                                "for carriage control, as in FBA");
}

static bool set_lrecl(struct ticket *ticket, const char *value, struct error *error)
{
    int64_t length = 0;
    bool ok = number(value, 1, 1024 * 1024, &length, error);
    ticket->asked.record.length = (size_t)length;
    return ok;
}

static bool set_pcc(struct ticket *ticket, const char *value, struct error *error)
{
    ticket->asked.pcc = pcc_find(value);
    return ticket->asked.pcc || fail(error, "expected ansi, ibm1403, ibm3211, ibm1401 or none");
}

static bool set_codepage(struct ticket *ticket, const char *value, struct error *error)
{
    struct charset charset;
    return charset_load(&charset, value, error) &&
           string(value, ticket->asked.codepage, sizeof ticket->asked.codepage, error);
}

static bool set_container(struct ticket *ticket, const char *value, struct error *error)
{
    struct tape_options *tape = &ticket->asked.tape;
    if (!container_is_known(value))
        return fail(error, "expected aws, het, simh, e11, tpc, p7b, text or records");
    return string(value, tape->container, sizeof tape->container, error);
}

static bool set_expect_volume(struct ticket *ticket, const char *value, struct error *error)
{
    struct tape_options *tape = &ticket->asked.tape;
    return string(value, tape->expect_volume, sizeof tape->expect_volume, error);
}

static bool set_expect_file(struct ticket *ticket, const char *value, struct error *error)
{
    return string(value, ticket->asked.expect_file, sizeof ticket->asked.expect_file, error);
}

static bool set_lines(struct ticket *ticket, const char *value, struct error *error)
{
    int64_t lines = 0;
    bool ok = number(value, 2, VFU_LINES_MAX, &lines, error);
    ticket->asked.form.bof = (int)lines;
    return ok;
}

static bool set_channels(struct ticket *ticket, const char *value, struct error *error)
{
    struct vfu *form = &ticket->asked.form;
    int last = form->bof ? form->bof : ticket->jdl[0] || ticket->jde[0] ? VFU_LINES_MAX : 66;
    for (char item[24]; text_next_item(&value, item, sizeof item);) {
        char *line_text = item + strcspn(item, "=:");
        if (*line_text)
            *line_text++ = '\0';
        int64_t channel;
        int64_t line;
        if (!text_number(item, 0, VFU_CHANNELS - 1, &channel) ||
            !text_number(line_text, 1, last, &line))
            return fail(error,
                        "expected CHANNEL=LINE pairs such as 1=4,2=20,2=40, with channels from 0 "
                        "to 15 and lines from 1 to %d",
                        last);
        vfu_assign(form, (int)channel, (int)line);
    }
    return true;
}

static bool set_jdl(struct ticket *ticket, const char *value, struct error *error)
{
    return string(value, ticket->jdl, sizeof ticket->jdl, error);
}

static bool set_jde(struct ticket *ticket, const char *value, struct error *error)
{
    return string(value, ticket->jde, sizeof ticket->jde, error);
}

static bool set_name(struct ticket *ticket, const char *value, struct error *error)
{
    (void)error;
    text_copy(ticket->asked.name, sizeof ticket->asked.name, value);
    return true;
}

static bool set_copies(struct ticket *ticket, const char *value, struct error *error)
{
    int64_t copies = 0;
    bool ok = number(value, 1, 32767, &copies, error);
    ticket->asked.copies = (int)copies;
    return ok;
}

static bool set_paper(struct ticket *ticket, const char *value, struct error *error)
{
    bool green = strcasecmp(value, "greenbar") == 0 || strcasecmp(value, "green-bar") == 0;
    ticket->asked.paper = green ? PAPER_GREENBAR : PAPER_PLAIN;
    return green || strcasecmp(value, "plain") == 0 || fail(error, "expected plain or greenbar");
}

static bool set_printer(struct ticket *ticket, const char *value, struct error *error)
{
    return string(value, ticket->printer, sizeof ticket->printer, error);
}

static bool set_key(struct ticket *ticket, const char *value, struct error *error)
{
    return string(value, ticket->key, sizeof ticket->key, error);
}

static bool set_owner(struct ticket *ticket, const char *value, struct error *error)
{
    return string(value, ticket->owner, sizeof ticket->owner, error);
}

static bool set_department(struct ticket *ticket, const char *value, struct error *error)
{
    return string(value, ticket->department, sizeof ticket->department, error);
}

static bool set_priority(struct ticket *ticket, const char *value, struct error *error)
{
    int64_t priority = 0;
    bool ok = number(value, -1000, 1000, &priority, error);
    ticket->priority = (int)priority;
    return ok;
}

static bool set_hold(struct ticket *ticket, const char *value, struct error *error)
{
    return boolean(value, &ticket->hold, error);
}

/* Options take effect in this order, whatever order they were given in. */
const struct ticket_option ticket_options[] = {
    {"jdl", "FILE|NAME", TICKET_READING, "a JSL file, or the name of a library", set_jdl},
    {"jde", "NAME", TICKET_READING, "the job in that library (DFLT, or the only one)", set_jde},
    {"file", "N[,N...]", TICKET_READING, "only these files, print data or not; N-M is a range",
     set_file},
    {"past-end", NULL, TICKET_READING, "read on past the logical end of the tape", set_past_end},
    {"recfm", "FORMAT", TICKET_READING, "record format, such as FBA, VBM, U or DA", set_recfm},
    {"lrecl", "BYTES", TICKET_READING, "record length, with the control byte", set_lrecl},
    {"pcc", "TYPE", TICKET_READING, "carriage control: ansi, ibm1403, ibm3211, ibm1401, none",
     set_pcc},
    {"codepage", "NAME", TICKET_READING, "037, 500, 1047, 273, 1140, latin1, utf-8 and others",
     set_codepage},
    {"container", "NAME", TICKET_READING, "aws, het, simh, e11, tpc, p7b, text or records",
     set_container},
    {"expect-volume", "SERIAL,...", TICKET_READING, "refuse the tape unless it is these volumes",
     set_expect_volume},
    {"expect-file", "NAME", TICKET_READING, "refuse the tape unless it has this file",
     set_expect_file},
    {"lines", "N", TICKET_READING, "lines on the form (66)", set_lines},
    {"channels", "C=LINE,...", TICKET_READING, "where channels stop, such as 1=4,2=20,2=40",
     set_channels},
    {"split-on", "COLUMN:TEXT", TICKET_READING,
     "start a report at each line that has the text there", set_split_on},
    {"split-on-change", "COLUMN:LENGTH", TICKET_READING, "start a report where that field changes",
     set_split_on_change},
    {"select-report", "N[,N...]", TICKET_OUTPUT, "only these data reports; N-M is a range",
     set_select_report},
    {"name", "TEXT", TICKET_OUTPUT, "the job's name (its first file's)", set_name},
    {"copies", "N", TICKET_OUTPUT, "copies that each report asks for (1)", set_copies},
    {"paper", "KIND", TICKET_OUTPUT, "PDF background: plain or greenbar (plain)", set_paper},
    {"printer", "NAME", TICKET_QUEUE, "where to print (the daemon's default)", set_printer},
    {"priority", "N", TICKET_QUEUE, "-1000 to 1000; higher goes first (0)", set_priority},
    {"hold", NULL, TICKET_QUEUE, "decode the job, but print it only when released", set_hold},
    {"idempotency-key", "TEXT", TICKET_QUEUE, "sent again under this key, it is the same job",
     set_key},
    {"owner", "USER", TICKET_QUEUE, "who may remove it with lprm", set_owner},
    {"department", "NAME", TICKET_QUEUE, "whose account its pages go to (the JSL's ACCT DEPT)",
     set_department},
    {0},
};

static bool is_spelling(const char *key, const char *name)
{
    for (; *name; key++, name++) {
        if (*key != *name && !(*key == '_' && *name == '-'))
            return false;
    }
    return *key == '\0';
}

static bool is_option(const char *key)
{
    for (const struct ticket_option *option = ticket_options; option->name; option++) {
        if (is_spelling(key, option->name))
            return true;
    }
    return false;
}

bool ticket_parse(struct ticket *ticket, json_t *options, struct error *error)
{
    *ticket = (struct ticket){0};

    const char *key;
    json_t *given;
    json_object_foreach (options, key, given) {
        if (!is_option(key))
            return fail(error, "there is no job option '%s'; 'spoolctl submit --help' lists them",
                        key);
    }
    for (const struct ticket_option *option = ticket_options; option->name; option++) {
        json_object_foreach (options, key, given) {
            const char *value = json_text_at(options, key);
            struct error why;
            if (is_spelling(key, option->name) && value[0] && !option->set(ticket, value, &why))
                return fail(error, "%s '%.80s': %s", option->name, value, why.message);
        }
    }
    return true;
}

bool ticket_describe(const struct ticket *ticket, struct shelf *shelf,
                     struct description *description, struct error *error)
{
    description_init(description);
    if (ticket->jdl[0] || ticket->jde[0] || shelf->own) {
        const struct jde *jde = shelf_find_job(shelf, ticket->jdl, ticket->jde, error);
        if (!jde)
            return false;
        *description = jde->description;
    }
    description->asked = ticket->asked;
    description_obey_asked(description);
    return limit_allows(shelf->limits, LIMIT_COPIES, (uint64_t)description->output.copies,
                        "the job", error);
}
