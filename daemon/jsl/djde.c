#include "jsl/djde.h"

#include <strings.h>

#include "base/text.h"
#include "jsl/binder.h"
#include "jsl/setters.h"

/* JDE and JDL are dealt with before all others, which override them. */
static bool set_switch(struct binder *binder, const struct value *value, void *target)
{
    (void)target;
    return value_item(value, 0).kind == VALUE_WORD ||
           bind_fail(binder, value, "write it without quotes", "expected a name");
}

/* SIDE belongs to no description, but to one page. */
static bool set_page_side(struct binder *binder, const struct value *value, void *target)
{
    (void)target;
    return set_side(binder, value, &(int){0});
}

#define D struct description
#define NO_GRAPHICS "graphics are not drawn"
#define NO_PAPER_PATH "it steers paper in the Xerox"

/* Those that act from the next record come first, up to FIRST_PAGE_RULE. */
#define FIRST_PAGE_RULE "JDE"
static const struct rule djde_rules[] = {
    {"ASSIGN", NULL, set_assign, AT(D, line.vfu)},
    {"TOF", NULL, NUMBER(D, line.vfu.tof, 1, VFU_LINES_MAX)},
    {"BOF", NULL, NUMBER(D, line.vfu.bof, 1, VFU_LINES_MAX)},
    {"DATA", NULL, set_data, AT(D, line.data)},
    {"OVERPRINT", NULL, set_overprint, AT(D, line.overprint)},
    {"LOGO", NULL, RESOURCE("logo")},
    {"IMAGE", NULL, RESOURCE("image")},
    {"GRAPHICS", NULL, RESOURCE("graphic")},
    {"LPI", NULL, WARNS("give each font its spacing in FONTS")},
    {"FILE", NULL, WARNS("no file is loaded, and its records print as data")},
    {"ALTER", NULL, WARNS(NO_GRAPHICS)},
    {"BATCH", NULL, WARNS(NO_GRAPHICS)},
    {"CANCEL", NULL, WARNS(NO_GRAPHICS)},
    {"SAVE", NULL, WARNS(NO_GRAPHICS)},
    {"JDE", NULL, .set = set_switch},
    {"JDL", NULL, .set = set_switch},
    {"COPIES", NULL, NUMBER(D, output.copies, 0, INT16_MAX)},
    {"COLLATE", NULL, YES_NO(D, output.collate)},
    {"DUPLEX", NULL, YES_NO(D, output.duplex)},
    {"FORMAT", NULL, set_format, AT(D, output.pde)},
    {"PMODE", NULL, KEYWORD(D, output.pde.portrait, "LANDSCAPE PORTRAIT")},
    {"BEGIN", NULL, set_begin, AT(D, output.pde)},
    {"FONTINDEX", NULL, .set = set_fontindex},
    {"FONTS", NULL, set_fonts, AT(D, output.pde)},
    {"MARGIN", NULL, .set = set_margin},
    {"MODIFY", NULL, set_modify, AT(D, output.cme)},
    {"NUMBER", NULL, set_numbering, AT(D, output.number)},
    {"SHIFT", NULL, set_shift, AT(D, output.shift)},
    {"SIDE", NULL, .set = set_page_side},
    {"DEPT", NULL, .set = set_dept},
    {"OTEXT", NULL, .set = set_message},
    {"ITEXT", NULL, .set = set_message},
    {"FORMS", NULL, RESOURCE("form")},
    {"BFORM", NULL, RESOURCE("form")},
    {"RFORM", NULL, RESOURCE("form")},
    {"RTEXT", "NONE", WARNS("there are no routing sheets")},
    {"XSHIFT", "NO", WARNS("use SHIFT or BEGIN")},
    {"INVERT", "NONE", WARNS("pages are always upright")},
    {"MAP", NULL, WARNS("fonts are mapped by the font table")},
    {"DESTINATION", "BIN", WARNS(NO_PAPER_PATH)},
    {"FEED", "OPR MAIN", WARNS(NO_PAPER_PATH)},
    {"STOCKS", NULL, WARNS(NO_PAPER_PATH)},
    {0},
};

static bool is_word_at(struct bytes text, const char *word)
{
    size_t length = strlen(word);
    uint8_t after = bytes_at(text, length);
    return text.size >= length && strncasecmp((const char *)text.data, word, length) == 0 &&
           (after == 0 || after == ' ' || after == ',' || after == ';');
}

bool djde_gather(struct buffer *packet, int *open, struct bytes record)
{
    bool quoted = false;
    bool ends = false;
    int depth = 0;
    uint8_t last = ','; /* other than a blank */
    size_t at = 0;
    for (; at < record.size; at++) {
        uint8_t byte = record.data[at];
        bool starts = !quoted && depth <= 0 && last != '=' &&
                      (at == 0 || strchr(" ,')", record.data[at - 1]));
        ends = starts && is_word_at(bytes_from(record, at), "END");
        if (ends || (starts && *open + depth <= 0 && is_word_at(bytes_from(record, at), "C")) ||
            (!quoted && byte == ';'))
            break;
        quoted ^= byte == '\'';
        depth += quoted ? 0 : (byte == '(') - (byte == ')');
        last = byte == ' ' ? last : byte;
    }
    buffer_append(packet, record.data, at);
    *open += depth;
    /* Parameters between END and its semicolon still belong to the packet. */
    struct bytes after = bytes_from(record, ends ? at + strlen("END") : record.size);
    after = bytes_slice(after, 0, bytes_find(after, ';'));
    if (bytes_at(after, 0) == ',' && bytes_find(after, '=') < after.size)
        buffer_append(packet, after.data + 1, after.size - 1);
    buffer_text(packet, "\n");
    return ends;
}

/* The name that the packet's last parameter of that key gives, or NULL. */
static const struct value *find_name(const struct statement *packet, const char *key)
{
    const struct value *found = NULL;
    for (size_t i = 0; i < packet->count; i++) {
        const struct value *value = &packet->parameters[i].value;
        if (strcmp(packet->parameters[i].key, key) == 0 && value_count(value) > 0)
            found = value->kind == VALUE_LIST ? value->items : value;
    }
    return found;
}

/* How the tape is read, and how its DJDEs are found, cannot change under way. */
static void adopt_job(struct description *description, const struct jde *jde)
{
    struct description next = jde->description;
    next.asked = description->asked;
    memcpy(next.volume.host, description->volume.host, sizeof next.volume.host);
    next.block = description->block;
    next.record = description->record;
    next.banner = description->banner;
    next.iden = description->iden;
    next.iden.oprinfo = jde->description.iden.oprinfo;
    next.output.number.restarts = description->output.number.restarts + 1;
    description_obey_asked(&next);
    *description = next;
}

static void switch_job(const struct statement *packet, struct shelf *shelf,
                       struct djde_change *change, struct diagnostics *diagnostics)
{
    const struct value *jdl = find_name(packet, "JDL");
    const struct value *jde = find_name(packet, "JDE");
    const struct jde *present = change->next_page->jde;
    if (!jdl && !jde)
        return;
    struct error why;
    const struct library *library =
        jdl ? shelf_find_library(shelf, jdl->word, &why) : present->library;
    const struct jde *job =
        library ? jde_find(library, jde ? jde->word : present->name, &why) : NULL;
    if (library && !job && !jde)
        job = jde_find(library, "", &why);
    if (!job) {
        diagnose_error(diagnostics, (jde ? jde : jdl)->spot, "the job stays as it was", "%s",
                       why.message);
        return;
    }
    const struct description *before = change->next_page;
    struct spot spot = (jde ? jde : jdl)->spot;
    if (job->description.record.length != before->record.length)
        diagnose_warning(diagnostics, spot,
                         "if the length really changes, print that part by itself",
                         "job %s has another RECORD LENGTH, but records keep the length that their "
                         "file began with",
                         job->name);
    if ((before->bselect.first || before->bdelete.first) &&
        !description_selects_same_blocks(before, &job->description))
        diagnose_warning(diagnostics, spot, "give both jobs the same BSELECT and BDELETE",
                         "job %s selects other blocks, but those that the first job drops from the "
                         "first 256 KB of a file stay dropped",
                         job->name);
    adopt_job(change->next_page, job);
    change->switched = job;
    change->changes_page = true;
    change->side = SIDE_NUFRONT;
}

static bool is_one_of(const struct rule *rule, const char *names)
{
    return bind_match(&(struct value){.word = rule->name}, names) >= 0;
}

/* True if the parameter calls for a new sheet. */
static bool apply_parameter(struct binder *binder, const struct parameter *parameter,
                            struct djde_change *change)
{
    const struct rule *rule =
        bind_parameter(binder, "a DJDE", djde_rules, parameter, change->next_page);
    if (!rule || rule->set == set_switch || strcmp(rule->name, "ITEXT") == 0)
        return false;
    bool new_sheet = is_one_of(rule, "COPIES DUPLEX BFORM OTEXT");
    bool new_side = is_one_of(rule, "FORMAT FORMS PMODE BEGIN FONTS");
    if (rule->unhonoured && !new_sheet && !new_side)
        return false;
    struct binder quiet = *binder;
    quiet.diagnostics = NULL;
    bool waits = rule->set == set_overprint && change->now->line.fontindex.used;
    if (rule < grammar_find_rule(djde_rules, FIRST_PAGE_RULE) && !waits) {
        bind_parameter(&quiet, "", djde_rules, parameter, change->now);
        return false;
    }
    change->changes_page = true;
    if (rule->set == set_page_side)
        set_side(&quiet, &parameter->value, &change->side);
    else if (!change->side && new_side)
        change->side = SIDE_NEXT;
    return new_sheet;
}

void djde_apply(struct bytes packet, struct shelf *shelf, struct djde_change *change,
                struct diagnostics *diagnostics)
{
    struct arena arena = {0};
    struct statement statement = syntax_parameters(packet, shelf->limits, &arena, diagnostics);
    struct description *next = change->next_page;
    switch_job(&statement, shelf, change, diagnostics);
    struct binder binder = {next->jde->library, shelf_fonts(shelf), &arena,
                            .diagnostics = diagnostics};
    change->now->line.vfu.assigned = next->line.vfu.assigned = 0;

    bool new_sheet = false;
    /* FORMAT brings a whole PDE, which BEGIN, FONTS and PMODE alter wherever they stand. */
    for (int formats = 1; formats >= 0; formats--) {
        for (size_t i = 0; i < statement.count; i++) {
            const struct rule *rule = grammar_find_rule(djde_rules, statement.parameters[i].key);
            if ((rule && rule->set == set_format) == formats)
                new_sheet |= apply_parameter(&binder, &statement.parameters[i], change);
        }
        next->output.pde.fresh_begins = true;
    }
    if (new_sheet)
        change->side =
            change->side == SIDE_BACK || change->side == SIDE_NUBACK ? SIDE_NUBACK : SIDE_NUFRONT;
    if (next->line.vfu.tof > next->line.vfu.bof)
        diagnose_warning(diagnostics, (struct spot){1, 1}, "give a TOF above the BOF",
                         "TOF %d is below BOF %d, so the form starts at line 1", next->line.vfu.tof,
                         next->line.vfu.bof);
    if (next->asked.copies)
        next->output.copies = next->asked.copies;
    struct vfu *forms[] = {&change->now->line.vfu, &next->line.vfu};
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        forms[i]->tof = forms[i]->tof < forms[i]->bof ? forms[i]->tof : 1;
    if (arena.failed)
        diagnose_error(diagnostics, (struct spot){1, 1}, "free some memory", "memory ran out");
    arena_free(&arena);
}
