#include "report/line.h"

#include "base/text.h"

/* Overprinting moves no paper, so nothing else would bound a page. */
#define PAGE_WEIGHT_MAX ((size_t)4 * 1024 * 1024)

static void move(struct carriage *carriage, struct motion motion)
{
    if (motion.kind == MOTION_SPACE)
        carriage_space(carriage, motion.count);
    else if (motion.kind == MOTION_SKIP)
        carriage_skip(carriage, motion.count);
}

/* Takes the control off the front of `text`. */
static const struct pcc_action *take_control(const struct typesetter *typesetter,
                                             struct bytes *text, struct place place)
{
    const struct layout *layout = typesetter->layout;
    const struct pcc_table *pcc = layout->pcc;
    if (!pcc->has_byte || text->size == 0)
        return &pcc->fallback;
    uint8_t byte = text->data[0];
    const struct pcc_action *action = &pcc->actions[byte];
    bool lines = layout->structure == &structure_lines;
    if (!action->assigned && lines && byte == '\f')
        return &pcc->fallback;

    size_t size = 1;
    if (!action->assigned && lines && layout->charset->code == CODE_UTF8) {
        size = 0;
        utf8_next(*text, &size);
    }
    *text = bytes_from(*text, size);
    if (!action->assigned) {
        uint8_t shown = layout->charset->plain[byte];
        note_warning(typesetter->findings, "invalid-control", place,
                     "The record starts with X'%02X' ('%c'), which has no meaning as %s. It is "
                     "single-spaced, without that character. If there are many, check --pcc and "
                     "--lrecl.",
                     byte, shown == CHARSET_SPECIAL ? '?' : shown, pcc->title);
        return &pcc->fallback;
    }
    if (action->unobeyed)
        note_warning(typesetter->findings, "unobeyed-control", place,
                     "The printer command X'%02X' is not obeyed. If it loaded a form, describe "
                     "that with --lines and --channels.",
                     byte);
    return action;
}

void line_print(struct typesetter *typesetter, const struct record *record)
{
    struct carriage *carriage = typesetter->carriage;
    const struct layout *layout = typesetter->layout;
    struct bytes text = record->data;
    /* Some systems keep a line's end inside its record. */
    if (layout->charset->code != CODE_EBCDIC || layout->structure == &structure_lines) {
        text.size -= text.size > 0 && text.data[text.size - 1] == '\n';
        text = bytes_trim(text, '\r');
    }

    const struct pcc_action *action = take_control(typesetter, &text, record->place);
    int channel = pcc_channel(action);
    if (channel >= 0 && !carriage_has_channel(carriage, (unsigned)channel)) {
        note_warning(typesetter->findings, "unassigned-channel", record->place,
                     "The record skips to channel %d, which has no line on this form. It is "
                     "printed and the form spaced once. Give the channel a line with --channels.",
                     channel);
        action = &pcc_none.fallback;
    }
    if (carriage->page.text.size + carriage->page.strikes.size > PAGE_WEIGHT_MAX) {
        note_warning(typesetter->findings, "overstrike-limit", record->place,
                     "More than 4 MiB has been printed on one page, so a new one is started. "
                     "Check --pcc and --lrecl.");
        carriage_eject(carriage);
    }

    move(carriage, action->before);
    if (action->prints)
        typeset_text(typesetter, text, record->place);
    move(carriage, action->after);
}
