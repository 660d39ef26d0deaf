#include "render/style.h"

#include <stdlib.h>
#include <strings.h>

#include "base/text.h"

/* Appendix B of RCA's Spectra 70 standards; code page 037 has its logical AND and its lozenge as
 * the broken bar and the currency sign. */
#define SPECTRA_70 "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789¢.<(+|&!$*);¬-/,%_>?:#@'=\" ∧◊¦¤"

static const struct model models[] = {
    {"ibm1403", true, true, NULL},
    {"xerox9700", false, false, NULL},
    {"rca70/242", true, false, SPECTRA_70},
    {"rca70/243", true, false, SPECTRA_70},
};

static const struct medium media[] = {
    {"letter", 79200, 61200, 2, "na_letter_8.5x11in"},
    {"legal", 100800, 61200, 3, "na_legal_8.5x14in"},
    {"ledger", 122400, 79200, 6, "na_ledger_11x17in"},
    {"a4", 84189, 59528, 26, "iso_a4_210x297mm"},
    {"a3", 119055, 84189, 27, "iso_a3_297x420mm"},
};

const struct medium *const style_usual_medium = &media[0];

const struct medium *style_medium_of(int32_t width, int32_t height)
{
    int32_t length = width > height ? width : height;
    for (size_t i = 0; i < COUNT_OF(media); i++) {
        if (abs(media[i].length - length) < 100 &&
            abs(media[i].breadth - (width + height - length)) < 100)
            return &media[i];
    }
    return NULL;
}

static bool set_model(struct style *style, const char *value, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        if (strcasecmp(value, models[i].name) == 0)
            style->model = &models[i];
    }
    return style->model ||
           fail(error, "there is no model '%s'; use ibm1403, xerox9700, rca70/242 or rca70/243",
                value);
}

static bool set_lines_per_inch(struct style *style, const char *value, struct error *error)
{
    style->lines_per_inch = strcmp(value, "6") == 0 ? 6 : strcmp(value, "8") == 0 ? 8 : 0;
    return style->lines_per_inch ||
           fail(error, "expected 6 or 8 lines to the inch and found '%s'", value);
}

static bool set_medium(struct style *style, const char *value, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(media); i++) {
        if (strcasecmp(value, media[i].name) == 0)
            style->medium = &media[i];
    }
    return style->medium ||
           fail(error, "there is no paper '%s'; use letter, legal, ledger, a4 or a3", value);
}

static bool set_separator(struct style *style, const char *value, struct error *error)
{
    return text_boolean(value, &style->separator) ||
           fail(error, "expected yes or no and found '%s'", value);
}

static bool set_font(struct style *style, const char *value, struct error *error)
{
    style->typeface = typeface_open(value, error);
    return style->typeface != NULL;
}

const struct style_key style_keys[] = {
    {"model", "NAME", "print as an ibm1403, xerox9700, rca70/242 or rca70/243", set_model},
    {"lpi", "6|8", "a line printer's lines to the inch (6)", set_lines_per_inch},
    {"media", "SIZE", "fit each side to letter, legal, ledger, a4 or a3", set_medium},
    {"separator", NULL, "a page with its name in block letters before each report", set_separator},
    {"font", "FILE", "a TrueType font to embed in PDF", set_font},
    {0},
};

void style_free(struct style *style)
{
    typeface_close(style->typeface);
    style->typeface = NULL;
}
