/* Xerox Sigma computers under CP-V: chapter 7 of the Xerox manual. */
#include "host/xerox.h"

#include "base/text.h"
#include "host/census.h"
#include "host/tally.h"
#include "report/press.h"

/* The printer moves, prints, and spaces once more unless that is inhibited. */
#define UPSPACE .prints = true, .after = {MOTION_SPACE, 1}
#define SPACES(n)                                                                                  \
    [0xC0 | (n)] = PCC_ACTION(.before = {MOTION_SPACE, n}, UPSPACE), [0xE0 | (n)] = PCC_SP_P(n)
#define BOTH(n)                                                                                    \
    SPACES(n), [0xD0 | (n)] = PCC_SK_P(n),                                                         \
                       [0xF0 | (n)] = PCC_ACTION(.before = {MOTION_SKIP, n}, UPSPACE,              \
                                                 .overflow = OVERFLOW_IGN)

const struct pcc_table pcc_xerox = {
    .name = "xerox",
    .title = "Xerox Sigma control",
    .has_byte = true,
    .fallback = PCC_ACTION(UPSPACE, .overflow = OVERFLOW_IGN),
    .actions = {[0x40] = PCC_ACTION(UPSPACE),
                [0x60] = PCC_SP_P(0),
                BOTH(0),
                BOTH(1),
                BOTH(2),
                BOTH(3),
                BOTH(4),
                BOTH(5),
                BOTH(6),
                BOTH(7),
                SPACES(8),
                SPACES(9),
                SPACES(10),
                SPACES(11),
                SPACES(12),
                SPACES(13),
                SPACES(14),
                SPACES(15)},
};

static const struct control control = {&pcc_xerox, 0, 1, false, false};

/* Once a skip has reached the bottom of the form, spacing goes on below it. */
static void print(struct press *press, const struct record *record)
{
    const struct carriage *carriage = &press->carriage;
    unsigned bof = (unsigned)carriage->vfu->bof;
    uint64_t *skipped_to_bof = &press->report.host[0];
    struct pcc_action action = line_action(press, record);
    bool skips = pcc_channel(&action) >= 0;
    bool below = carriage->line > bof || (carriage->line == bof && *skipped_to_bof);
    struct bytes code = record_part(&press->layout, record, press->now.line.pcc_offset, 1);
    bool spaces = pcc_xerox.actions[bytes_at(code, 0)].assigned &&
                  pcc_channel(&pcc_xerox.actions[bytes_at(code, 0)]) < 0;
    if (press->layout.pcc == &pcc_xerox && below && spaces) {
        action.overflow = OVERFLOW_IGN;
        line_print(press, record, &action, line_text(press, record));
    } else {
        line_obey(press, record);
    }
    *skipped_to_bof = (skips || below) && carriage->line == bof;
}

static void probe(const struct tape *tape, struct recognition *recognition)
{
    if (xerox_has_labels(tape)) {
        *recognition = (struct recognition){FIT_CERTAIN, "DFLT", "its first block is a :LBL label"};
        return;
    }
    struct sample sample = {0};
    struct census census = {.layout.charset = tape->ebcdic, .control = control};
    if (census_sample_file(tape, 0, &sample))
        *recognition = (struct recognition){census_probe(&census, &sample),
                                            census_is_labelled(tape) ? "DFLT" : "NOLABL",
                                            "its records start with a Sigma printer's control"};
    sample_free(&sample);
}

static const struct label_scheme *prepare(struct tape *tape)
{
    if (!xerox_has_labels(tape))
        return host_prepare_standard(tape);
    tape->label_code = tape->ebcdic;
    return &labels_xerox;
}

/* Nothing in a :BOF label says that its file is a listing, and most are programs or their text. */
static enum verdict survey_keyed(const struct census *census, struct survey *survey)
{
    const struct description *job = survey->description;
    struct tally tally;
    bool telling;
    tally_take(&tally, &census->layout, survey->sample);
    const struct pcc_table *detected = tally_detect(&tally, &telling);
    const struct pcc_table *pcc = job->asked.pcc                         ? job->asked.pcc
                                  : job->line.pcc                        ? job->line.pcc
                                  : census_grade(census, survey->sample) ? &pcc_xerox
                                  : detected && telling                  ? detected
                                                                         : NULL;
    survey->layout = census->layout;
    survey->layout.pcc = pcc ? pcc : &pcc_none;
    bool binary = tally_is_binary(&tally);
    if (survey->forced || (pcc && !binary))
        return VERDICT_PRINT;
    error_format(&survey->why, 0, "it holds %s",
                 binary ? "binary data, not text" : "text without carriage control");
    return VERDICT_NOT_PRINT;
}

static bool is_keyed(struct census *census, struct survey *survey)
{
    if (!xerox_opened_file(survey->tape))
        return false;
    struct census trial = *census;
    trial.layout.structure = &structure_xerox;
    trial.layout.context = memcpy(survey->state, survey->tape->state, sizeof survey->state);
    census_take(&trial, survey->sample);
    if (trial.records == 0 || trial.faulty_blocks * 2 > trial.blocks)
        return false;
    *census = trial;
    return true;
}

static enum verdict survey_file(struct survey *survey)
{
    struct census census;
    census_begin(&census, survey, control);
    enum verdict verdict = is_keyed(&census, survey)       ? survey_keyed(&census, survey)
                           : census_adopt(&census, survey) ? VERDICT_PRINT
                                                           : census_survey_rest(&census, survey);
    /* Only a channel at the bottom of the form, or a DJDE that puts one there, needs the hook. */
    const struct description *job = survey->description;
    const struct vfu *vfu = &job->line.vfu;
    if (survey->layout.pcc == &pcc_xerox && survey->layout.structure != &structure_lines &&
        (vfu->stops[vfu->bof] || job->iden.prefix.length))
        survey->layout.print = print;
    return verdict;
}

const struct host host_xerox = {
    .name = "xerox",
    .title = "Xerox CP-V",
    .keywords = "XEROX",
    .library = "XEROX",
    .probe = probe,
    .prepare = prepare,
    .survey = survey_file,
};
