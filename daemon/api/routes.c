/* The routes; schema/openapi.json describes them. */
#include "api/about.h"
#include "api/accounting.h"
#include "api/actions.h"
#include "api/documents.h"
#include "api/feed.h"
#include "api/jobs.h"
#include "api/metrics.h"
#include "api/retry.h"
#include "api/session.h"
#include "api/status.h"
#include "api/upload.h"
#include "api/viewer.h"
#include "spool/job.h"

const struct route routes[] = {
    {"GET", "/", ROLE_NONE, LANE_LOOP, .answer = about_send_page},
    {"GET", "/assets/*", ROLE_NONE, LANE_LOOP, .answer = about_send_page},
    {"GET", "/healthz", ROLE_NONE, LANE_LOOP, .answer = about_show_health},
    {"GET", "/metrics", ROLE_READ, LANE_THREAD, metrics_send, .received = status_snapshot},
    {"GET", "/api/v1", ROLE_READ, LANE_LOOP, .answer = about_show_version},
    {"GET", "/api/v1/openapi.json", ROLE_NONE, LANE_LOOP, .answer = about_send_openapi},
    {"GET", "/api/v1/options", ROLE_READ, LANE_LOOP, .answer = about_list_options},
    {"GET", "/api/v1/libraries", ROLE_READ, LANE_THREAD, about_list_libraries,
     .received = about_snapshot_libraries},

    {"GET", "/api/v1/session", ROLE_NONE, LANE_LOOP, .answer = session_show},
    {"POST", "/api/v1/session", ROLE_READ, LANE_LOOP, .answer = session_open},
    {"DELETE", "/api/v1/session", ROLE_NONE, LANE_LOOP, .answer = session_close},

    {"GET", "/api/v1/status", ROLE_READ, LANE_THREAD, status_show, .received = status_snapshot},
    {"GET", "/api/v1/events", ROLE_READ, LANE_LOOP, .answer = feed_subscribe},
    {"GET", "/api/v1/printers", ROLE_READ, LANE_THREAD, .answer = status_list_printers},
    {"GET",
     "/api/v1/accounting",
     ROLE_READ,
     LANE_RENDER,
     accounting_send,
     {"by", "from", "to"},
     .argument = false},
    {"GET",
     "/api/v1/accounting.csv",
     ROLE_READ,
     LANE_RENDER,
     accounting_send,
     {"by", "from", "to"},
     .argument = true},

    {"GET",
     "/api/v1/jobs",
     ROLE_READ,
     LANE_THREAD,
     jobs_list,
     {"state", "limit", "cursor", "printer", "search"},
     .received = status_snapshot},
    {"GET", "/api/v1/jobs/#", ROLE_READ, LANE_THREAD, jobs_show, .received = jobs_snapshot},
    {"GET", "/api/v1/jobs/#/tape", ROLE_READ, LANE_THREAD, .answer = jobs_show_tape},
    {"GET", "/api/v1/jobs/#/volumes/#", ROLE_READ, LANE_THREAD, .answer = jobs_send_volume},
    {"GET", "/api/v1/jobs/#/reports.zip", ROLE_READ, LANE_RENDER, documents_send_archive,
     .parameters = {"format"}},
    {"GET", "/api/v1/jobs/#/reports/#.*", ROLE_READ, LANE_RENDER, .answer = documents_send_report},
    {"GET", "/api/v1/jobs/#/reports/#/pages/#", ROLE_READ, LANE_THREAD, .answer = viewer_show_page},
    {"GET", "/api/v1/jobs/#/reports/#/search", ROLE_READ, LANE_RENDER, viewer_search,
     .parameters = {"text", "from", "limit"}},

    {"POST", "/api/v1/jobs", ROLE_SUBMIT, LANE_THREAD, upload_commit, .begin = upload_begin,
     .receive = upload_receive, .received = upload_received, .end = upload_end},
    {"POST", "/api/v1/jobs/#/retry", ROLE_SUBMIT, LANE_THREAD, retry_commit, .begin = retry_begin,
     .receive = retry_receive, .received = retry_received, .end = retry_end},

    {"POST", "/api/v1/jobs/#/hold", ROLE_OPERATOR, LANE_THREAD, action_apply,
     .argument = EVENT_HOLD},
    {"POST", "/api/v1/jobs/#/release", ROLE_OPERATOR, LANE_THREAD, action_apply,
     .argument = EVENT_RELEASE},
    {"POST", "/api/v1/jobs/#/cancel", ROLE_OPERATOR, LANE_THREAD, action_apply,
     .argument = EVENT_CANCEL},
    {"POST", "/api/v1/jobs/#/reprint", ROLE_OPERATOR, LANE_THREAD, action_reprint,
     .parameters = {"report", "pages"}},
    {"POST", "/api/v1/jobs/#/move", ROLE_OPERATOR, LANE_THREAD, action_move, .parameters = {"to"}},
    {"POST", "/api/v1/jobs/#/priority", ROLE_OPERATOR, LANE_THREAD, action_prioritise,
     .parameters = {"to"}},
    {"POST", "/api/v1/printers/*/pause", ROLE_OPERATOR, LANE_THREAD, action_pause,
     .argument = true},
    {"POST", "/api/v1/printers/*/resume", ROLE_OPERATOR, LANE_THREAD, action_pause,
     .argument = false},
    {"POST", "/api/v1/expire", ROLE_OPERATOR, LANE_THREAD, action_expire,
     .parameters = {"age", "size"}},
    {0},
};
