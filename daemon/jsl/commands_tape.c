/* VOLUME, BLOCK and RECORD */
#include "base/text.h"
#include "jsl/binder.h"
#include "jsl/setters.h"

#define HOSTS                                                                                      \
    "IBMOS IBMDOS IBMONL OSWTR GRASP POWER POWERVS US70 XEROX B2500 B2700 B3500 B3700 B4700 "      \
    "B6700 H2000 H6000 UNIVAC NCR RSX11 ICL2900 UNDEF DUMP OCTDUMP"

static bool set_host(struct binder *binder, const struct value *value, void *target)
{
    struct description *description = target;
    int index = 0;
    if (!bind_shape(binder, value, 1, 1, "name") || !bind_keyword(binder, value, 0, HOSTS, &index))
        return false;
    const char *name = HOSTS;
    while (index-- > 0)
        name = strchr(name, ' ') + 1;
    text_format(description->volume.host, sizeof description->volume.host, "%.*s",
                (int)strcspn(name, " "), name);
    return true;
}

static bool set_eov(struct binder *binder, const struct value *value, void *target)
{
    enum { NOPAUSE, PAUSE, NOEOF, ENDS };
    int ends = 0;
    for (size_t i = 0; i < value_count(value); i++) {
        int word = NOPAUSE;
        if (!bind_keyword(binder, value, i, "NOPAUSE PAUSE NOEOF EOF", &word))
            return false;
        if (word == PAUSE)
            bind_note(binder, value, "not-honoured", "give all the volumes with the job",
                      "PAUSE is not honoured: nobody has a reel to mount");
        ends |= word == ENDS;
    }
    *(int *)target = ends;
    return true;
}

static const struct rule volume_rules[] = {
    {"HOST", "IBMOS", .set = set_host},
    {"LABEL", "STANDARD",
     KEYWORD(struct description, volume.label, "STANDARD NONE ANSI SPR COBOL UNDEF")},
    {"CODE", "EBCDIC", set_code, AT(struct description, volume.code)},
    {"LCODE", "EBCDIC", set_code, AT(struct description, volume.lcode)},
    {"TCODE", "EBCDIC", set_tcode, AT(struct description, volume.tcode)},
    {"PLABEL", "NO", YES_NO(struct description, volume.plabel)},
    {"UNPACK", "NONE", KEYWORD(struct description, volume.unpack, "NONE T4X3 T4X3H2")},
    {"LPACK", "NO", YES_NO(struct description, volume.lpack)},
    {"MINLAB", "80", NUMBER(struct description, volume.minlab, 1, 4096)},
    {"MAXLAB", "81", NUMBER(struct description, volume.maxlab, 1, 4096)},
    {"BMULT", "1", NUMBER(struct description, volume.bmult, 1, 15)},
    {"RMULT", "1", NUMBER(struct description, volume.rmult, 1, 15)},
    {"OSCHN", "9", NUMBER(struct description, volume.oschn, 0, 15)},
    {"OSHDP", "0", NUMBER(struct description, volume.oshdp, 0, 255)},
    {"OSTLP", "0", NUMBER(struct description, volume.ostlp, 0, 255)},
    {"EOV", "(NOPAUSE,NOEOF)", set_eov, AT(struct description, volume.eov_ends_report)},
    {"SEPARATE", "NO", YES_NO(struct description, volume.separates)},
    {"RSAT", "REMOUNT", WARNS("a report is kept whole across its volumes")},
    {"OPTIMIZE", "NONE", WARNS("it tunes an online channel")},
    {"INTERPRESS", NULL, WARNS("Interpress is not read")},
    {0},
};

static bool set_terminator(struct binder *binder, const struct value *value, void *target)
{
    struct constant constant = {0};
    if (bind_match(value, "NONE") < 0 && !bind_string(binder, value, &constant))
        return false;
    if (constant.length > 4)
        return bind_fail(binder, value, "shorten it", "a terminator has from 1 to 4 bytes");
    *(struct constant *)target = constant;
    return true;
}

static bool set_structure(struct binder *binder, const struct value *value, void *target)
{
    struct frame *record = target;
    int index = 0;
    if (!set_keyword(binder, value, &index))
        return false;
    record->structure = "FVU"[index / 2];
    record->blocked = index % 2;
    return true;
}

#define FRAME_RULES                                                                                \
    {"LTHFLD", "0", NUMBER(struct frame, lthfld, 0, 5)},                                           \
        {"OFFSET", "0", NUMBER(struct frame, offset, 0, INT16_MAX)},                               \
        {"FORMAT", "BIN", KEYWORD(struct frame, format, "BIN DEC PACK PKSG")},                     \
        {"LMULT", "1", NUMBER(struct frame, lmult, 1, 15)},                                        \
        {"ADJUST", "0", NUMBER(struct frame, adjust, -127, 127)},                                  \
        {"PREAMBLE", "0", NUMBER(struct frame, preamble, 0, INT16_MAX)},                           \
        {"POSTAMBLE", "0", NUMBER(struct frame, postamble, 0, INT16_MAX)},                         \
    {                                                                                              \
        "CONSTANT", "NONE", set_terminator, AT(struct frame, constant)                             \
    }

static const struct rule block_rules[] = {
    {"LENGTH", "1330", NUMBER(struct frame, length, 1, 1 << 24)},
    FRAME_RULES,
    {"ZERO", "NO", YES_NO(struct frame, zero)},
    {0},
};

static const struct rule record_rules[] = {
    {"LENGTH", "133", NUMBER(struct frame, length, 1, 1 << 20)},
    {"STRUCTURE", "FB", set_structure, .words = "F FB V VB U UB"},
    FRAME_RULES,
    {0},
};

const struct jsl_command commands_tape[] = {
    {"VOLUME", .rules = volume_rules},
    {"BLOCK", block_rules, AT(struct description, block)},
    {"RECORD", record_rules, AT(struct description, record)},
    {0},
};
