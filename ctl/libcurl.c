/* Stands in for libcurl, and loads it when a command first calls curl_easy_init. With the thirty
 * libraries that it brings, it takes longer to load than a short tape takes to render.
 *
 * A function of libcurl's that the linker misses needs a row at the end of this file. */
#define CURL_DISABLE_TYPECHECK

#include <curl/curl.h>
#include <dlfcn.h>
#include <stdarg.h>

#include "command.h"

#undef curl_easy_getinfo
#undef curl_easy_setopt

static void *library;

/* The library's own function of that name. */
#define REAL(name) ((__typeof__(&(name)))dlsym(library, #name))

CURL *curl_easy_init(void)
{
    if (!library)
        library = dlopen("libcurl.so.4", RTLD_LAZY);
    if (!library)
        complain(EXIT_REFUSED, "%s; install libcurl", dlerror());
    return library ? REAL(curl_easy_init)() : NULL;
}

/* An option's number gives the type of its value. */
CURLcode curl_easy_setopt(CURL *curl, CURLoption option, ...)
{
    __typeof__(&curl_easy_setopt) set = REAL(curl_easy_setopt);
    int type = (int)option - (int)option % CURLOPTTYPE_OBJECTPOINT;
    va_list value;
    va_start(value, option);
    /* NOLINTBEGIN(bugprone-branch-clone): it does not see the types */
    CURLcode code = type == CURLOPTTYPE_LONG    ? set(curl, option, va_arg(value, long))
                    : type == CURLOPTTYPE_OFF_T ? set(curl, option, va_arg(value, curl_off_t))
                                                : set(curl, option, va_arg(value, void *));
    /* NOLINTEND(bugprone-branch-clone) */
    va_end(value);
    return code;
}

CURLcode curl_easy_getinfo(CURL *curl, CURLINFO info, ...)
{
    va_list answer;
    va_start(answer, info);
    CURLcode code = REAL(curl_easy_getinfo)(curl, info, va_arg(answer, void *));
    va_end(answer);
    return code;
}

#define FORWARD(type, name, parameters, ...)                                                       \
    type name parameters                                                                           \
    {                                                                                              \
        return REAL(name)(__VA_ARGS__);                                                            \
    }

/* These are called even when curl_easy_init has failed. */
#define FORWARD_CLEANUP(name, parameters, ...)                                                     \
    void name parameters                                                                           \
    {                                                                                              \
        if (library)                                                                               \
            REAL(name)(__VA_ARGS__);                                                               \
    }

/* clang-format off */
FORWARD_CLEANUP(curl_easy_cleanup, (CURL *curl), curl)
FORWARD_CLEANUP(curl_free, (void *p), p)
FORWARD_CLEANUP(curl_global_cleanup, (void), )
FORWARD_CLEANUP(curl_mime_free, (curl_mime *mime), mime)
FORWARD(char *, curl_easy_escape, (CURL *handle, const char *string, int length),
        handle, string, length)
FORWARD(CURLcode, curl_easy_perform, (CURL *curl), curl)
FORWARD(const char *, curl_easy_strerror, (CURLcode code), code)
FORWARD(curl_mime *, curl_mime_init, (CURL *easy), easy)
FORWARD(curl_mimepart *, curl_mime_addpart, (curl_mime *mime), mime)
FORWARD(CURLcode, curl_mime_name, (curl_mimepart *part, const char *name), part, name)
FORWARD(CURLcode, curl_mime_filename, (curl_mimepart *part, const char *filename), part, filename)
FORWARD(CURLcode, curl_mime_filedata, (curl_mimepart *part, const char *filename), part, filename)
FORWARD(CURLcode, curl_mime_data, (curl_mimepart *part, const char *data, size_t datasize),
        part, data, datasize)
FORWARD(CURLcode, curl_mime_data_cb,
        (curl_mimepart *part, curl_off_t datasize, curl_read_callback readfunc,
         curl_seek_callback seekfunc, curl_free_callback freefunc, void *arg),
        part, datasize, readfunc, seekfunc, freefunc, arg)
/* clang-format on */
