/* spoolctl get */
#include <inttypes.h>
#include <unistd.h>

#include "base/files.h"
#include "base/text.h"
#include "client.h"
#include "render/format.h"
#include "view.h"

struct fetch {
    struct client *client;
    int64_t job;
    const struct format *format;
    const char *out;
};

static bool save(const struct fetch *fetch, const char *route, json_t *entry)
{
    char stem[REPORT_STEM_SIZE];
    report_job_stem(fetch->job, json_number_at(entry, "number"), json_text_at(entry, "name"), stem);

    char path[PATH_MAX];
    char part[PATH_MAX];
    struct error error = {""};
    bool ok = files_make_directory(fetch->out, 0777, &error) &&
              files_path(path, &error, "%s/%s.%s", fetch->out, stem, fetch->format->extension) &&
              files_path(part, &error, "%s.part", path);
    FILE *out = ok ? files_create(part, 0666, &error) : NULL;
    ok = out && client_download(fetch->client, route, out);
    ok = out && files_conclude(files_close(out, part, &error) && ok, part, path, &error);
    if (error.message[0])
        fetch->client->failure = complain(EXIT_ERRORS, "%s", error.message);
    return ok && json_object_set_new(entry, "path", json_string_nocheck(path)) == 0;
}

static enum exit_status fetch_reports(const struct invocation *invocation,
                                      const struct fetch *fetch, json_t *reports)
{
    static const struct column columns[] = {
        {">REPORT", "number"}, {"NAME", "name"}, {">PAGES", "pages"}, {"PATH", "path"}, {0},
    };
    bool piped = strcmp(fetch->out, "-") == 0;
    if (piped && json_array_size(reports) > 1 && fetch->format != &format_text)
        return complain(EXIT_REFUSED,
                        "the job has %zu reports, and only text can be joined; give "
                        "--report, or --out a directory",
                        json_array_size(reports));
    size_t index;
    json_t *entry;
    json_array_foreach (reports, index, entry) {
        char route[96];
        text_format(route, sizeof route, "/jobs/%" PRId64 "/reports/%" PRId64 ".%s", fetch->job,
                    json_number_at(entry, "number"), fetch->format->extension);
        if (!(piped ? client_download(fetch->client, route, stdout) : save(fetch, route, entry)))
            return fetch->client->failure;
    }
    if (piped)
        return EXIT_DONE;
    if (!invocation->json) {
        view_table(stdout, columns, reports);
        return EXIT_DONE;
    }
    json_t *answer = json_pack("{sO}", "reports", reports);
    enum exit_status status = view_json(answer, EXIT_DONE);
    json_decref(answer);
    return status;
}

static enum exit_status get(struct invocation *invocation, struct client *client, int64_t id)
{
    const char *format = command_flag(invocation, "format");
    const char *out = command_flag(invocation, "out");
    struct error error;
    struct fetch fetch = {client, id, format_find(format ? format : "pdf", &error),
                          out ? out : "."};
    int64_t wanted = 0;
    if (!fetch.format)
        return complain(EXIT_REFUSED, "%s", error.message);
    if (!command_number(invocation, "report", 1, UINT32_MAX, &wanted))
        return EXIT_REFUSED;
    json_t *job = client_job(client, id);
    if (!job)
        return client->failure;

    json_t *reports = json_object_get(job, "reports");
    size_t count = json_array_size(reports);
    for (size_t i = count; wanted && i-- > 0;) {
        if (json_number_at(json_array_get(reports, i), "number") != wanted)
            json_array_remove(reports, i);
    }
    enum exit_status status =
        json_array_size(reports) > 0
            ? fetch_reports(invocation, &fetch, reports)
            : complain(EXIT_REFUSED,
                       "job %" PRId64 " is %s and has %zu report%s; see 'spoolctl "
                       "show %" PRId64 "'",
                       id, json_text_at(job, "state"), count, text_plural(count), id);
    json_decref(job);
    return status;
}

static enum exit_status run_get(struct invocation *invocation)
{
    return client_with_job(invocation, get);
}

const struct command command_get = {
    .name = "get",
    .operands = "ID",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Fetch a job's reports, whether or not they have printed",
    .detail = "\n"
              "Examples:\n"
              "  spoolctl get 12 --out pdfs\n"
              "  spoolctl get 12 --report 3 --format text --out - | less\n",
    .flags =
        (const struct flag[]){
            {"out", "DIR", "where the files go (.); '-' is standard output"},
            {"format", "FORMAT", "pdf, text, postscript or pcl (pdf)"},
            {"report", "N", "only this report"},
            {0},
        },
    .remote = true,
    .run = run_get,
};
