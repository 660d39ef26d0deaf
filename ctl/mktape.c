/* spoolctl mktape. The listings are decoded into a scratch page file first, because the labels
 * must state a record length that the widest line fits. */
#include <ctype.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "base/files.h"
#include "base/text.h"
#include "local.h"
#include "print_tape.h"
#include "render/pagefile.h"
#include "tape/descriptor.h"
#include "view.h"

enum { USUAL_COLUMNS = 132, USUAL_BLOCK = 27998, USUAL_ANSI_BLOCK = 2048, DECIMAL_MAX = 9999 };

static const char *flag_or(const struct invocation *invocation, const char *name, const char *usual)
{
    const char *value = command_flag(invocation, name);
    return value ? value : usual;
}

static bool set_identifier(const struct invocation *invocation, const char *name, const char *usual,
                           char *out, size_t size, struct error *error)
{
    const char *value = flag_or(invocation, name, usual);
    text_copy(out, size, value);
    for (char *at = out; *at; at++) {
        if (!isalnum((unsigned char)*at) && !strchr(" .-/@#$", *at))
            return fail(error, "--%s '%s': use letters and digits", name, value);
        *at = (char)toupper((unsigned char)*at);
    }
    return strlen(value) < size ||
           fail(error, "--%s '%s': a label has room for %zu characters", name, value, size - 1);
}

static bool choose_labels(const struct invocation *invocation, struct print_tape *tape,
                          struct error *error)
{
    static const char *const names[] = {"ibm", "ansi", "none"};
    const char *labels = flag_or(invocation, "labels", "ibm");
    while (tape->labels <= LABELS_NONE && strcasecmp(labels, names[tape->labels]) != 0)
        tape->labels++;
    if (tape->labels > LABELS_NONE)
        return fail(error, "--labels '%s': expected ibm, ansi or none", labels);

    const char *epoch = getenv("SOURCE_DATE_EPOCH");
    int64_t seconds = time(NULL);
    if (epoch)
        text_number(epoch, 0, UINT32_MAX, &seconds);
    tape->created = (time_t)seconds;
    const char *code = tape->labels == LABELS_ANSI ? "latin1" : charset_default(CODE_EBCDIC);
    if (!set_identifier(invocation, "volume", "TAPE01", tape->serial, sizeof tape->serial, error) ||
        !set_identifier(invocation, "owner", "", tape->owner, sizeof tape->owner, error) ||
        !charset_load(&tape->label_code, code, error) ||
        !charset_load(&tape->charset, flag_or(invocation, "codepage", code), error))
        return false;
    return code_width(tape->charset.code) == 1 ||
           fail(error, "records cannot be in %s; give a single-byte --codepage",
                tape->charset.name);
}

static bool read_flags(const struct invocation *invocation, struct print_tape *tape,
                       struct error *error)
{
    const char *out = command_flag(invocation, "out");
    const char *container = command_flag(invocation, "container");
    const char *recfm = flag_or(invocation, "recfm", "FBA");
    if (!out)
        return fail(error, "mktape needs --out TAPE, or --out - for standard output");
    if (strcmp(out, "-") == 0 && invocation->json)
        return fail(error, "--json needs standard output; give --out a file");
    if (container && !image_writer_choose(&tape->image, container))
        return fail(error, "--container '%s': expected aws, het, simh, e11 or tpc", container);
    const char *extension = strrchr(out, '.');
    if (!container && !(extension && image_writer_choose(&tape->image, extension + 1)))
        image_writer_choose(&tape->image, "aws");

    if (!choose_labels(invocation, tape, error))
        return false;
    tape->format = (char)toupper((unsigned char)recfm[0]);
    const char *variable = tape->labels == LABELS_ANSI ? "DA" : "VBA";
    return strcasecmp(recfm, "FBA") == 0 || strcasecmp(recfm, variable) == 0 ||
           fail(error, "--recfm '%s': with these labels, expected FBA or %s", recfm, variable);
}

static bool size_records(struct print_tape *tape, size_t widest, struct error *error)
{
    if (!tape->lrecl)
        tape->lrecl = size_max(widest, USUAL_COLUMNS) + print_tape_overhead(tape->format);
    size_t least = tape->lrecl + (tape->format == 'V' ? DESCRIPTOR_SIZE : 0);
    if (least > IMAGE_BLOCK_MAX || (tape->format == 'D' && least > DECIMAL_MAX))
        return fail(error,
                    "records of %zu bytes are too long for this format; fold the lines first",
                    tape->lrecl);
    if (!tape->blksize) {
        tape->blksize =
            size_max(least, tape->labels == LABELS_ANSI ? USUAL_ANSI_BLOCK : USUAL_BLOCK);
        tape->blksize -= tape->format == 'F' ? tape->blksize % least : 0;
    }
    if (tape->format == 'F' && tape->blksize % least != 0)
        return fail(error, "--blksize %zu: expected a multiple of the record length, %zu",
                    tape->blksize, least);
    return tape->blksize >= least ||
           fail(error, "--blksize %zu: a record needs at least %zu", tape->blksize, least);
}

static enum exit_status read_listing(const struct invocation *invocation, size_t index,
                                     struct pagefile_writer *pages)
{
    struct invocation one = {
        .operands = invocation->operands + index,
        .operand_count = 1,
        .options = json_object(),
        .limits = invocation->limits,
    };
    json_object_set(one.options, "pcc", json_object_get(invocation->flags, "pcc"));
    json_object_set(one.options, "codepage", json_object_get(invocation->flags, "from-codepage"));
    struct ticket ticket;
    bool ok = command_ticket(&one, &ticket);
    json_decref(one.options);
    if (!ok)
        return EXIT_REFUSED;
    char *extension = strrchr(ticket.asked.name, '.');
    if (extension && extension != ticket.asked.name)
        *extension = '\0';

    struct sink sink = pagefile_sink(pages);
    struct decode_result result;
    struct local local = {0};
    description_init(&local.description);
    local.description.asked = ticket.asked;
    enum exit_status status = local_decode(&one, &local, &sink, &result);
    json_t *findings = findings_json(&result.findings);
    for (size_t i = json_array_size(findings); i-- > 0;) {
        if (strcmp(json_text_at(json_array_get(findings, i), "severity"), "info") == 0)
            json_array_remove(findings, i);
    }
    if (json_array_size(findings) > 0)
        view_line(stderr, "In %s:", one.operands[0]);
    view_findings(stderr, findings);
    json_decref(findings);
    decode_result_free(&result);
    return status;
}

static bool write_files(struct print_tape *tape, const struct pagefile_writer *pages,
                        json_t **files, struct error *error)
{
    struct sink sink = print_tape_sink(tape);
    bool ok = true;
    print_tape_begin(tape);
    for (size_t i = 0; ok && i < BUFFER_COUNT(&pages->reports, struct pagefile_report); i++) {
        ok = pagefile_replay(pages->out,
                             BUFFER_ITEMS(&pages->reports, struct pagefile_report)[i].start, &sink,
                             error);
        json_push(files,
                  json_pack("{si ss sI sI sI sI}", "number", (int)tape->files, "name", tape->name,
                            "lrecl", (json_int_t)tape->lrecl, "blksize", (json_int_t)tape->blksize,
                            "blocks", (json_int_t)tape->blocks, "pages", (json_int_t)tape->pages));
    }
    print_tape_end(tape);
    return ok;
}

static bool write_tape(const char *path, struct print_tape *tape,
                       const struct pagefile_writer *pages, json_t **files, struct error *error)
{
    if (pages->reports.size == 0)
        return fail(error, "the listings have nothing to print, so no tape is written");
    if (!size_records(tape, pages->widest, error))
        return false;
    tape->image.out = stdout;
    if (strcmp(path, "-") == 0)
        return write_files(tape, pages, files, error);

    char part[PATH_MAX];
    tape->image.out =
        files_path(part, error, "%s.part", path) ? files_create(part, 0666, error) : NULL;
    if (!tape->image.out)
        return false;
    struct error closing;
    bool ok = write_files(tape, pages, files, error);
    return files_conclude(files_close(tape->image.out, part, ok ? error : &closing) && ok, part,
                          path, error);
}

static enum exit_status mktape(struct invocation *invocation)
{
    static const struct column columns[] = {
        {">FILE", "number"},
        {"NAME", "name"},
        {">LRECL", "lrecl"},
        {">BLKSIZE", "blksize"},
        {">BLOCKS", "blocks"},
        {">PAGES", "pages"},
        {0},
    };
    int64_t lrecl = 0;
    int64_t blksize = 0;
    if (!command_number(invocation, "lrecl", 2, IMAGE_BLOCK_MAX, &lrecl) ||
        !command_number(invocation, "blksize", 18, IMAGE_BLOCK_MAX, &blksize))
        return EXIT_REFUSED;
    struct print_tape tape = {.lrecl = (size_t)lrecl, .blksize = (size_t)blksize};
    struct pagefile_writer pages = {0};
    struct error error;
    if (read_flags(invocation, &tape, &error))
        pages.out = files_scratch(local_scratch(), &error);
    if (!pages.out)
        return complain(EXIT_REFUSED, "%s", error.message);

    enum exit_status status = EXIT_DONE;
    for (size_t i = 0; status == EXIT_DONE && i < invocation->operand_count; i++)
        status = read_listing(invocation, i, &pages);
    const char *out = command_flag(invocation, "out");
    json_t *files = json_array();
    if (status == EXIT_DONE && !write_tape(out, &tape, &pages, &files, &error))
        status = complain(EXIT_REFUSED, "%s", error.message);
    json_t *answer = json_pack("{ss so}", "serial", tape.serial, "files", files);
    if (status == EXIT_DONE && invocation->json)
        status = view_json(answer, status);
    else if (status == EXIT_DONE && strcmp(out, "-") != 0)
        view_table(stdout, columns, json_object_get(answer, "files"));
    json_decref(answer);
    (void)fclose(pages.out);
    pagefile_writer_free(&pages);
    return status;
}

const struct command command_mktape = {
    .name = "mktape",
    .operands = "LISTING...",
    .least_operands = 1,
    .most_operands = OPERANDS_ANY,
    .summary = "Write listings as a labelled print tape",
    .detail = "Each listing (ASA text, form-feed text, or anything else that 'render' reads)\n"
              "becomes a file named after it, whose ASA records print the same pages.\n"
              "\n"
              "Examples:\n"
              "  spoolctl mktape payroll.lst ledger.lst --out reports.aws --volume PRT001\n"
              "  spoolctl mktape job.txt --labels ansi --recfm DA --out job.tap\n",
    .flags =
        (const struct flag[]){
            {"out", "TAPE", "the image to write; '-' is standard output"},
            {"container", "NAME", "aws, het, simh, e11 or tpc (by the extension, else aws)"},
            {"labels", "KIND", "ibm, ansi or none (ibm)"},
            {"volume", "SERIAL", "the volume's serial (TAPE01)"},
            {"owner", "NAME", "the volume's owner"},
            {"recfm", "FORMAT", "FBA or VBA; with ANSI labels, FBA or DA (FBA)"},
            {"lrecl", "BYTES", "record length (for 132 columns, or the widest line)"},
            {"blksize", "BYTES", "block length (up to 27998; 2048 with ANSI labels)"},
            {"codepage", "NAME", "the tape's code (037; latin1 with ANSI labels)"},
            {"from-codepage", "NAME", "the listings' code (by their content)"},
            {"pcc", "TYPE", "the listings' carriage control (by their content)"},
            {0},
        },
    .takes_limits = true,
    .run = mktape,
};
