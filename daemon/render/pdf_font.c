#include "render/pdf_font.h"

#include "base/text.h"

#define NAME "/TAPESP+Embedded"

void pdf_font_put(struct pdf_font *font, struct buffer *out, struct bytes text)
{
    static const char digits[] = "0123456789ABCDEF";
    buffer_text(out, "<");
    for (size_t at = 0; at < text.size;) {
        uint32_t character = utf8_next(text, &at);
        unsigned glyph = typeface_glyph(font->typeface, character);
        if (!font->used[glyph])
            font->used[glyph] = glyph ? character : 0xFFFD;
        char hex[] = {digits[glyph >> 12], digits[glyph >> 8 & 15], digits[glyph >> 4 & 15],
                      digits[glyph & 15]};
        buffer_append(out, hex, sizeof hex);
    }
    buffer_text(out, ">");
}

/* The map from glyphs back to characters, which makes the text searchable. */
static void write_map(const struct pdf_font *font, struct pdf_file *file, size_t number)
{
    struct buffer *map = &file->content;
    buffer_text(map, "/CIDInit /ProcSet findresource begin 12 dict begin begincmap\n"
                     "/CMapName /Glyphs def /CMapType 2 def\n"
                     "1 begincodespacerange <0000> <FFFF> endcodespacerange\n");
    for (unsigned glyph = 0; glyph <= UINT16_MAX; glyph++) {
        if (!font->used[glyph])
            continue;
        buffer_printf(map, "1 beginbfchar <%04X> <", glyph);
        pdf_put_utf16(map, font->used[glyph]);
        buffer_text(map, "> endbfchar\n");
    }
    buffer_text(map, "endcmap CMapName currentdict /CMap defineresource pop end end\n");
    pdf_begin_object(file, number);
    pdf_end_with_content(file);
}

void pdf_font_write(const struct pdf_font *font, struct pdf_file *file, size_t number)
{
    const struct typeface_metrics *metrics = &font->metrics;
    pdf_begin_object(file, number);
    buffer_printf(&file->pending,
                  "/Type/Font/Subtype/Type0/BaseFont" NAME "/Encoding/Identity-H/ToUnicode %zu 0 R"
                  "/DescendantFonts[<</Type/Font/Subtype/CIDFontType2/BaseFont" NAME "/DW %d"
                  "/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>"
                  "/CIDToGIDMap/Identity/FontDescriptor %zu 0 R>>]",
                  number + 1, metrics->advance, number + 2);
    pdf_end_object(file);
    write_map(font, file, number + 1);

    pdf_begin_object(file, number + 2);
    buffer_printf(&file->pending,
                  "/Type/FontDescriptor/FontName" NAME "/Flags 5/ItalicAngle 0/StemV 80/Ascent %d"
                  "/CapHeight %d/Descent %d/FontBBox[0 %d %d %d]/FontFile2 %zu 0 R",
                  metrics->ascent, metrics->ascent, metrics->descent, metrics->descent,
                  metrics->advance, metrics->ascent, number + 3);
    pdf_end_object(file);

    file->content.failed |= !typeface_subset(font->typeface, font->used, &file->content);
    pdf_begin_object(file, number + 3);
    buffer_printf(&file->pending, "/Length1 %zu", file->content.size);
    pdf_end_with_content(file);
}
