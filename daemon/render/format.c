#include "render/format.h"

#include <strings.h>

static const struct format *const formats[] = {&format_pdf, &format_text, &format_postscript,
                                               &format_pcl};

const struct format *format_find(const char *name, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (strcasecmp(name, formats[i]->name) == 0 || strcasecmp(name, formats[i]->extension) == 0)
            return formats[i];
    }
    error_format(error, 0, "there is no format '%s'; use pdf, text, postscript or pcl", name);
    return NULL;
}

bool format_suits(const struct format *format, const struct style *style, struct error *error)
{
    if (style->typeface && format != &format_pdf)
        return fail(error, "only PDF can have a font embedded; use that format, or give no font");
    return !style->lines_per_inch || (style->model && style->model->fanfold) ||
           fail(error, "lpi is for a line printer; give such a model, as ibm1403");
}
