#include "serve.h"

#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <systemd/sd-daemon.h>

#include "api/feed.h"
#include "input/inputs.h"
#include "log.h"
#include "server/guard.h"
#include "server/http.h"
#include "spool/worker.h"

/* Most of libuv's threads wait for a sync, and the more of them do, the more share one. */
#define POOL_THREADS "12"

struct daemon {
    struct service service;
    struct inputs inputs;
    struct spool spool;
    struct libraries libraries;
    struct dispatchers dispatchers;
    struct workers workers;
    struct guard guard;
    struct feed feed;
    uv_signal_t signals[3];
    uv_timer_t watchdog;
};

static void stop(struct daemon *daemon)
{
    spool_stop(&daemon->spool);
    feed_stop(&daemon->feed);
    if (daemon->service.http)
        http_stop(daemon->service.http);
    inputs_stop(&daemon->inputs);
}

static void on_reloaded(void)
{
    sd_notify(0, "READY=1");
}

static void on_signal(uv_signal_t *handle, int number)
{
    struct daemon *daemon = handle->data;
    if (daemon->spool.stopping)
        return;
    if (number == SIGHUP) {
        sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%ju", (uintmax_t)uv_hrtime() / 1000);
        libraries_reload(&daemon->libraries, handle->loop, on_reloaded);
        return;
    }
    log_line("stopping on %s", number == SIGINT ? "SIGINT" : "SIGTERM");
    sd_notify(0, "STOPPING=1");
    stop(daemon);
}

/* The handles do not keep the loop alive, so they go on absorbing signals until it ends. */
static void catch_signals(struct daemon *daemon, uv_loop_t *loop)
{
    static const int numbers[COUNT_OF(daemon->signals)] = {SIGTERM, SIGINT, SIGHUP};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        uv_signal_init(loop, &daemon->signals[i]);
        daemon->signals[i].data = daemon;
        uv_signal_start(&daemon->signals[i], on_signal, numbers[i]);
        uv_unref((uv_handle_t *)&daemon->signals[i]);
    }
}

static void on_watchdog(uv_timer_t *timer)
{
    (void)timer;
    sd_notify(0, "WATCHDOG=1");
}

static void feed_watchdog(struct daemon *daemon, uv_loop_t *loop)
{
    uint64_t microseconds;
    uv_timer_init(loop, &daemon->watchdog);
    uv_unref((uv_handle_t *)&daemon->watchdog);
    if (sd_watchdog_enabled(0, &microseconds) > 0)
        uv_timer_start(&daemon->watchdog, on_watchdog, 0, microseconds / 3000 + 1);
}

static bool start(struct daemon *daemon, struct config *config, uv_loop_t *loop,
                  struct error *error)
{
    if (!spool_open(&daemon->spool, config->spool, config->inline_limit, error) ||
        !libraries_open(&daemon->libraries, config, &daemon->spool, error))
        return false;
    int listener = address_listen(&config->http, error);
    daemon->service.http =
        listener >= 0 ? http_start(loop, &daemon->service, listener, error) : NULL;
    if (!daemon->service.http || !inputs_start(&daemon->inputs, loop, &daemon->service, error) ||
        !dispatchers_start(&daemon->dispatchers, &daemon->spool, config, error) ||
        !workers_start(&daemon->workers, &daemon->spool, config, error))
        return false;

    bool tls = config->certificate.size > 0;
    char address[ADDRESS_TEXT_SIZE];
    address_text(&config->http, address);
    if (!tls && !address_is_loopback(&config->http))
        log_line("tokens and reports will cross the network in the clear; set tls_certificate and "
                 "tls_key");
    malloc_trim(0);
    log_line("listening on http%s://%s with the spool %s", tls ? "s" : "", address, config->spool);
    sd_notifyf(0, "READY=1\nSTATUS=Listening on %s", address);
    return true;
}

bool serve(struct config *config, struct error *error)
{
    setenv("UV_THREADPOOL_SIZE", POOL_THREADS, false);
    /* Each further arena keeps memory of its own. */
    mallopt(M_ARENA_MAX, (int)config->workers);
    uv_loop_t loop;
    int status = uv_loop_init(&loop);
    if (status != 0)
        return fail(error, "cannot start the event loop: %s", uv_strerror(status));
    struct daemon daemon = {.service = {config, &daemon.spool, &daemon.dispatchers,
                                        &daemon.libraries, &daemon.guard, &daemon.feed,
                                        .started = time(NULL)}};
    service_take_descriptors(&daemon.service);
    catch_signals(&daemon, &loop);
    feed_watchdog(&daemon, &loop);
    feed_start(&daemon.feed, &loop, &daemon.service);
    bool ok = start(&daemon, config, &loop, error);
    if (!ok)
        stop(&daemon);
    uv_run(&loop, UV_RUN_DEFAULT);

    inputs_free(&daemon.inputs);
    feed_free(&daemon.feed);
    guard_free(&daemon.guard);
    workers_join(&daemon.workers);
    dispatchers_join(&daemon.dispatchers);
    libraries_close(&daemon.libraries);
    spool_close(&daemon.spool);
    for (size_t i = 0; i < COUNT_OF(daemon.signals); i++)
        uv_close((uv_handle_t *)&daemon.signals[i], NULL);
    uv_close((uv_handle_t *)&daemon.watchdog, NULL);
    uv_run(&loop, UV_RUN_DEFAULT);
    uv_loop_close(&loop);
    return ok;
}
