#include "io/results/walk.h"

#include <stdio.h>
#include <string.h>

/* A column that is named after its member. */
#define MEMBER(type, name, kind, long_name)                                                        \
    {                                                                                              \
#name, long_name, kind, offsetof(type, name)                                               \
    }

static const cvr_column LEVEL_COLUMNS[] = {
    MEMBER(cvarisk_level, level, CVR_INTEGER, "level"),
    MEMBER(cvarisk_level, samples, CVR_INTEGER, "scenarios"),
    MEMBER(cvarisk_level, mean, CVR_REAL, "mean of the level's term"),
    MEMBER(cvarisk_level, variance, CVR_REAL, "variance of the level's term"),
    MEMBER(cvarisk_level, kurtosis, CVR_REAL, "kurtosis of the level's term"),
    MEMBER(cvarisk_level, cost, CVR_REAL, "work per scenario"),
    MEMBER(cvarisk_level, inner_samples, CVR_REAL, "mean inner samples per scenario"),
    MEMBER(cvarisk_level, fine_mean, CVR_REAL, "mean of the level's own estimate"),
    MEMBER(cvarisk_level, fine_variance, CVR_REAL, "variance of the level's own estimate"),
    MEMBER(cvarisk_level, consistency, CVR_REAL, "telescoping miss over 3 standard errors"),
    MEMBER(cvarisk_level, start_ratio, CVR_REAL, "starting-level ratio"),
    {0}};

static const cvr_column COUNTERPARTY_COLUMNS[] = {
    MEMBER(cvarisk_counterparty, name, CVR_TEXT, "counterparty"),
    {"cva", "CVA today", CVR_REAL, offsetof(cvarisk_counterparty, cva.estimate)},
    {"cva_error", "RMS error of CVA today", CVR_REAL, offsetof(cvarisk_counterparty, cva.error)},
    {0}};

static const cvr_column SENSITIVITY_COLUMNS[] = {
    MEMBER(cvarisk_sensitivity, factor, CVR_TEXT, "risk factor"),
    MEMBER(cvarisk_sensitivity, kind, CVR_TEXT, "spread or rate, for 1bp; spot, for 1%"),
    {"delta", "change in today's adjustment", CVR_REAL,
     offsetof(cvarisk_sensitivity, delta.estimate)},
    {"error", "RMS error", CVR_REAL, offsetof(cvarisk_sensitivity, delta.error)},
    {0}};

static const cvr_column SOURCE_COLUMNS[] = {
    {"file", "input file", CVR_TEXT, offsetof(cvr_source, name)},
    MEMBER(cvr_source, text, CVR_TEXT, "text of the input file"),
    {0}};

static const cvr_column SETTING_COLUMNS[] = {
    MEMBER(cvr_setting, key, CVR_TEXT, "setting"),
    MEMBER(cvr_setting, value, CVR_TEXT, "resolved value, as YAML"),
    MEMBER(cvr_setting, may_change, CVR_FLAG, "1 if a resumed run may change the setting"),
    {0}};

/* The names in a group of figures. */
typedef struct {
    const char *group;
    const char *at;
    const char *at_long_name;
    const char *estimate;
    const char *estimate_long_name;
} figure_names;

static const figure_names PROBABILITY = {"probability", "threshold", "loss threshold", "estimate",
                                         "P(loss > threshold)"};
static const figure_names VAR = {"var", "confidence", "confidence", "estimate", "value at risk"};
static const figure_names ES = {"es", "confidence", "confidence", "estimate", "expected shortfall"};
static const figure_names TAIL = {"tail", "loss", "loss", "probability",
                                  "probability of a larger loss"};

const char *cvr_run_status_name(cvr_run_status status)
{
    static const char *const names[CVR_RUN_STATUS_COUNT] = {"running", "stopped", "converged",
                                                            "unconverged"};
    return names[status];
}

static void walk_status(cvr_visitor *visitor, cvr_run_status *status)
{
    const char *name = cvr_run_status_name(*status);
    cvr_walk_attribute(visitor, "status", CVR_TEXT, &name);
    for (*status = 0; *status < CVR_RUN_STATUS_COUNT; ++*status)
        if (strcmp(name, cvr_run_status_name(*status)) == 0)
            return;
    cvr_visitor_fail(visitor, "the status \"%s\" is unknown", name);
}

static void walk_root(cvr_visitor *visitor, cvr_record *record)
{
    const char *format = CVR_FORMAT_NAME;
    cvr_walk_attribute(visitor, "format", CVR_TEXT, &format);
    if (strcmp(format, CVR_FORMAT_NAME) != 0)
        cvr_visitor_fail(visitor, "not a cvarisk results file: its format is \"%s\"", format);
    cvr_walk_item(visitor, &(cvr_item){"format_version", NULL, NULL, CVR_INTEGER, 2,
                                       sizeof(int64_t), .first = record->origin.format_version});
    walk_status(visitor, &record->status);
    cvr_walk_attribute(visitor, "reason", CVR_TEXT, &record->reason);
}

static void walk_figures(cvr_visitor *visitor, const figure_names *names, cvarisk_figures *figures)
{
    const cvr_column columns[] = {
        {names->at, names->at_long_name, CVR_REAL, offsetof(cvarisk_figure, at)},
        {names->estimate, names->estimate_long_name, CVR_REAL, offsetof(cvarisk_figure, estimate)},
        MEMBER(cvarisk_figure, error, CVR_REAL, "RMS error"),
        {0}};
    visitor->enter(visitor, names->group);
    figures->items = cvr_walk_table(visitor, &(cvr_table){sizeof(cvarisk_figure), columns},
                                    figures->items, &figures->count);
    visitor->leave(visitor);
}

static void walk_today(cvr_visitor *visitor, cvarisk_results *results)
{
    visitor->enter(visitor, "today");
    results->has_cva = cvr_walk_has(visitor, "cva", results->has_cva);
    if (results->has_cva) {
        cvr_walk_scalar(visitor, "cva", "CVA today", &results->cva.estimate);
        cvr_walk_scalar(visitor, "cva_error", "RMS error of CVA today", &results->cva.error);
    }
    results->has_dva = cvr_walk_has(visitor, "dva", results->has_dva);
    if (results->has_dva) {
        cvr_walk_scalar(visitor, "dva", "DVA today", &results->dva.estimate);
        cvr_walk_scalar(visitor, "dva_error", "RMS error of DVA today", &results->dva.error);
    }
    visitor->leave(visitor);
}

static void walk_counterparties(cvr_visitor *visitor, cvarisk_results *results)
{
    static const cvr_table table = {sizeof(cvarisk_counterparty), COUNTERPARTY_COLUMNS};
    visitor->enter(visitor, "counterparties");
    results->counterparties =
        cvr_walk_table(visitor, &table, results->counterparties, &results->counterparty_count);
    visitor->leave(visitor);
}

/* A plain array, which is its own scale. */
static void *walk_list(cvr_visitor *visitor, const char *name, const char *long_name, cvr_kind kind,
                       void *items, size_t *count)
{
    const cvr_column columns[] = {{name, long_name, kind, 0}, {0}};
    return cvr_walk_table(visitor, &(cvr_table){cvr_kind_size(kind), columns}, items, count);
}

/* A matrix of estimates, and one of their errors. */
static cvarisk_value *walk_values(cvr_visitor *visitor, cvr_matrix shape, const char *name,
                                  const char *long_name, cvarisk_value *values)
{
    char error[32];
    snprintf(error, sizeof error, "%s_error", name);
    const cvr_column columns[] = {{name, long_name, CVR_REAL, offsetof(cvarisk_value, estimate)},
                                  {error, "RMS error", CVR_REAL, offsetof(cvarisk_value, error)},
                                  {0}};
    shape.table = (cvr_table){sizeof *values, columns};
    return cvr_walk_matrix(visitor, &shape, values);
}

static void walk_contributions(cvr_visitor *visitor, cvarisk_contributions *parts)
{
    visitor->enter(visitor, "contributions");
    parts->names =
        walk_list(visitor, "name", "counterparty", CVR_TEXT, parts->names, &parts->name_count);
    parts->confidences = walk_list(visitor, "confidence", "confidence", CVR_REAL,
                                   parts->confidences, &parts->confidence_count);
    const cvr_matrix shape = {.axes = {"name", "confidence"},
                              .lengths = {parts->name_count, parts->confidence_count}};
    parts->es = walk_values(visitor, shape, "es", "contribution to expected shortfall", parts->es);
    visitor->leave(visitor);
}

static void walk_sensitivities(cvr_visitor *visitor, cvarisk_results *results)
{
    static const cvr_table table = {sizeof(cvarisk_sensitivity), SENSITIVITY_COLUMNS};
    visitor->enter(visitor, "sensitivities");
    results->sensitivities =
        cvr_walk_table(visitor, &table, results->sensitivities, &results->sensitivity_count);
    visitor->leave(visitor);
}

static void walk_exposure(cvr_visitor *visitor, cvarisk_exposure *profile)
{
    visitor->enter(visitor, "exposure");
    cvr_walk_attribute(visitor, "pfe_confidence", CVR_REAL, &profile->pfe_confidence);
    profile->names =
        walk_list(visitor, "name", "counterparty", CVR_TEXT, profile->names, &profile->name_count);
    profile->times = walk_list(visitor, "time", "years from today", CVR_REAL, profile->times,
                               &profile->time_count);
    const cvr_matrix shape = {.axes = {"name", "time"},
                              .lengths = {profile->name_count, profile->time_count}};
    profile->expected =
        walk_values(visitor, shape, "expected", "expected exposure", profile->expected);
    profile->pfe = walk_values(visitor, shape, "pfe", "potential future exposure", profile->pfe);
    visitor->leave(visitor);
}

static void walk_levels(cvr_visitor *visitor, cvarisk_results *results)
{
    static const cvr_table table = {sizeof(cvarisk_level), LEVEL_COLUMNS};
    visitor->enter(visitor, "levels");
    cvr_walk_attribute(visitor, "level_threshold", CVR_REAL, &results->level_threshold);
    cvr_walk_attribute(visitor, "mean_rate", CVR_REAL, &results->rates.mean);
    cvr_walk_attribute(visitor, "variance_rate", CVR_REAL, &results->rates.variance);
    cvr_walk_attribute(visitor, "cost_rate", CVR_REAL, &results->rates.cost);
    results->levels = cvr_walk_table(visitor, &table, results->levels, &results->level_count);
    visitor->leave(visitor);
}

static void walk_input(cvr_visitor *visitor, int64_t minor_version, cvr_input *input)
{
    static const cvr_table sources = {sizeof(cvr_source), SOURCE_COLUMNS};
    static const cvr_table settings = {sizeof(cvr_setting), SETTING_COLUMNS};
    visitor->enter(visitor, "input");
    cvr_walk_attribute(visitor, "book_digest", CVR_UNSIGNED, &input->book_digest);
    input->sources = cvr_walk_table(visitor, &sources, input->sources, &input->source_count);
    input->overrides = walk_list(visitor, "override", "KEY=VALUE given to --set", CVR_TEXT,
                                 input->overrides, &input->override_count);
    input->settings = cvr_walk_table(visitor, &settings, input->settings, &input->setting_count);
    if (minor_version >= 1) {
        cvr_walk_attribute(visitor, "as_of", CVR_TEXT, &input->as_of);
        cvr_walk_attribute(visitor, "currency", CVR_TEXT, &input->currency);
        input->warnings = walk_list(visitor, "warning", "probably a slip in the input", CVR_TEXT,
                                    input->warnings, &input->warning_count);
    }
    visitor->leave(visitor);
}

static void walk_word(cvr_visitor *visitor, const char *name, char *word, size_t size)
{
    const char *text = word;
    cvr_walk_attribute(visitor, name, CVR_TEXT, &text);
    if (text != word)
        snprintf(word, size, "%s", text);
}

static void walk_run(cvr_visitor *visitor, cvr_contents *contents)
{
    cvarisk_results *results = &contents->results;
    cvr_origin *origin = &contents->record.origin;
    int64_t ranks = results->ranks;
    visitor->enter(visitor, "run");
    walk_word(visitor, "estimator", results->estimator, sizeof results->estimator);
    cvr_walk_attribute(visitor, "study", CVR_FLAG, &contents->input.book.request.study);
    cvr_walk_attribute(visitor, "tolerance", CVR_REAL, &results->tolerance);
    cvr_walk_attribute(visitor, "loss_deviation", CVR_REAL, &results->loss_deviation);
    cvr_walk_attribute(visitor, "inner_samples", CVR_UNSIGNED, &results->inner_samples);
    cvr_walk_attribute(visitor, "work", CVR_REAL, &results->work);
    cvr_walk_attribute(visitor, "seconds", CVR_REAL, &results->seconds);
    cvr_walk_attribute(visitor, "ranks", CVR_INTEGER, &ranks);
    walk_word(visitor, "isa", results->isa, sizeof results->isa);
    cvr_walk_attribute(visitor, "cvarisk_version", CVR_TEXT, &origin->cvarisk_version);
    cvr_walk_attribute(visitor, "hdf5_version", CVR_TEXT, &origin->hdf5_version);
    cvr_walk_attribute(visitor, "mpi_version", CVR_TEXT, &contents->record.mpi_version);
    cvr_walk_attribute(visitor, "yaml_version", CVR_TEXT, &origin->yaml_version);
    cvr_walk_attribute(visitor, "compiler", CVR_TEXT, &origin->compiler);
    visitor->leave(visitor);
    results->ranks = (int)ranks;
}

cvr_contents cvr_contents_of(const cvr_record *record)
{
    return (cvr_contents){*record, *record->results, *record->input};
}

void cvr_walk_contents(cvr_visitor *visitor, cvr_contents *contents)
{
    cvarisk_results *results = &contents->results;
    walk_root(visitor, &contents->record);
    walk_figures(visitor, &PROBABILITY, &results->probability);
    walk_figures(visitor, &VAR, &results->var);
    walk_figures(visitor, &ES, &results->es);
    walk_today(visitor, results);
    if (cvr_walk_has(visitor, TAIL.group, results->tail.count > 0))
        walk_figures(visitor, &TAIL, &results->tail);
    if (cvr_walk_has(visitor, "counterparties", results->counterparty_count > 0))
        walk_counterparties(visitor, results);
    if (cvr_walk_has(visitor, "contributions", results->contributions.name_count > 0))
        walk_contributions(visitor, &results->contributions);
    if (cvr_walk_has(visitor, "sensitivities", results->sensitivity_count > 0))
        walk_sensitivities(visitor, results);
    if (cvr_walk_has(visitor, "exposure", results->exposure.name_count > 0))
        walk_exposure(visitor, &results->exposure);
    walk_levels(visitor, results);
    walk_input(visitor, contents->record.origin.format_version[1], &contents->input);
    walk_run(visitor, contents);
}
