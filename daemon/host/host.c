#include "host/host.h"

#include "base/text.h"

/* In the order of the manual's chapters. */
static const struct host *const hosts[] = {
    &host_ibm,   &host_grasp, &host_power, &host_powervs, &host_us70,    &host_xerox,
    &host_b4700, &host_b6700, &host_h2000, &host_h6000,   &host_univac,  &host_oswtr,
    &host_ncr,   &host_undef, &host_dump,  &host_rsx11,   &host_icl2900,
};

const struct host *host_at(size_t index)
{
    return index < COUNT_OF(hosts) ? hosts[index] : NULL;
}

const struct host *host_find(const char *keyword)
{
    size_t length = strlen(keyword);
    for (size_t i = 0; i < COUNT_OF(hosts) && length > 0; i++) {
        for (const char *at = hosts[i]->keywords; (at = strstr(at, keyword)); at += length) {
            if ((at == hosts[i]->keywords || at[-1] == ' ') && (!at[length] || at[length] == ' '))
                return hosts[i];
        }
    }
    return &host_ibm;
}

struct host_choice host_recognise(const struct tape *tape)
{
    struct recognition found[COUNT_OF(hosts)] = {0};
    enum fit best = FIT_POSSIBLE;
    for (size_t i = 0; i < COUNT_OF(hosts) && tape->reel.image.container->framing == FRAMING_TAPE;
         i++) {
        if (hosts[i]->probe)
            hosts[i]->probe(tape, &found[i]);
        best = found[i].fit > best ? found[i].fit : best;
    }

    struct host_choice choice = {.host = &host_ibm};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(hosts); i++) {
        if (found[i].fit != best)
            continue;
        size_t used = strlen(choice.candidates);
        text_format(choice.candidates + used, sizeof choice.candidates - used,
                    "%s--jdl %s --jde %s for %s", used ? ", or " : "Try ", hosts[i]->library,
                    found[i].job, hosts[i]->title);
        if (best > FIT_POSSIBLE) {
            choice.host = count++ ? NULL : hosts[i];
            choice.recognition = found[i];
        }
    }
    if (count == 1)
        choice.candidates[0] = '\0';
    return choice;
}

const struct label_scheme *host_prepare_standard(struct tape *tape)
{
    bool labelled = ansi_has_labels(tape) || ibm_has_labels(tape);
    if (!labelled)
        tape->label_code = NULL;
    if (tape->job->jde && !tape_volume(tape)->library &&
        tape->reel.image.container->framing == FRAMING_TAPE &&
        labelled == (tape->job->volume.label == LABEL_NONE))
        note_warning(
            tape->findings, "option-contradicted",
            (struct place){.volume = tape_peek(tape)->place.volume},
            "The job expects %s, but the volume has %s, and is read as it is. Check that this "
            "is the right job.",
            labelled ? "no labels" : "labels", labelled ? "them" : "none");
    return labelled ? &labels_standard : &labels_none;
}
