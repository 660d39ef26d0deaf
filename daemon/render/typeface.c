#include "render/typeface.h"

#include <hb-subset.h>
#include <stdlib.h>

struct typeface {
    hb_face_t *face;
    hb_font_t *font;
};

static bool has_outlines(hb_face_t *face)
{
    hb_blob_t *table = hb_face_reference_table(face, HB_TAG('g', 'l', 'y', 'f'));
    bool has = hb_blob_get_length(table) > 0;
    hb_blob_destroy(table);
    return has;
}

struct typeface *typeface_open(const char *path, struct error *error)
{
    hb_blob_t *blob = hb_blob_create_from_file_or_fail(path);
    struct typeface *typeface = blob ? malloc(sizeof *typeface) : NULL;
    if (!typeface) {
        error_format(error, errno, "cannot read the font %s", path);
        hb_blob_destroy(blob);
        return NULL;
    }
    typeface->face = hb_face_create(blob, 0);
    typeface->font = hb_font_create(typeface->face);
    hb_blob_destroy(blob);
    hb_font_set_scale(typeface->font, 1000, 1000);
    hb_font_make_immutable(typeface->font);
    if (has_outlines(typeface->face) && typeface_metrics(typeface).advance > 0)
        return typeface;
    error_format(error, 0, "%s is no TrueType font; give a .ttf file, best a monospaced one", path);
    typeface_close(typeface);
    return NULL;
}

void typeface_close(struct typeface *typeface)
{
    if (!typeface)
        return;
    hb_font_destroy(typeface->font);
    hb_face_destroy(typeface->face);
    free(typeface);
}

uint16_t typeface_glyph(const struct typeface *typeface, uint32_t character)
{
    hb_codepoint_t glyph = 0;
    return hb_font_get_nominal_glyph(typeface->font, character, &glyph) ? (uint16_t)glyph : 0;
}

struct typeface_metrics typeface_metrics(const struct typeface *typeface)
{
    hb_font_extents_t extents = {0};
    hb_font_get_h_extents(typeface->font, &extents);
    return (struct typeface_metrics){
        hb_font_get_glyph_h_advance(typeface->font, typeface_glyph(typeface, '0')),
        extents.ascender,
        extents.descender,
    };
}

bool typeface_subset(const struct typeface *typeface, const uint32_t *used, struct buffer *out)
{
    hb_subset_input_t *input = hb_subset_input_create_or_fail();
    if (!input)
        return false;
    hb_subset_input_set_flags(input, HB_SUBSET_FLAGS_RETAIN_GIDS);
    for (hb_codepoint_t glyph = 0; glyph <= UINT16_MAX; glyph++) {
        if (used[glyph])
            hb_set_add(hb_subset_input_glyph_set(input), glyph);
    }
    hb_face_t *subset = hb_subset_or_fail(typeface->face, input);
    hb_blob_t *blob = subset ? hb_face_reference_blob(subset) : NULL;
    unsigned size = 0;
    const char *data = blob ? hb_blob_get_data(blob, &size) : NULL;
    bool ok = size > 0 && buffer_append(out, data, size);
    hb_blob_destroy(blob);
    hb_face_destroy(subset);
    hb_subset_input_destroy(input);
    return ok;
}
