#include "server/service.h"

#include <inttypes.h>
#include <malloc.h>
#include <sys/resource.h>

#include "log.h"

/* A connection may have a file open too. The rest are for the spool, the printers, and those that
 * are being turned away. */
enum { DESCRIPTORS_EACH = 2, DESCRIPTORS_SPARE = 256, CROWD = 32 };

bool service_has_room(const struct service *service, uint64_t room, uint64_t size)
{
    uint64_t reserve = limit_value(&service->config->limits, LIMIT_FREE_DISK);
    return room >= reserve && room - reserve >= size;
}

void service_take_descriptors(struct service *service)
{
    struct rlimit files = {0};
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    uint64_t spare = size_min(files.rlim_max / 2, DESCRIPTORS_SPARE);
    uint64_t wanted = limit_value(&service->config->limits, LIMIT_CONNECTIONS);
    service->connection_limit = size_min(wanted, (files.rlim_max - spare) / DESCRIPTORS_EACH);
    if (service->connection_limit < wanted)
        log_line("only %" PRIu64
                 " connections fit the system's limit on open files; raise that for more",
                 service->connection_limit);
}

bool service_enter(struct service *service)
{
    service->busiest = size_max(service->busiest, ++service->connections);
    return service->connections <= service->connection_limit;
}

/* The allocator would keep what a crowd has used. */
void service_leave(struct service *service)
{
    if (--service->connections > service->busiest / CROWD || service->busiest < CROWD)
        return;
    malloc_trim(0);
    service->busiest = service->connections;
}

struct error service_crowded(const struct service *service)
{
    struct error error;
    error_format(&error, 0,
                 "the daemon has its %" PRIu64
                 " connections; try again soon, or raise the limit '%s'",
                 service->connection_limit, limit_name(LIMIT_CONNECTIONS));
    return error;
}
