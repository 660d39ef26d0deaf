#include "tape/standard_label.h"

#include "base/text.h"

/* How far into a volume its first label may be, behind tape marks and damage. */
enum { PROBE_DEPTH = 4, SHORTEST_LABEL = 60 };

static const struct {
    char prefix[4];
    enum group group;
} prefixes[] = {
    {"VOL", GROUP_VOLUME},  {"UVL", GROUP_VOLUME},  {"HDR", GROUP_HEADER},  {"UHL", GROUP_HEADER},
    {"EOF", GROUP_TRAILER}, {"EOV", GROUP_TRAILER}, {"UTL", GROUP_TRAILER},
};

enum group standard_decode(const struct block *block, const struct charset *code,
                           const struct label_dialect *dialect, struct label *label)
{
    if (block->kind != BLOCK_DATA || block->data.size < SHORTEST_LABEL)
        return GROUP_NONE;
    label_decode(label, block, code);
    bool user = label->id[0] == 'U';
    bool numbered = label->id[3] >= '1' && label->id[3] <= '9';
    for (size_t i = 0; i < COUNT_OF(prefixes); i++) {
        if (strncmp(label->id, prefixes[i].prefix, 3) != 0 || !(user || numbered))
            continue;
        bool volume = prefixes[i].group == GROUP_VOLUME;
        if (dialect && !user && label->id[3] == '1')
            label->fields = volume ? dialect->volume : dialect->first;
        else if (dialect && !user && !volume && label->id[3] == '2')
            label->fields = dialect->second;
        return prefixes[i].group;
    }
    return GROUP_NONE;
}

/* A label with one wrong character in its name is still no data. */
static enum group group_of_damaged(const struct label *label)
{
    static const char ids[][5] = {"HDR1", "HDR2", "EOF1", "EOF2", "EOV1", "EOV2"};
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        size_t same = 0;
        for (size_t at = 0; at < 4; at++)
            same += label->columns[at] == (uint8_t)ids[i][at];
        if (same == 3 && label->columns[3] != ' ')
            return ids[i][0] == 'H' ? GROUP_HEADER : GROUP_TRAILER;
    }
    return GROUP_NONE;
}

enum group standard_peek(struct tape *tape, struct label *label)
{
    *label = (struct label){0};
    enum group group = standard_decode(tape_peek(tape), tape->label_code, tape->dialect, label);
    if (group == GROUP_NONE && !tape->in_file && tape_peek(tape)->data.size == LABEL_SIZE)
        group = group_of_damaged(label);
    if (group != GROUP_NONE)
        label->place.block = 0;
    return group;
}

/* A line of a listing may begin with "HDR1" too, but hardly with numbers in the same columns. */
static bool has_header_numbers(const struct label *label)
{
    for (size_t column = 28; column <= 35; column++) {
        if (label->columns[column - 1] < '0' || label->columns[column - 1] > '9')
            return false;
    }
    return true;
}

bool standard_probe(const struct tape *tape, const struct charset *code, struct label *first)
{
    const struct sample *start = &tape->reel.start;
    if (tape->reel.image.container->framing != FRAMING_TAPE)
        return false;
    size_t passed = 0;
    for (size_t i = 0; i < size_min(sample_count(start), PROBE_DEPTH) && passed < 2; i++) {
        struct block block = sample_block(start, i);
        if (standard_decode(&block, code, NULL, first) != GROUP_NONE)
            return label_is(first, "VOL1") ? passed == 0
                                           : label_is(first, "HDR1") && has_header_numbers(first);
        passed += block.kind == BLOCK_DATA;
    }
    return false;
}

void standard_describe(const struct label *second, struct map_file *file)
{
    char format = label_flag(second, "format");
    char attribute = label_flag(second, "attribute");
    char control = label_flag(second, "control");
    file->blksize = label_number(second, "block_length");
    file->lrecl = label_number(second, "record_length");
    if (!strchr("FVUDS", format))
        return;

    const char *blocking = attribute == 'R'   ? "BS"
                           : attribute == 'B' ? "B"
                           : attribute == 'S' ? "S"
                                              : "";
    bool controlled = control == 'A' || control == 'M';
    text_format(file->recfm, sizeof file->recfm, "%c%s%.*s", format, blocking, controlled,
                &control);
    file->claim.format = format;
    file->claim.length = format == 'F' && file->lrecl > 0 ? (size_t)file->lrecl : 0;
    file->claim.control = (char)(controlled ? control : control == ' ' ? 'N' : 0);
}
