#include "host/host.h"

static bool probe_unlabelled(struct tape *tape)
{
    tape->label_code = NULL;
    return true;
}

const struct host host_unlabelled = {
    .name = "unlabelled",
    .probe = probe_unlabelled,
    .labels = &labels_none,
    .survey = survey_line_data,
};

/* The first whose probe accepts a volume reads it, and the last accepts any. */
static const struct host *const hosts[] = {&host_ansi, &host_ibm, &host_unlabelled};

const struct host *host_recognise(struct tape *tape, const struct description *description)
{
    const char *named = description->volume.host;
    const struct pcc_table *pcc = description->line.pcc;
    struct place place = {.volume = tape_peek(tape)->place.volume};
    if ((named[0] && strncmp(named, "IBM", 3) != 0) || (pcc && !pcc->title) ||
        description->volume.unpack) {
        note_error(
            tape->findings, "unread-host", place,
            "The job is for HOST=%s, or has a PCCTYPE or UNPACK of such a host. This version "
            "reads only IBM and ANSI tapes.",
            named);
        tape->refused = true;
        return NULL;
    }
    size_t i = 0;
    while (!hosts[i]->probe(tape) && i + 1 < COUNT_OF(hosts))
        i++;
    tape->dialect = hosts[i]->dialect;
    tape_volume(tape)->host = hosts[i]->name;
    bool labelled = tape->label_code != NULL;
    if (description->jde && tape->reel.image.container->framing == FRAMING_TAPE &&
        labelled == (description->volume.label == LABEL_NONE))
        note_warning(tape->findings, "option-contradicted", place,
                     "The job expects %s, but the volume has %s, and is read as it is. Check that "
                     "this is the right job.",
                     labelled ? "no labels" : "labels", labelled ? "them" : "none");
    return hosts[i];
}
