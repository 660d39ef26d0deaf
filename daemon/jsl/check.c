#include "jsl/check.h"

static void check_tape(const struct jde *jde, struct spot spot, struct diagnostics *diagnostics)
{
    const struct description *job = &jde->description;
    if (job->record.structure == 'V' && !job->record.lthfld && job->record.blocked &&
        !job->record.constant.length)
        diagnose_warning(diagnostics, spot, "give RECORD LTHFLD",
                         "job %s has variable records without a length field, so only a label or "
                         "the data can say how they are framed",
                         jde->name);
    if (job->record.length && job->record.preamble + job->record.postamble >= job->record.length)
        diagnose_error(diagnostics, spot, "check RECORD LENGTH, PREAMBLE and POSTAMBLE",
                       "the records of job %s have no room for data", jde->name);
    const char *owner = job->line.pcc == &pcc_ncr     ? "NCR"
                        : job->line.pcc == &pcc_xerox ? "XEROX"
                                                      : NULL;
    if (owner && strcmp(job->volume.host, owner) != 0)
        diagnose_warning(
            diagnostics, spot, "give that HOST too",
            "job %s has PCCTYPE=%s, whose moves to a line or past BOF are exact only under HOST=%s",
            jde->name, owner, owner);
    if (job->volume.minlab > job->volume.maxlab)
        diagnose_warning(diagnostics, spot, "give both MINLAB and MAXLAB",
                         "job %s has a MINLAB of %d, above its MAXLAB of %d", jde->name,
                         job->volume.minlab, job->volume.maxlab);
    if ((job->volume.label == LABEL_SPR || job->volume.label == LABEL_COBOL) &&
        strncmp(job->volume.host, "IBM", strlen("IBM")) == 0)
        diagnose_error(diagnostics, spot, "give HOST=H2000, or another LABEL",
                       "job %s asks for Honeywell labels under HOST=%s", jde->name,
                       job->volume.host);
}

static void check_logic(const struct jde *jde, struct spot spot, struct diagnostics *diagnostics)
{
    const struct description *job = &jde->description;
    if (!job->rsuspend.test.first != !job->rresume.test.first)
        diagnose_warning(diagnostics, spot, "give both, or neither",
                         "job %s has only one of RSUSPEND and RRESUME", jde->name);
    if (job->rstack.print && !job->rstack.delimiter)
        diagnose_warning(diagnostics, spot, "add DELIMITER=YES, or remove PRINT",
                         "job %s has RSTACK PRINT, which prints only delimiters", jde->name);
    if (job->rstack.delimiter && !job->rstack.test.first)
        diagnose_warning(diagnostics, spot,
                         "add TEST=", "job %s has RSTACK DELIMITER, but no test to find one",
                         jde->name);
    if (!job->iden.prefix.length && (job->iden.offset != 0 || job->iden.skip > 1))
        diagnose_warning(diagnostics, spot, "add PREFIX=",
                         "job %s has an IDEN with no prefix, so its DJDEs print as data",
                         jde->name);
}

void check_job(const struct jde *jde, struct spot spot, struct diagnostics *diagnostics)
{
    check_tape(jde, spot, diagnostics);
    check_logic(jde, spot, diagnostics);
}
