#include "spool/layout.h"

#include <dirent.h>
#include <inttypes.h>
#include <unistd.h>

#include "base/text.h"

#define VOLUME ".volume-"

static const char *const areas[] = {[AREA_INCOMING] = "incoming", [AREA_JOBS] = "jobs"};

bool layout_prepare(const char *spool, struct error *error)
{
    for (size_t area = 0; area < COUNT_OF(areas); area++) {
        char path[PATH_MAX];
        if (!files_path(path, error, "%s/%s", spool, areas[area]) ||
            !files_make_directory(path, 0700, error))
            return false;
    }
    return files_sync(spool, error);
}

bool layout_exists(const char *spool)
{
    char path[PATH_MAX];
    struct error ignored;
    return files_path(path, &ignored, "%s/%s", spool, areas[AREA_JOBS]) && access(path, F_OK) == 0;
}

bool layout_file(const char *spool, enum area area, int64_t id, unsigned part, char path[PATH_MAX],
                 struct error *error)
{
    return part == LAYOUT_PAGES
               ? files_path(path, error, "%s/%s/%" PRId64 ".pages", spool, areas[area], id)
               : files_path(path, error, "%s/%s/%" PRId64 VOLUME "%u", spool, areas[area], id,
                            part);
}

/* A volume moves one way, so one that is looked for in this order cannot be missed. */
FILE *layout_open(const char *spool, int64_t id, unsigned part, struct error *error)
{
    FILE *file = NULL;
    for (enum area area = AREA_INCOMING; !file && area <= AREA_JOBS; area++) {
        char path[PATH_MAX];
        if (!layout_file(spool, area, id, part, path, error))
            return NULL;
        file = fopen(path, "re");
    }
    if (!file)
        error_format(error, errno, "cannot read the %s of job %" PRId64,
                     part == LAYOUT_PAGES ? "decoded pages" : "upload", id);
    return file;
}

bool layout_share_volume(const char *spool, int64_t from, int64_t to, unsigned volume,
                         struct error *error)
{
    char source[PATH_MAX];
    char target[PATH_MAX];
    if (!layout_file(spool, AREA_INCOMING, to, volume, target, error))
        return false;
    for (enum area area = AREA_INCOMING; area <= AREA_JOBS; area++) {
        if (layout_file(spool, area, from, volume, source, error) && link(source, target) == 0)
            return true;
    }
    FILE *in = layout_open(spool, from, volume, error);
    return in && files_copy(in, target, error);
}

bool layout_sync(const char *spool, enum area area, struct error *error)
{
    char path[PATH_MAX];
    return files_path(path, error, "%s/%s", spool, areas[area]) && files_sync(path, error);
}

bool layout_adopt(const char *spool, int64_t id, unsigned volume, struct error *error)
{
    char from[PATH_MAX];
    char to[PATH_MAX];
    return layout_file(spool, AREA_INCOMING, id, volume, from, error) &&
           layout_file(spool, AREA_JOBS, id, volume, to, error) &&
           (rename(from, to) == 0 || errno == ENOENT ||
            fail_errno(error, "cannot move %s to %s", from, to));
}

void layout_remove(const char *spool, enum area area, int64_t id, unsigned volumes)
{
    char path[PATH_MAX];
    struct error ignored;
    for (unsigned part = area == AREA_JOBS ? LAYOUT_PAGES : 1; part <= volumes; part++) {
        if (layout_file(spool, area, id, part, path, &ignored))
            unlink(path);
    }
}

static bool read_name(const char *name, int64_t *id, int64_t *volume)
{
    const char *dot = strstr(name, VOLUME);
    char digits[24];
    text_format(digits, sizeof digits, "%.*s", dot ? (int)(dot - name) : 0, name);
    return dot && text_number(digits, 1, INT64_MAX, id) &&
           text_number(dot + strlen(VOLUME), 1, INT32_MAX, volume);
}

bool layout_list(const char *spool, enum area area,
                 bool (*visit)(void *context, int64_t id, unsigned volume, struct error *error),
                 void *context, struct error *error)
{
    char path[PATH_MAX];
    if (!files_path(path, error, "%s/%s", spool, areas[area]))
        return false;
    DIR *directory = opendir(path);
    if (!directory)
        return fail_errno(error, "cannot read %s", path);
    bool ok = true;
    for (const struct dirent *entry; ok && (entry = readdir(directory));) {
        int64_t id;
        int64_t volume;
        ok = !read_name(entry->d_name, &id, &volume) || visit(context, id, (unsigned)volume, error);
    }
    closedir(directory);
    return ok;
}
