/* Files and directories, for callers that must know their bytes have arrived. */
#pragma once

#include <limits.h>
#include <stdio.h>
#include <sys/types.h>

#include "base/error.h"

/* A good size for the buffer of a stream that gets much. */
#define FILES_WRITE_SIZE ((size_t)128 * 1024)

/* Formats a path of less than PATH_MAX bytes. */
bool files_path(char path[PATH_MAX], struct error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The directory that a file's path lies in. */
bool files_parent(char parent[PATH_MAX], const char *path, struct error *error);

/* Makes the directory and any missing parents, durably. */
bool files_make_directory(const char *path, mode_t mode, struct error *error);

/* fsync, by name, of a file or a directory. A failure leaves errno set. */
bool files_sync(const char *path, struct error *error);

/* Creates or empties a file for writing. A symbolic link in its place is not followed. */
FILE *files_create(const char *path, mode_t mode, struct error *error);

/* Closes the stream in any case. False if any write to it has failed. */
bool files_close(FILE *stream, const char *path, struct error *error);

/* Renames `part` to `path` if it is `whole`, and otherwise, or if that fails, removes it. */
bool files_conclude(bool whole, const char *part, const char *path, struct error *error);

/* Copies the rest of `in`, which it closes, to a private file, and syncs that. */
bool files_copy(FILE *in, const char *path, struct error *error);

/* A nameless file in `directory`, for reading and writing, which vanishes when closed. */
FILE *files_scratch(const char *directory, struct error *error);
