#include "api/about.h"

#include "embedded.h"

static const char *media_type_of(const char *name)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".svg", "image/svg+xml"},
    };
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < COUNT_OF(types); i++) {
        if (strcmp(extension, types[i][0]) == 0)
            return types[i][1];
    }
    return "application/octet-stream";
}

void about_send_page(struct exchange *exchange)
{
    const char *name = exchange->tail[0] ? exchange->tail : "index.html";
    for (size_t i = 0; i < embedded_page.count; i++) {
        if (strcmp(embedded_page.files[i].name, name) == 0) {
            reply_bytes(exchange, embedded_page.files[i].content, media_type_of(name));
            return;
        }
    }
    reply_problem(exchange, MHD_HTTP_NOT_FOUND, "the page has no file '%s'; load it again", name);
}

void about_send_openapi(struct exchange *exchange)
{
    reply_bytes(exchange, embedded_openapi.files[0].content, "application/json");
}

void about_show_version(struct exchange *exchange)
{
    reply_json(exchange, MHD_HTTP_OK,
               json_pack("{ss ss ss}", "name", "tapespool", "version", TAPESPOOL_VERSION, "openapi",
                         "/api/v1/openapi.json"));
}

void about_show_health(struct exchange *exchange)
{
    reply_json(exchange, MHD_HTTP_OK, json_pack("{ss}", "status", "ok"));
}

void about_list_options(struct exchange *exchange)
{
    json_t *list = json_array();
    for (const struct ticket_option *option = ticket_options; option->name; option++)
        json_push(&list, json_pack("{ss so ss ss}", "name", option->name, "argument",
                                   json_said(option->argument), "scope",
                                   option->scope == TICKET_READING  ? "reading"
                                   : option->scope == TICKET_OUTPUT ? "output"
                                                                    : "queue",
                                   "help", option->help));
    reply_json(exchange, MHD_HTTP_OK, json_pack("{so}", "options", list));
}

void about_snapshot_libraries(struct exchange *exchange)
{
    exchange->snapshot = libraries_snapshot(exchange->service->libraries);
}

void about_list_libraries(struct exchange *exchange)
{
    reply_json(exchange, MHD_HTTP_OK, libraries_json(exchange->snapshot));
}
