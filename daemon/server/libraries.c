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

bool libraries_open(struct libraries *libraries, const struct config *config, struct spool *spool,
                    struct error *error)
{
    *libraries = (struct libraries){.directory = config->jsl, .spool = spool};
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
        libraries_reload(libraries, work->loop, libraries->reloaded);
    else
        libraries->reloaded();
}

void libraries_reload(struct libraries *libraries, uv_loop_t *loop, void (*reloaded)(void))
{
    libraries->reloaded = reloaded;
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

static bool check_input(const struct input *input, json_t *contents, struct error *error)
{
    struct shelf shelf = {0};
    struct ticket ticket;
    struct description description;
    struct error why;
    bool ok = !input->options || (ticket_parse(&ticket, input->options, &why) &&
                                  shelf_open(&shelf, json_incref(contents), NULL, &why) &&
                                  ticket_describe(&ticket, &shelf, &description, &why));
    shelf_close(&shelf);
    return ok || fail(error, "[%s %s], on line %u: %s", input_kind_name(input->kind), input->name,
                      input->line, why.message);
}

bool libraries_check(const struct config *config, struct error *error)
{
    struct libraries_version version = {0};
    bool ok = load(config->jsl, NULL, &version, error) &&
              (json_array_size(version.problems) == 0 ||
               fail(error, "'spoolctl jsl check FILE' shows every fault in a library"));
    for (size_t i = 0; ok && i < BUFFER_COUNT(&config->inputs, struct input); i++)
        ok = check_input(BUFFER_ITEMS(&config->inputs, const struct input) + i, version.contents,
                         error);
    forget(&version);
    return ok;
}

json_t *libraries_snapshot(const struct libraries *libraries)
{
    return json_pack("{sO sO}", "contents", libraries->current.contents, "problems",
                     libraries->current.problems);
}

json_t *libraries_json(const json_t *snapshot)
{
    json_t *contents = json_object_get(snapshot, "contents");
    json_t *list = json_array();
    const char *name;
    json_t *file;
    json_object_foreach (json_object_get(contents, "libraries"), name, file) {
        struct shelf shelf;
        struct error ignored;
        const struct library *library = shelf_open(&shelf, json_incref(contents), NULL, &ignored)
                                            ? shelf_find_library(&shelf, name, &ignored)
                                            : NULL;
        json_t *jobs = json_array();
        for (const struct jde *job = library ? library->jobs : NULL; job; job = job->next)
            json_push(&jobs, json_string(job->name));
        json_push(&list, json_pack("{ss sO so}", "name", name, "file", file, "jobs", jobs));
        shelf_close(&shelf);
    }
    return json_pack("{so sO}", "libraries", list, "problems",
                     json_object_get(snapshot, "problems"));
}
