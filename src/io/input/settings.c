#include "io/input/settings.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* How a setting is kept in cvr_case. A word is kept as an enum. */
typedef enum { REAL, INTEGER, SEED, SWITCH, CHOICE, WORD, LIST, TIMES } storage;

typedef struct {
    const char *section;
    cvr_field field;
    storage kept_as;
    bool may_change;
    size_t offset;
    const char *unset_word; /* for a number: what may be written instead, such as auto */
    double unset_value;
    cvr_vocabulary *words;
    size_t count_offset; /* of a list */
    size_t capacity;
} setting;

static const char *adjustment_word(size_t index)
{
    static const char *const words[] = {"cva", "dva", "bilateral", NULL};
    return words[index];
}

static const char *exposure_word(size_t index)
{
    static const char *const words[] = {"auto", "closed_form", "simulated", NULL};
    return words[index];
}

static const char *estimator_word(size_t index)
{
    return index < CVR_ESTIMATOR_COUNT ? cvr_estimator_name((cvr_estimator)index) : NULL;
}

static const char *choice_word(size_t index)
{
    return index == 0 ? "auto" : cvr_switch_word(index - 1);
}

#define AT(member) offsetof(cvr_case, member)
#define RISK(key, kind, lowest, highest, flags, storage, member)                                   \
    "risk", {key, kind, flags, lowest, highest, NULL, 0}, storage, .offset = AT(member)
#define METHOD(owner, key, kind, lowest, highest, flags, storage)                                  \
    "method", {#key, kind, flags, lowest, highest, NULL, 0}, storage,                              \
        .offset = AT(owner) + offsetof(cvr_##owner, key)
#define NUMBER(key, kind, lowest, highest, flags)                                                  \
    METHOD(request, key, kind, lowest, highest, flags, REAL)
#define WHOLE(owner, key, lowest, highest, flags)                                                  \
    METHOD(owner, key, CVR_WHOLE, lowest, highest, flags, INTEGER)
#define OTHER(owner, key, storage) METHOD(owner, key, CVR_TEXT, 0, 0, 0, storage)

static const setting settings[] = {
    {"risk",
     {"horizon", CVR_TIME, CVR_REQUIRED, 1e-6, 10, NULL, 0.999},
     REAL,
     .offset = AT(horizon)},
    {RISK("adjustment", CVR_TEXT, 0, 0, 0, WORD, adjustment), .words = adjustment_word},
    {RISK("thresholds", CVR_AMOUNT, -1e100, 1e100, 0, LIST, request.thresholds),
     .count_offset = AT(request.threshold_count), .capacity = CVR_MAX_THRESHOLDS},
    {RISK("confidence", CVR_FRACTION, 0.001, 0.9999, 0, LIST, request.confidences),
     .count_offset = AT(request.confidence_count), .capacity = CVR_MAX_CONFIDENCES},
    {RISK("contributions", CVR_TEXT, 0, 0, 0, SWITCH, breakdown.contributions)},
    {RISK("sensitivities", CVR_TEXT, 0, 0, 0, SWITCH, breakdown.sensitivities)},
    {RISK("profile", CVR_TIME, 0, 100, CVR_ABOVE, TIMES, breakdown.profile_times),
     .count_offset = AT(breakdown.profile_count), .capacity = CVR_MAX_PROFILE_TIMES},
    {RISK("pfe_confidence", CVR_FRACTION, 0.5, 0.9999, 0, REAL, breakdown.pfe_confidence)},

    {OTHER(request, estimator, WORD), .words = estimator_word},
    {OTHER(sampling, exposure, WORD), .words = exposure_word},
    {NUMBER(tolerance, CVR_FRACTION, 1e-6, 0.5, 0), .may_change = true},
    {NUMBER(absolute_tolerance, CVR_FRACTION, 1e-12, 0.5, 0), .may_change = true},
    {METHOD(request, seed, CVR_WHOLE, 0, 0x1p53, 0, SEED)},
    {WHOLE(request, max_level, 0, CVR_MAX_LEVEL, 0), .may_change = true},
    {WHOLE(request, start_level, 0, CVR_MAX_LEVEL, 0), .unset_word = "auto", .unset_value = -1},
    {WHOLE(request, base_samples, 2, 0x1p20, CVR_EVEN)},
    {WHOLE(request, gamma, 1, 2, 0)},
    {NUMBER(refinement_power, CVR_AMOUNT, 1, 2, CVR_ABOVE | CVR_BELOW)},
    {NUMBER(refinement_scale, CVR_AMOUNT, 0, 1e6, CVR_ABOVE), .unset_word = "auto"},
    {NUMBER(sigma, CVR_AMOUNT, 0, 1e100, CVR_ABOVE), .unset_word = "sample"},
    {OTHER(request, stratify, CHOICE)},
    {OTHER(request, tune_inner, CHOICE)},
    {NUMBER(path_decay, CVR_AMOUNT, 1, 1.5, CVR_ABOVE), .unset_word = "auto"},
    {NUMBER(payoff_decay, CVR_AMOUNT, 1, 2, CVR_ABOVE | CVR_BELOW), .unset_word = "auto"},
    {WHOLE(request, payoff_samples, 1, 1024, 0), .unset_word = "auto"},
    {WHOLE(request, max_path_level, 1, 24, 0)},
    {WHOLE(request, max_payoff_level, 1, 24, 0)},
    {OTHER(sampling, change_of_measure, SWITCH)},
    {OTHER(sampling, credit_control, SWITCH)},
    {OTHER(sampling, delta_control, SWITCH)},
    {OTHER(sampling, antithetic_pair, SWITCH)},
    {OTHER(sampling, importance_sampling, SWITCH)},
    {WHOLE(sampling, scenario_steps, 2, 65536, CVR_EVEN), .unset_word = "auto"},
    {WHOLE(request, study_levels, 1, CVR_MAX_LEVEL, 0)},
    {WHOLE(request, study_samples, 64, 0x1p40, 0)},
};

_Static_assert(CVR_COUNT(settings) <= CVR_MAX_FIELDS, "a section must fit in a row");
_Static_assert((int)CVR_MAX_PROFILE_TIMES >= CVR_MAX_THRESHOLDS, "the longest list is the profile");
_Static_assert(sizeof(cvr_estimator) == sizeof(unsigned), "enums are stored as unsigned");

static void *member(cvr_case *book, size_t offset)
{
    return (char *)book + offset;
}

static double *list_of(cvr_case *book, const setting *entry)
{
    void *kept = member(book, entry->offset);
    return entry->kept_as == TIMES ? *(double **)kept : kept;
}

static bool is_in_request(const setting *entry)
{
    return entry->offset >= AT(request) && entry->offset < AT(request) + sizeof(cvr_request);
}

const char *cvr_section_of_setting(const char *key)
{
    for (size_t i = 0; i < CVR_COUNT(settings); i++)
        if (cvr_folds_alike(key, settings[i].field.key))
            return settings[i].section;
    return NULL;
}

static void read_number(cvr_reader *reader, const setting *entry, const cvr_node *node, void *kept)
{
    double value = entry->unset_value;
    if (!entry->unset_word || !cvr_is_one_of(node->text, entry->unset_word)) {
        size_t listed_before = reader->mistakes.count;
        value = cvr_read_number(reader, &entry->field, node);
        if (entry->unset_word && reader->mistakes.count > listed_before)
            cvr_hint(&reader->mistakes.listed[listed_before], ", or %s", entry->unset_word);
    }
    if (entry->kept_as == REAL)
        *(double *)kept = value;
    else if (!isnan(value))
        *(int64_t *)kept = (int64_t)value;
}

/* Plain digits are read exactly, since a double holds only 53 bits. */
static void read_seed(cvr_reader *reader, const setting *entry, const cvr_node *node, void *kept)
{
    if (node->kind != CVR_SCALAR || node->text[strspn(node->text, "0123456789")] != '\0') {
        read_number(reader, entry, node, kept);
        return;
    }
    errno = 0;
    *(uint64_t *)kept = strtoull(node->text, NULL, 10);
    if (errno)
        cvr_report(reader, node, "seed %.60s is out of range: it must be below 2^64", node->text);
}

static void add_item(cvr_reader *reader, const setting *entry, const cvr_node *item)
{
    double *values = list_of(&reader->input->book, entry);
    size_t *count = member(&reader->input->book, entry->count_offset);
    double value = cvr_read_number(reader, &entry->field, item);
    if (item->text[0] == '0' && isdigit((unsigned char)item->text[1]) && !cvr_is_date(item))
        cvr_report(reader, item,
                   "%s holds '%.60s'; a comma ends a value, so write numbers like 15000.5",
                   entry->field.key, item->text);
    else
        for (size_t i = 0; i < *count; i++)
            if (values[i] == value)
                cvr_report(reader, item, "%s holds %.60s twice", entry->field.key, item->text);
    values[(*count)++] = value;
}

/* Whether two items of a list read as one number with a comma in it, such as 1,500. */
static bool are_one_number(const cvr_node *item, const cvr_node *next)
{
    const char *digits = item->text + (item->text[0] == '-');
    size_t length = strspn(digits, "0123456789");
    return next && next->glued && length >= 1 && length <= 3 && !digits[length] &&
           strspn(next->text, "0123456789") == 3;
}

static void read_list(cvr_reader *reader, const setting *entry, const cvr_node *node)
{
    if (node->kind != CVR_LIST)
        add_item(reader, entry, node);
    else if (cvr_node_count(node) > entry->capacity)
        cvr_report(reader, node, "%s has more than the limit of %zu values", entry->field.key,
                   entry->capacity);
    else
        for (const cvr_node *item = node->first; item; item = item->next) {
            add_item(reader, entry, item);
            if (are_one_number(item, item->next))
                cvr_warn(reader, item,
                         "%s holds %s,%.20s, which is read as two values; write %s%.20s for one, "
                         "or put a space after the comma",
                         entry->field.key, item->text, item->next->text, item->text,
                         item->next->text);
        }
}

static void read_word(const cvr_row *row, size_t field, const setting *entry, void *kept)
{
    cvr_vocabulary *words = entry->kept_as == SWITCH ? cvr_switch_word : choice_word;
    size_t index = cvr_row_word(row, field, entry->words ? entry->words : words, CVR_NOT_FOUND);
    if (index == CVR_NOT_FOUND)
        return;
    if (entry->kept_as == SWITCH)
        *(bool *)kept = index % 2 == 0;
    else if (entry->kept_as == CHOICE && index > 0)
        *(cvr_choice *)kept = index % 2 == 1 ? CVR_CHOICE_ON : CVR_CHOICE_OFF;
    else
        *(unsigned *)kept = (unsigned)index;
}

static int rising(const void *left, const void *right)
{
    return CVR_ORDER(*(const double *)left, *(const double *)right);
}

/* `true` leaves room for times and none in it, until the trades are known. */
static void read_times(const cvr_row *row, size_t field, const setting *entry, double **times)
{
    const cvr_node *node = row->cells[field];
    bool is_switch = isalpha((unsigned char)node->text[0]) && !cvr_is_date(node);
    if (is_switch ? !cvr_row_switch(row, field) : node->kind == CVR_LIST && !node->first)
        return;
    *times = CVR_NEW(&row->reader->input->arena, double, entry->capacity);
    if (!*times || is_switch)
        return;
    read_list(row->reader, entry, node);
    const size_t *count = member(&row->reader->input->book, entry->count_offset);
    qsort(*times, *count, sizeof **times, rising);
}

void cvr_choose_profile_times(cvr_breakdown *breakdown, double last_payment)
{
    enum { MOST_TIMES = 24, GRAINS = 365 * 12 };
    static const int steps[] = {12, 7 * 12, 365, 3 * 365, 6 * 365, GRAINS, 2 * GRAINS, 5 * GRAINS};
    if (!breakdown->profile_times || breakdown->profile_count > 0)
        return;
    const int *step = steps;
    while (step + 1 < steps + CVR_COUNT(steps) && last_payment * GRAINS > MOST_TIMES * *step)
        step++;
    for (int i = 1; i == 1 || (double)(i * *step) / GRAINS <= last_payment; i++)
        breakdown->profile_times[breakdown->profile_count++] = (double)(i * *step) / GRAINS;
}

static void read_setting(const cvr_row *row, size_t field, const setting *entry)
{
    void *kept = member(&row->reader->input->book, entry->offset);
    if (entry->kept_as == LIST)
        read_list(row->reader, entry, row->cells[field]);
    else if (entry->kept_as == TIMES)
        read_times(row, field, entry, kept);
    else if (entry->kept_as == SEED)
        read_seed(row->reader, entry, row->cells[field], kept);
    else if (entry->field.kind == CVR_TEXT)
        read_word(row, field, entry, kept);
    else
        read_number(row->reader, entry, row->cells[field], kept);
}

static void read_section(cvr_reader *reader, const char *name, const cvr_node *node, bool is_case)
{
    const setting *entries[CVR_COUNT(settings)];
    cvr_field fields[CVR_COUNT(settings)];
    cvr_schema schema = {name, fields, .section_of = is_case ? cvr_section_of_setting : NULL};
    for (size_t i = 0; i < CVR_COUNT(settings); i++)
        if (strcmp(settings[i].section, name) == 0 && (is_case || is_in_request(&settings[i]))) {
            entries[schema.count] = &settings[i];
            fields[schema.count++] = settings[i].field;
        }
    cvr_row row;
    cvr_row_open(&row, reader, &schema, node);
    for (size_t i = 0; i < schema.count; i++)
        if (row.cells[i])
            read_setting(&row, i, entries[i]);
}

/* Of two settings that clash, an override is the likelier to be at fault. */
static const cvr_node *culprit(const cvr_node *method, const char *key, const char *other_key)
{
    const cvr_node *other = cvr_node_find(method, other_key);
    return other && other->line == 0 ? other : cvr_node_find(method, key);
}

static void check_together(cvr_reader *reader, const cvr_node *method)
{
    const cvr_case *book = &reader->input->book;
    const cvr_request *request = &book->request;
    if (request->start_level > request->max_level)
        cvr_report(reader, culprit(method, "start_level", "max_level"),
                   "start_level %" PRId64 " is above max_level %" PRId64, request->start_level,
                   request->max_level);
    if (request->estimator == CVR_ESTIMATOR_SMOOTHED && !book->sampling.change_of_measure)
        cvr_report(reader, culprit(method, "change_of_measure", "estimator"),
                   "the smoothed estimator needs change_of_measure; turn that on, or use adaptive");
}

static void write_number(const setting *entry, double value, char *text, size_t size)
{
    if (entry->unset_word && value == entry->unset_value)
        cvr_append(text, size, "%s", entry->unset_word);
    else if (entry->field.kind == CVR_TIME)
        cvr_append(text, size, "%s", cvr_time_text(value).text);
    else
        cvr_append(text, size, "%s", cvr_number_text(value).text);
}

static void write_list(cvr_case *book, const setting *entry, char *text, size_t size)
{
    const double *values = list_of(book, entry);
    const size_t *count = member(book, entry->count_offset);
    cvr_append(text, size, "[");
    for (size_t i = 0; i < *count; i++) {
        cvr_append(text, size, "%s", i ? ", " : "");
        write_number(entry, values[i], text, size);
    }
    cvr_append(text, size, "]");
}

static void write_value(cvr_case *book, const setting *entry, char *text, size_t size)
{
    const void *kept = member(book, entry->offset);
    switch (entry->kept_as) {
    case REAL:
        write_number(entry, *(const double *)kept, text, size);
        break;
    case INTEGER:
        write_number(entry, (double)*(const int64_t *)kept, text, size);
        break;
    case SEED:
        cvr_append(text, size, "%" PRIu64, *(const uint64_t *)kept);
        break;
    case SWITCH:
        cvr_append(text, size, "%s", *(const bool *)kept ? "true" : "false");
        break;
    case CHOICE:
        cvr_append(text, size, "%s", choice_word(*(const cvr_choice *)kept));
        break;
    case WORD:
        cvr_append(text, size, "%s", entry->words(*(const unsigned *)kept));
        break;
    case TIMES:
        if (book->breakdown.profile_count > 0)
            write_list(book, entry, text, size);
        else
            cvr_append(text, size, "%s", list_of(book, entry) ? "true" : "false");
        break;
    case LIST:
        write_list(book, entry, text, size);
        break;
    }
}

static void list_settings(cvr_input *input, bool is_case)
{
    input->settings = CVR_NEW(&input->arena, cvr_setting, CVR_COUNT(settings));
    for (size_t i = 0; input->settings && i < CVR_COUNT(settings); i++) {
        const setting *entry = &settings[i];
        if (!is_case && !is_in_request(entry))
            continue;
        char key[64] = "";
        char value[CVR_MAX_PROFILE_TIMES * sizeof(cvr_numeral)] = "";
        cvr_append(key, sizeof key, "%s.%s", entry->section, entry->field.key);
        write_value(&input->book, entry, value, sizeof value);
        input->settings[input->setting_count++] =
            (cvr_setting){cvr_arena_string(&input->arena, key),
                          cvr_arena_string(&input->arena, value), entry->may_change};
    }
}

void cvr_read_settings(cvr_reader *reader, const cvr_node *risk, const cvr_node *method,
                       bool is_case)
{
    cvr_case *book = &reader->input->book;
    book->request = cvr_request_defaults();
    for (size_t i = 0; i < CVR_COUNT(settings); i++)
        if (settings[i].kept_as == SWITCH && !is_in_request(&settings[i]))
            *(bool *)member(book, settings[i].offset) = true;
    book->breakdown = (cvr_breakdown){.contributions = true, .pfe_confidence = 0.95};

    read_section(reader, "risk", risk, is_case);
    size_t mistakes_before = reader->mistake_count;
    read_section(reader, "method", method, is_case);
    if (method && reader->mistake_count == mistakes_before)
        check_together(reader, method);
    list_settings(reader->input, is_case);
}

const char *cvr_setting_value(const cvr_input *input, const char *key)
{
    for (size_t i = 0; i < input->setting_count; i++)
        if (strcmp(input->settings[i].key, key) == 0)
            return input->settings[i].value;
    return NULL;
}
