/* NCR Century B1 interim print files and COM spool tapes: chapter 13 of the Xerox manual. Four
 * bytes control each record: a function, a graphics set, a print character and a binary count. */
#include "base/text.h"
#include "host/census.h"
#include "host/sieve.h"
#include "report/press.h"

enum { FUNCTION, GRAPHICS, PRINT_CHARACTER, COUNT, CONTROL_SIZE };
enum { INTERIM_SPACE = 0x04, INTERIM_PRINT = 0x06, WIDEST = 1024 };

#define RUNS_ON(...) PCC_ACTION(__VA_ARGS__, .overflow = OVERFLOW_IGN)

/* A line's number is left counting from the top of form, which only the press knows. */
static struct pcc_action act(uint8_t function, uint8_t count)
{
    struct motion spacing = {MOTION_SPACE, count};
    struct motion top = {MOTION_TOP, 0};
    struct motion line = {count ? MOTION_LINE : MOTION_SPACE, count ? count : 1};
    switch (function) {
    case INTERIM_PRINT:
        return (struct pcc_action)PCC_SP_P(count);
    case INTERIM_SPACE:
        return (struct pcc_action)RUNS_ON(.before = count ? spacing : top);
    case 'E':
        return (struct pcc_action)RUNS_ON(.before = top);
    case 'L':
        return (struct pcc_action)RUNS_ON(.before = line, .prints = true);
    case 'N':
        return (struct pcc_action)RUNS_ON(.before = spacing);
    case 'O':
    case 'P':
        return (struct pcc_action)RUNS_ON(.before = spacing, .prints = true);
    default:
        return (struct pcc_action){0};
    }
}

/* The manual gives the letters in ASCII, and a job in EBCDIC; either is taken. */
static struct pcc_action read_control(const struct layout *layout, struct bytes control)
{
    if (control.size < CONTROL_SIZE)
        return (struct pcc_action){0};
    uint8_t function = bytes_at(control, FUNCTION);
    struct pcc_action action = act(function, bytes_at(control, COUNT));
    return action.assigned ? action
                           : act(layout->charset->plain[function], bytes_at(control, COUNT));
}

const struct pcc_table pcc_ncr = {
    .name = "ncr",
    .title = "NCR control",
    .has_byte = true,
    .merges_skips = true,
    .read = read_control,
    .fallback = RUNS_ON(.before = {MOTION_SPACE, 1}, .prints = true),
};

static const struct control control = {&pcc_ncr, 0, CONTROL_SIZE, false, false};

/* Neither the line that the carriage is on, nor a top of form just reached, turns the page. */
static struct motion place_motion(const struct carriage *carriage, struct motion motion)
{
    unsigned tof = (unsigned)carriage->vfu->tof;
    unsigned line = tof + motion.count - 1;
    if (motion.kind == MOTION_TOP && carriage->line == tof &&
        (carriage->skipped || carriage->overflowed))
        return (struct motion){0};
    if (motion.kind != MOTION_LINE)
        return motion;
    if (line >= carriage->line)
        return (struct motion){MOTION_SPACE, (uint8_t)(line - carriage->line)};
    return (struct motion){MOTION_LINE, (uint8_t)size_min(line, (size_t)carriage->vfu->bof)};
}

/* Controls within the text, such as those of blank compression, print as blanks. */
static struct bytes blank_controls(const struct charset *code, struct bytes text, uint8_t *out)
{

    for (size_t i = 0; i < text.size; i++) {
        bool control_character = text_is_control(code->unicode[text.data[i]]) &&
                                 !(charset_is_utf(code) && text.data[i] >= 0x80);
        out[i] = control_character ? code->blank : text.data[i];
    }
    return (struct bytes){out, text.size};
}

static void print(struct press *press, const struct record *record)
{
    const struct layout *layout = &press->layout;
    struct bytes rest = record_part(layout, record, press->now.line.pcc_offset, SIZE_MAX);
    struct pcc_action action = read_control(layout, rest);
    if (layout->pcc != &pcc_ncr || !action.assigned) {
        line_obey(press, record);
        return;
    }
    uint8_t room[WIDEST];
    struct bytes text =
        press->now.line.data.length ? line_text(press, record) : bytes_from(rest, CONTROL_SIZE);
    if (text.size <= WIDEST)
        text = blank_controls(layout->charset, text, room);
    action.before = place_motion(&press->carriage, action.before);
    line_print(press, record, &action, text);
}

static const struct charset *code_of(const struct tape *tape, const struct sample *sample)
{
    bool ebcdic = code_examine(buffer_bytes(&sample->data)).code == CODE_EBCDIC;
    return ebcdic ? tape->ebcdic : tape->ascii;
}

static void probe(const struct tape *tape, struct recognition *recognition)
{
    struct sample sample = {0};
    if (census_sample_file(tape, 0, &sample)) {
        struct census census = {.layout.charset = code_of(tape, &sample), .control = control};
        enum fit fit = census_probe(&census, &sample);
        /* Words can start with the letters, but have no count in them. */
        recognition->fit = census.signs > 0 ? fit : FIT_NO;
        recognition->job = census_is_labelled(tape) ? "DFLT" : "NOLABL";
        text_copy(recognition->why, sizeof recognition->why,
                  "its records start with a printer control block of four bytes");
    }
    sample_free(&sample);
}

static bool pass(const struct sieve *sieve, struct deblocker *deblocker, struct record *record)
{
    sieve_mark_report(sieve, deblocker, record);
    return true;
}

static enum verdict survey_file(struct survey *survey)
{
    struct census census;
    census_begin(&census, survey, control);
    if (!survey->charset)
        census.layout.charset = code_of(survey->tape, survey->sample);
    enum verdict verdict =
        census_adopt(&census, survey) ? VERDICT_PRINT : census_survey_rest(&census, survey);
    if (verdict != VERDICT_PRINT || survey->layout.pcc != &pcc_ncr)
        return verdict;
    survey->layout.print = print;
    sieve_install(survey,
                  &(struct sieve){.pass = pass, .key = census.control.offset + PRINT_CHARACTER});
    return verdict;
}

const struct host host_ncr = {
    .name = "ncr",
    .title = "NCR Century",
    .keywords = "NCR",
    .library = "NCR",
    .probe = probe,
    .prepare = host_prepare_standard,
    .survey = survey_file,
};
