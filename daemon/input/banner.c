#include "input/banner.h"

#include <stdio.h>

#include "base/text.h"

/* ****A  START  JOB   13  PAYROLL  ...  A**** */
static bool read_jes2(const char *line, struct banner_page *separator)
{
    char edge[6];
    char type[4];
    char number[8];
    char name[9];
    line += strspn(line, " ");
    if (sscanf(line, "****%*c %5[A-Z] %3[A-Z] %7[0-9] %8s", edge, type, number, name) != 4 ||
        (strcmp(edge, "START") != 0 && strcmp(edge, "END") != 0) ||
        (strcmp(type, "JOB") != 0 && strcmp(type, "STC") != 0 && strcmp(type, "TSU") != 0))
        return false;
    separator->kind = edge[0] == 'S' ? BANNER_START : BANNER_END;
    text_format(separator->name, sizeof separator->name, "%s %s %s", name, type, number);
    return true;
}

/* The first two words after the caption, if the line has it. */
static bool read_caption(const char *line, const char *caption, char words[2][9])
{
    const char *at = strstr(line, caption);
    return at && sscanf(at + strlen(caption), "%*[ :.]%8s %8s", words[0], words[1]) > 0;
}

struct banner_page banner_read(struct bytes page)
{
    struct banner_page separator = {0};
    char user[2][9] = {""};
    char file[2][9] = {""};
    char id[2][9] = {""};
    bool located = false;
    while (page.size > 0) {
        size_t length = size_min(bytes_find(page, '\n'), bytes_find(page, '\r'));
        char line[160] = "";
        memcpy(line, page.data, size_min(length, sizeof line - 1));
        page = bytes_from(page, length + 1);
        if (read_jes2(line, &separator))
            return separator;
        located |= strstr(line, "LOCATION  USERID") != NULL;
        read_caption(line, "LOCATION  USERID", user);
        read_caption(line, "SPOOL FILE NAME TYPE", file);
        read_caption(line, "SPOOL FILE ID", id);
    }
    if (located && id[0][0]) {
        separator.kind = BANNER_HEADER;
        text_format(separator.name, sizeof separator.name, "%s %s%s%s%s%s", user[user[1][0] != 0],
                    file[0], file[0][0] ? " " : "", file[1], file[1][0] ? " " : "", id[0]);
    }
    return separator;
}
