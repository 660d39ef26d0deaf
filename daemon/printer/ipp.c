/* ipp:// and ipps://, through libcups. Requests are sent step by step, because cupsDoRequest may
 * repeat one by itself, and a repeated Print-Job is a second copy. */
#include <cups/cups.h>
#include <time.h>

#include "base/text.h"
#include "printer/device.h"

enum { USUAL_PORT = 631, TICKS_PER_SECOND = 5, CONNECT_MILLISECONDS = 3000 };

struct session {
    const struct printer *printer;
    struct delivery *delivery;
    struct error *error;
    http_t *http;
    unsigned idle_ticks;
    bool parting;    /* it is saying a last word about an unwanted job */
    bool sent_whole; /* the last request */
};

static bool configure(struct printer *printer, const char *rest, struct error *error)
{
    return device_read_address(printer, rest, USUAL_PORT, error) &&
           (printer->target[0] ||
            fail(error, "give the printer's path, as in ipp://HOST/ipp/print"));
}

static int keeps_waiting(http_t *http, void *context)
{
    (void)http;
    struct session *session = context;
    unsigned seconds = session->parting ? 1 : session->printer->timeout;
    return ++session->idle_ticks < seconds * TICKS_PER_SECOND &&
           (session->parting || session->delivery->is_wanted(session->delivery));
}

static const char *no_password(const char *prompt, http_t *http, const char *method,
                               const char *resource, void *context)
{
    (void)prompt;
    (void)http;
    (void)method;
    (void)resource;
    (void)context;
    return NULL;
}

static ipp_t *new_request(const struct session *session, ipp_op_t operation)
{
    ipp_t *request = ippNewRequest(operation);
    ippAddString(request, IPP_TAG_OPERATION, IPP_TAG_URI, "printer-uri", NULL,
                 session->printer->uri);
    if (operation != IPP_OP_PRINT_JOB && operation != IPP_OP_GET_PRINTER_ATTRIBUTES)
        ippAddInteger(request, IPP_TAG_OPERATION, IPP_TAG_INTEGER, "job-id",
                      session->delivery->remote);
    ippAddString(request, IPP_TAG_OPERATION, IPP_TAG_NAME, "requesting-user-name", NULL,
                 "tapespool");
    return request;
}

static bool send_request(struct session *session, ipp_t *request, FILE *document, uint64_t size)
{
    http_t *http = session->http;
    httpClearFields(http);
    httpSetField(http, HTTP_FIELD_CONTENT_TYPE, "application/ipp");
    httpSetLength(http, ippLength(request) + size);
    if (httpPost(http, session->printer->target) != 0)
        return false;
    for (ipp_state_t state = IPP_STATE_IDLE; state != IPP_STATE_DATA;) {
        state = ippWrite(http, request);
        if (state == IPP_STATE_ERROR)
            return false;
    }
    char piece[16384];
    while (document && !feof(document)) {
        size_t length = fread(piece, 1, sizeof piece, document);
        session->idle_ticks = 0;
        if (ferror(document) || !session->delivery->is_wanted(session->delivery) ||
            (length > 0 && httpWrite2(http, piece, length) < (ssize_t)length))
            return false;
    }
    return httpFlushWrite(http) >= 0;
}

/* A refusal in HTTP comes back as one in IPP. */
static ipp_t *read_reply(struct session *session)
{
    http_status_t status = HTTP_STATUS_CONTINUE;
    while (status == HTTP_STATUS_CONTINUE && !httpError(session->http) &&
           keeps_waiting(NULL, session)) {
        if (httpWait(session->http, 1000 / TICKS_PER_SECOND))
            status = httpUpdate(session->http);
    }
    ipp_t *reply = ippNew();
    ipp_state_t state = status == HTTP_STATUS_OK ? IPP_STATE_IDLE : IPP_STATE_ERROR;
    while (state != IPP_STATE_DATA && state != IPP_STATE_ERROR)
        state = ippRead(session->http, reply);
    if (state == IPP_STATE_DATA && ippFindAttribute(reply, "attributes-charset", IPP_TAG_CHARSET))
        return reply;
    if (status == HTTP_STATUS_SERVICE_UNAVAILABLE ||
        (status >= HTTP_STATUS_BAD_REQUEST && status < HTTP_STATUS_SERVER_ERROR)) {
        ippSetStatusCode(reply, IPP_STATUS_ERROR_SERVICE_UNAVAILABLE);
        ippAddString(reply, IPP_TAG_OPERATION, IPP_TAG_TEXT, "status-message", NULL,
                     httpStatus(status));
        return reply;
    }
    ippDelete(reply);
    return NULL;
}

static const char *text_of(ipp_t *reply, const char *name)
{
    const char *text = ippGetString(ippFindAttribute(reply, name, IPP_TAG_ZERO), 0, NULL);
    return text ? text : "";
}

static bool is_success(ipp_t *reply)
{
    return reply && ippGetStatusCode(reply) < IPP_STATUS_REDIRECTION_OTHER_SITE;
}

/* Frees the request. Returns NULL if no sound reply came; the error is set unless it is a success.
 */
static ipp_t *exchange(struct session *session, ipp_t *request, FILE *document, uint64_t size)
{
    const struct printer *printer = session->printer;
    bool secure = printer->device == &device_ipps;
    session->idle_ticks = 0;
    session->sent_whole = false;
    session->http =
        httpConnect2(printer->host, printer->port, NULL, AF_UNSPEC,
                     secure ? HTTP_ENCRYPTION_ALWAYS : HTTP_ENCRYPTION_IF_REQUESTED, 1, 0, NULL);
    if (session->http)
        httpSetTimeout(session->http, 1.0 / TICKS_PER_SECOND, keeps_waiting, session);
    ipp_t *reply = NULL;
    if (!session->http || httpReconnect2(session->http, CONNECT_MILLISECONDS, NULL) != 0) {
        error_format(session->error, 0, "cannot reach %s; check that it is on", printer->uri);
    } else {
        session->sent_whole = send_request(session, request, document, size);
        reply = read_reply(session);
        if (!reply)
            error_format(session->error, 0, "%s gave no reply, or a garbled one", printer->uri);
        else if (!is_success(reply))
            error_format(session->error, 0, "%s answers %s: %s", printer->uri,
                         ippErrorString(ippGetStatusCode(reply)), text_of(reply, "status-message"));
    }
    httpClose(session->http);
    ippDelete(request);
    return reply;
}

static ipp_t *print_request(const struct session *session)
{
    const struct delivery *delivery = session->delivery;
    const struct report *report = delivery->report;
    const struct format *format = session->printer->format;
    const struct medium *medium = style_medium_of(delivery->sheet.width, delivery->sheet.height);
    char type[64];
    text_format(type, sizeof type, "%.*s", (int)strcspn(format->media_type, ";"),
                format->media_type);
    ipp_t *request = new_request(session, IPP_OP_PRINT_JOB);
    ippAddString(request, IPP_TAG_OPERATION, IPP_TAG_NAME, "job-name", NULL, report->name);
    ippAddString(request, IPP_TAG_OPERATION, IPP_TAG_MIMETYPE, "document-format", NULL, type);
    if (report->duplex)
        ippAddString(request, IPP_TAG_JOB, IPP_TAG_KEYWORD, "sides", NULL, "two-sided-long-edge");
    if (medium)
        ippAddString(request, IPP_TAG_JOB, IPP_TAG_KEYWORD, "media", NULL, medium->ipp);
    return request;
}

/* After any other error of the server's, it may have printed. */
static bool is_busy(ipp_t *reply)
{
    ipp_status_t status = ippGetStatusCode(reply);
    return status == IPP_STATUS_ERROR_SERVICE_UNAVAILABLE || status == IPP_STATUS_ERROR_TEMPORARY ||
           status == IPP_STATUS_ERROR_NOT_ACCEPTING_JOBS || status == IPP_STATUS_ERROR_BUSY;
}

/* FATE_DELIVERED here is only that the printer has given it a number. */
static enum fate submit(struct session *session)
{
    struct delivery *delivery = session->delivery;
    /* A cheap question first, so that no document is made for a printer that is away. */
    ipp_t *question = new_request(session, IPP_OP_GET_PRINTER_ATTRIBUTES);
    ippAddString(question, IPP_TAG_OPERATION, IPP_TAG_KEYWORD, "requested-attributes", NULL,
                 "printer-state");
    ipp_t *reply = exchange(session, question, NULL, 0);
    bool present = is_success(reply);
    ippDelete(reply);
    uint64_t size = 0;
    FILE *document =
        present ? device_prepare(delivery, delivery->report->copies, &size, session->error) : NULL;
    if (!document)
        return FATE_RETRY;

    session->sent_whole = false;
    reply = delivery->mark(delivery, 0, session->error)
                ? exchange(session, print_request(session), document, size)
                : NULL;
    (void)fclose(document);
    int remote = ippGetInteger(ippFindAttribute(reply, "job-id", IPP_TAG_INTEGER), 0);
    enum fate fate = session->sent_whole ? FATE_UNCERTAIN : FATE_RETRY;
    if (reply && !is_success(reply))
        fate = is_busy(reply)                                        ? FATE_BUSY
               : ippGetStatusCode(reply) < IPP_STATUS_ERROR_INTERNAL ? FATE_REJECTED
                                                                     : FATE_UNCERTAIN;
    else if (reply && remote <= 0)
        error_format(session->error, 0, "%s gave the job no number", session->printer->uri);
    else if (reply)
        fate = delivery->mark(delivery, remote, session->error) ? FATE_DELIVERED : FATE_RETRY;
    ippDelete(reply);
    return fate;
}

/* Returns false while the printer is still at work on the job. */
static bool has_ended(struct session *session, enum fate *fate)
{
    int remote = session->delivery->remote;
    ipp_t *reply = exchange(session, new_request(session, IPP_OP_GET_JOB_ATTRIBUTES), NULL, 0);
    int state = ippGetInteger(ippFindAttribute(reply, "job-state", IPP_TAG_ENUM), 0);
    bool forgotten = reply && (ippGetStatusCode(reply) == IPP_STATUS_ERROR_NOT_FOUND ||
                               ippGetStatusCode(reply) == IPP_STATUS_ERROR_GONE);
    bool dropped = state == IPP_JSTATE_CANCELED || state == IPP_JSTATE_ABORTED;
    bool ended = !is_success(reply) || state >= IPP_JSTATE_CANCELED;
    if (forgotten)
        error_format(session->error, 0, "%s took it as job %d, and no longer knows that job",
                     session->printer->uri, remote);
    else if (dropped)
        error_format(session->error, 0, "%s has %s its job %d (%s)", session->printer->uri,
                     ippEnumString("job-state", state), remote,
                     text_of(reply, "job-state-reasons"));
    *fate = state == IPP_JSTATE_COMPLETED ? FATE_DELIVERED
            : forgotten || dropped        ? FATE_REJECTED
                                          : FATE_RETRY;
    ippDelete(reply);
    return ended;
}

static enum fate deliver(const struct printer *printer, struct delivery *delivery,
                         struct error *error)
{
    struct session session = {.printer = printer, .delivery = delivery, .error = error};
    cupsSetPasswordCB2(no_password, NULL);
    enum fate fate = delivery->remote ? FATE_DELIVERED : submit(&session);
    if (fate != FATE_DELIVERED)
        return fate;
    while (!has_ended(&session, &fate) && delivery->is_wanted(delivery))
        nanosleep(&(struct timespec){.tv_nsec = 1000000000 / TICKS_PER_SECOND}, NULL);
    session.parting = fate == FATE_RETRY && delivery->is_cancelled(delivery);
    if (session.parting)
        ippDelete(exchange(&session, new_request(&session, IPP_OP_CANCEL_JOB), NULL, 0));
    return fate;
}

const struct device device_ipp = {"ipp", configure, deliver, NULL};
const struct device device_ipps = {"ipps", configure, deliver, NULL};
