#include "printer/device.h"

#include <strings.h>

static const struct device *const devices[] = {&device_directory};

bool device_configure(struct printer *printer, const char *uri, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(devices); i++) {
        size_t length = strlen(devices[i]->scheme);
        if (strncasecmp(uri, devices[i]->scheme, length) != 0 ||
            strncmp(uri + length, "://", 3) != 0)
            continue;
        printer->device = devices[i];
        return files_path(printer->uri, error, "%s", uri) &&
               devices[i]->configure(printer, uri + length + 3, error);
    }
    return fail(error, "this version has no device for '%s'; use file:///DIRECTORY", uri);
}
