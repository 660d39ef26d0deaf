/* spoolctl show and wait */
#include "job.h"

#include <inttypes.h>
#include <time.h>
#include <unistd.h>

#include "base/text.h"
#include "spool/job.h"
#include "view.h"

enum { FIRST_PAUSE_MS = 5, LONGEST_PAUSE_MS = 250 };

static enum exit_status show_job(const struct invocation *invocation, const json_t *job,
                                 enum exit_status status)
{
    static const struct column columns[] = {
        {">REPORT", "number"}, {"KIND", "kind"},      {"NAME", "name"},       {">FILE", "file"},
        {">PAGES", "pages"},   {">COPIES", "copies"}, {"PRINTER", "printer"}, {0},
    };
    if (invocation->json)
        return view_json(job, status);
    const char *reason = json_text_at(job, "reason");
    view_line(stdout, "Job %" PRId64 ": %s", json_number_at(job, "id"), json_text_at(job, "name"));
    view_line(stdout, "  State      %s%s%s", json_text_at(job, "state"), reason[0] ? "; " : "",
              reason);
    view_line(stdout, "  Printer    %s", json_text_at(job, "printer"));
    view_line(stdout, "  Pages      %" PRId64, json_number_at(job, "pages"));
    view_line(stdout, "  Submitted  %s", json_text_at(job, "created"));
    const json_t *reports = json_object_get(job, "reports");
    const json_t *findings = json_object_get(job, "findings");
    (void)fputs(json_array_size(reports) ? "\n" : "", stdout);
    view_table(stdout, columns, reports);
    (void)fputs(json_array_size(findings) ? "\n" : "", stdout);
    view_findings(stdout, findings);
    return status;
}

static enum exit_status show(struct invocation *invocation, struct client *client, int64_t id)
{
    json_t *job = client_job(client, id);
    enum exit_status status = job ? show_job(invocation, job, EXIT_DONE) : client->failure;
    json_decref(job);
    return status;
}

static bool is_in(const json_t *job, const char *state)
{
    return strcmp(json_text_at(job, "state"), state) == 0;
}

static int64_t milliseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

enum exit_status job_await(struct invocation *invocation, struct client *client, int64_t id)
{
    int64_t timeout = INT32_MAX;
    if (!command_number(invocation, "timeout", 0, INT32_MAX, &timeout))
        return EXIT_REFUSED;
    int64_t deadline = milliseconds_now() + timeout * 1000;
    struct error told = {""};
    for (size_t pause = FIRST_PAUSE_MS;; pause = size_min(pause * 3 / 2, LONGEST_PAUSE_MS)) {
        json_t *job = client_job(client, id);
        if (!job)
            return client->failure;
        bool well = is_in(job, "completed") || is_in(job, "held");
        bool over = well || is_in(job, "failed") || is_in(job, "cancelled");
        if (over || milliseconds_now() >= deadline) {
            bool clean =
                well && json_number_at(job, "errors") == 0 &&
                !bytes_starts(bytes_of(json_text_at(job, "reason")), bytes_of(JOB_HELD_AT_REPORT));
            enum exit_status status = show_job(invocation, job, clean ? EXIT_DONE : EXIT_ERRORS);
            json_decref(job);
            return over ? status : complain(EXIT_ERRORS, "job %" PRId64 " did not end in time", id);
        }
        const char *reason = json_text_at(job, "reason");
        if (reason[0] && strcmp(reason, told.message) != 0) {
            text_copy(told.message, sizeof told.message, reason);
            complain(EXIT_DONE, "job %" PRId64 " is waiting: %s", id, reason);
        }
        json_decref(job);
        usleep((useconds_t)pause * 1000);
    }
}

static enum exit_status run_show(struct invocation *invocation)
{
    return client_with_job(invocation, show);
}

static enum exit_status run_wait(struct invocation *invocation)
{
    return client_with_job(invocation, job_await);
}

#define ON_A_JOB(word, remarks)                                                                    \
    .name = (word), .operands = "ID", .least_operands = 1, .most_operands = 1, .remote = true,     \
    .detail = remarks "\nExample:\n  spoolctl " word " 12\n"

const struct command command_show = {
    ON_A_JOB("show", ""),
    .summary = "Show a job, with its reports and findings",
    .run = run_show,
};

const struct command command_wait = {
    ON_A_JOB("wait", "The status is 1 if it has an error finding, failed or was cancelled.\n"),
    .summary = "Wait until a job is over or held, and show it",
    .flags = (const struct flag[]){{"timeout", "SECONDS", "give up after this long"}, {0}},
    .run = run_wait,
};
