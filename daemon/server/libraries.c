#include "server/libraries.h"

#include "log.h"
#include "spool/queue.h"

static void note_problem(void *context, const char *message)
{
    log_line("%s", message);
    json_array_append_new(context, json_string(message));
}

static void forget(struct libraries_version *version)
{
    json_decref(version->contents);
    json_decref(version->problems);
    *version = (struct libraries_version){0};
}

static bool load(const char *directory, const json_t *previous, struct libraries_version *version,
                 struct error *error)
{
    json_t *shipped = shelf_shipped();
    version->problems = json_array();
    if (!shipped || !directory[0]) {
        version->contents = shipped;
        return shipped || fail_memory(error);
    }
    version->contents =
        shelf_read_directory(shipped, previous, directory, note_problem, version->problems, error);
    json_decref(shipped);
    return version->contents != NULL;
}

static bool load_and_keep(struct libraries *libraries, struct libraries_version *version,
                          struct error *error)
{
    return load(libraries->directory, libraries->current.contents, version, error) &&
           queue_keep_shelf(libraries->spool, version->contents, &version->id, error);
}

bool libraries_open(struct libraries *libraries, const char *directory, struct spool *spool,
                    struct error *error)
{
    *libraries = (struct libraries){.directory = directory, .spool = spool};
    return load_and_keep(libraries, &libraries->current, error);
}

static void reload_on_thread(uv_work_t *work)
{
    struct libraries *libraries = work->data;
    struct error error;
    if (load_and_keep(libraries, &libraries->next, &error))
        return;
    log_line("the libraries stay as they were: %s", error.message);
    forget(&libraries->next);
}

static void on_reloaded(uv_work_t *work, int status)
{
    (void)status;
    struct libraries *libraries = work->data;
    if (libraries->next.contents) {
        forget(&libraries->current);
        libraries->current = libraries->next;
        libraries->next = (struct libraries_version){0};
        log_line("libraries reloaded; files with faults, which stay as they were: %zu",
                 json_array_size(libraries->current.problems));
    }
    libraries->reloading = false;
    if (libraries->wanted_again)
        libraries_reload(libraries, work->loop);
}

void libraries_reload(struct libraries *libraries, uv_loop_t *loop)
{
    libraries->wanted_again = libraries->reloading;
    if (libraries->reloading)
        return;
    libraries->reloading = true;
    libraries->work.data = libraries;
    uv_queue_work(loop, &libraries->work, reload_on_thread, on_reloaded);
}

void libraries_close(struct libraries *libraries)
{
    forget(&libraries->current);
}

bool libraries_check(const char *directory, struct error *error)
{
    struct libraries_version version = {0};
    bool ok = load(directory, NULL, &version, error) &&
              (json_array_size(version.problems) == 0 ||
               fail(error, "'spoolctl jsl check FILE' shows every fault in a library"));
    forget(&version);
    return ok;
}

json_t *libraries_json(const struct libraries *libraries)
{
    json_t *list = json_array();
    const char *name;
    json_t *file;
    json_object_foreach (json_object_get(libraries->current.contents, "libraries"), name, file)
        json_push(&list, json_pack("{ss sO}", "name", name, "file", file));
    return json_pack("{so sO}", "libraries", list, "problems", libraries->current.problems);
}
