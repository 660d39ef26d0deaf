#include "tape/map.h"

/* ANSI allows any number of user labels. */
enum { LABELS_KEPT = 256, MARKS_KEPT = 30000 };

void map_keep_label(struct buffer *labels, const struct label *label)
{
    if (BUFFER_COUNT(labels, struct label) < LABELS_KEPT)
        buffer_append(labels, label, sizeof *label);
}

void map_count_mark(struct map_volume *volume, uint64_t offset)
{
    if (volume->marks++ < MARKS_KEPT)
        buffer_append(&volume->mark_offsets, &offset, sizeof offset);
}

static json_t *labels_json(const struct buffer *labels)
{
    json_t *array = json_array();
    for (size_t i = 0; i < BUFFER_COUNT(labels, struct label); i++)
        json_push(&array, label_json(BUFFER_ITEMS(labels, const struct label) + i));
    return array;
}

static json_t *volume_json(const struct map_volume *volume, size_t number)
{
    json_t *marks = json_array();
    for (size_t i = 0; i < BUFFER_COUNT(&volume->mark_offsets, uint64_t); i++)
        json_push(&marks,
                  json_integer((json_int_t)BUFFER_ITEMS(&volume->mark_offsets, const uint64_t)[i]));
    return json_pack("{sI so so so so sb so so so sI so sI sI so}", "number", (json_int_t)number,
                     "serial", volume->labelled ? json_string(volume->serial) : json_null(),
                     "owner", json_said(volume->owner), "security", json_said(volume->security),
                     "container", json_said(volume->container), "gzip", volume->gzipped, "host",
                     json_said(volume->host), "jdl", json_said(volume->library), "jde",
                     json_said(volume->job), "tape_marks", (json_int_t)volume->marks,
                     "mark_offsets", marks, "blocks_past_end", (json_int_t)volume->blocks_past_end,
                     "bytes_past_end", (json_int_t)volume->bytes_past_end, "labels",
                     labels_json(&volume->labels));
}

static json_t *file_json(const struct map_file *file)
{
    const struct map_section *list = BUFFER_ITEMS(&file->sections, const struct map_section);
    json_t *sections = json_array();
    int64_t claimed = 0;
    for (size_t i = 0; i < BUFFER_COUNT(&file->sections, struct map_section); i++) {
        claimed = claimed < 0 || list[i].trailer_blocks < 0 ? -1 : claimed + list[i].trailer_blocks;
        json_push(&sections, json_pack("{sI so so so}", "volume", (json_int_t)list[i].volume,
                                       "blocks", json_known(list[i].blocks), "trailer_blocks",
                                       json_known(list[i].trailer_blocks), "offset",
                                       json_known(list[i].offset)));
    }
    bool measured = file->blocks > 0;
    return json_pack("{sI so so so so so so so so so so sI sI so so sb so so sI sI so so}",
                     "number", (json_int_t)file->number, "name",
                     file->labelled ? json_string(file->name) : json_null(), "recfm",
                     json_said(file->recfm), "lrecl", json_known(file->lrecl), "blksize",
                     json_known(file->blksize), "blocks", json_known(file->blocks),
                     "trailer_blocks", json_known(claimed), "sequence", json_known(file->sequence),
                     "created", json_said(file->created), "expires", json_said(file->expires),
                     "security", json_said(file->security), "offset", (json_int_t)file->offset,
                     "bytes", (json_int_t)file->bytes, "shortest_block",
                     json_known(measured ? (int64_t)file->shortest : -1), "longest_block",
                     json_known(measured ? (int64_t)file->longest : -1), "past_end", file->past_end,
                     "status", json_said(file->status), "read_as", json_said(file->read_as),
                     "records", (json_int_t)file->records, "pages", (json_int_t)file->pages,
                     "sections", sections, "labels", labels_json(&file->labels));
}

json_t *map_json(const struct map *map)
{
    const char *container = NULL;
    json_t *volumes = json_array();
    for (size_t i = 0; i < BUFFER_COUNT(&map->volumes, struct map_volume); i++) {
        const struct map_volume *volume = BUFFER_ITEMS(&map->volumes, const struct map_volume) + i;
        container = container ? container : volume->container;
        json_push(&volumes, volume_json(volume, i + 1));
    }
    json_t *files = json_array();
    for (size_t i = 0; i < BUFFER_COUNT(&map->files, struct map_file); i++)
        json_push(&files, file_json(BUFFER_ITEMS(&map->files, const struct map_file) + i));
    return json_pack("{so so so}", "container", json_said(container), "volumes", volumes, "files",
                     files);
}

void map_free(struct map *map)
{
    for (size_t i = 0; i < BUFFER_COUNT(&map->volumes, struct map_volume); i++) {
        struct map_volume *volume = BUFFER_ITEMS(&map->volumes, struct map_volume) + i;
        buffer_free(&volume->mark_offsets);
        buffer_free(&volume->labels);
    }
    for (size_t i = 0; i < BUFFER_COUNT(&map->files, struct map_file); i++) {
        struct map_file *file = BUFFER_ITEMS(&map->files, struct map_file) + i;
        buffer_free(&file->sections);
        buffer_free(&file->labels);
    }
    buffer_free(&map->volumes);
    buffer_free(&map->files);
}
