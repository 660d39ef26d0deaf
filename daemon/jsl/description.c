#include "jsl/description.h"

#include "base/text.h"

void description_init(struct description *description)
{
    static const uint8_t channel_lines[] = {1, 7, 13, 19, 25, 31, 37, 43, 63, 49, 55, 61};
    *description = (struct description){.line.vfu = {.tof = 1, .bof = 66}, .output.copies = 1};
    for (size_t i = 0; i < COUNT_OF(channel_lines); i++)
        description->line.vfu.stops[channel_lines[i]] = (uint16_t)(1U << (i + 1));
}

bool description_next_range(const char **list, int64_t *first, int64_t *last)
{
    char item[48];
    const char *rest = *list;
    if (!text_next_item(&rest, item, sizeof item))
        return false;
    char *dash = strchr(item, '-');
    if (dash)
        *dash = '\0';
    if (!text_number(item, 1, UINT32_MAX, first) ||
        !text_number(dash ? dash + 1 : item, *first, UINT32_MAX, last))
        return false;
    *list = rest;
    return true;
}

bool description_names_file(const struct description *description, uint32_t number)
{
    int64_t first;
    int64_t last;
    for (const char *list = description->volume.files;
         description_next_range(&list, &first, &last);) {
        if (number >= first && number <= last)
            return true;
    }
    return false;
}
