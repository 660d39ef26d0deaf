#include "base/error.h"

#include "base/text.h"

void error_format(struct error *error, int number, const char *format, ...)
{
    int before = errno;
    char what[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(what, sizeof what, format, arguments);
    va_end(arguments);

    char reason[128];
    text_format(error->message, sizeof error->message, "%s%s%s", what, number ? ": " : "",
                number ? strerror_r(number, reason, sizeof reason) : "");
    errno = before;
}
