#include "io/input/field.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static uint64_t bit(size_t field)
{
    return (uint64_t)1 << field;
}

size_t cvr_field_index(const cvr_schema *schema, const char *key)
{
    for (size_t i = 0; i < schema->count; i++)
        if (schema->fields[i].key == key) /* as in a CSV row */
            return i;
    for (size_t i = 0; i < schema->count; i++)
        if (cvr_folds_alike(schema->fields[i].key, key))
            return i;
    return CVR_NOT_FOUND;
}

const cvr_field *cvr_first_curve(const cvr_schema *schema)
{
    for (size_t i = 0; i < schema->count; i++)
        if (schema->fields[i].flags & CVR_CURVE)
            return &schema->fields[i];
    return NULL;
}

static size_t find_field(const cvr_schema *schema, const char *key)
{
    size_t field = cvr_field_index(schema, key);
    return field != CVR_NOT_FOUND && schema->fields[field].flags & CVR_TENOR ? CVR_NOT_FOUND
                                                                             : field;
}

static size_t nearest_field(const cvr_schema *schema, cvr_guess *guess)
{
    size_t nearest = CVR_NOT_FOUND;
    for (size_t i = 0; i < schema->count; i++) {
        if (cvr_is_one_of(guess->typed, schema->fields[i].synonyms)) {
            guess->nearest = schema->fields[i].key;
            return i;
        }
        if (cvr_guess_try(guess, schema->fields[i].key))
            nearest = i;
    }
    return nearest;
}

static void excuse_absent_fields(cvr_row *row)
{
    for (size_t i = 0; i < row->schema->count; i++)
        if (!row->cells[i])
            row->mistaken |= bit(i);
}

/* The field that the key was meant for is not also reported as missing. */
static void report_unknown_key(cvr_row *row, const cvr_node *child)
{
    const cvr_schema *schema = row->schema;
    cvr_mistake *mistake =
        cvr_report(row->reader, child, "unknown key '%.60s' in %s", child->key, schema->what);
    if (!mistake) {
        excuse_absent_fields(row);
        return;
    }
    const char *section = schema->section_of ? schema->section_of(child->key) : NULL;
    cvr_guess guess = {.typed = child->key};
    size_t nearest = nearest_field(schema, &guess);
    if (section) {
        cvr_hint(mistake, "; it belongs under %s", section);
    } else if (nearest != CVR_NOT_FOUND) {
        cvr_hint_guess(mistake, &guess);
        row->mistaken |= row->cells[nearest] ? 0 : bit(nearest);
    } else if (child->kind == CVR_EMPTY && isdigit((unsigned char)child->key[0])) {
        cvr_hint(mistake, "; a comma ends a value, so write numbers like 1234.5");
    } else {
        excuse_absent_fields(row);
        for (size_t i = 0; i < schema->count; i++)
            if (!(schema->fields[i].flags & CVR_TENOR))
                cvr_hint(mistake, "%s%s", i ? ", " : "; the keys are ", schema->fields[i].key);
    }
}

static void match_keys(cvr_row *row)
{
    const cvr_schema *schema = row->schema;
    bool has_unknown = false;
    for (cvr_node *child = row->node->first; child; child = child->next) {
        if (child->spare)
            continue;
        size_t field = find_field(schema, child->key);
        if (field == CVR_NOT_FOUND)
            has_unknown = true;
        else if (!row->cells[field])
            row->cells[field] = child;
        else if (!child->merged)
            cvr_hint_place(
                cvr_report(row->reader, child, "the key '%.60s' is repeated", child->key),
                "; it is also on ", row->cells[field]);
    }
    for (const cvr_node *child = row->node->first; has_unknown && child; child = child->next)
        if (!child->spare && find_field(schema, child->key) == CVR_NOT_FOUND)
            report_unknown_key(row, child);
}

static void match_positions(cvr_row *row)
{
    size_t field = 0;
    for (cvr_node *child = row->node->first; child; child = child->next)
        row->cells[field++] = child;
}

static void report_shape(cvr_row *row)
{
    const cvr_schema *schema = row->schema;
    cvr_mistake *mistake = cvr_report(row->reader, row->node, "%s must be ", schema->what);
    if (!schema->positional)
        cvr_hint(mistake, "keys with values, such as '%s: ...'", schema->fields[0].key);
    for (size_t i = 0; schema->positional && i < schema->count; i++)
        cvr_hint(mistake, "%s%s%s", i ? ", " : "[", schema->fields[i].key,
                 i + 1 == schema->count ? "]" : "");
    excuse_absent_fields(row);
}

void cvr_hint_defaults(cvr_mistake *mistake, const cvr_schema *schema, size_t field)
{
    if (schema->table && !schema->positional && schema->fields[field].kind == CVR_FRACTION)
        cvr_hint(mistake, "; to give one to all rows, write 'defaults: {%s: {%s: ...}}'",
                 schema->table, schema->fields[field].key);
}

static void report_missing(cvr_row *row, const cvr_row *defaults)
{
    size_t missing[CVR_MAX_FIELDS];
    size_t count = 0;
    const cvr_node *place = row->node;
    for (size_t i = 0; i < row->schema->count; i++) {
        const cvr_node *cell = row->cells[i];
        if (cell && cell->kind == CVR_BROKEN)
            row->mistaken |= bit(i);
        if (cell && (cell->kind == CVR_EMPTY || cell->kind == CVR_BROKEN))
            row->cells[i] = NULL;
        if (defaults && !cvr_row_has(row, i)) {
            row->cells[i] = defaults->cells[i];
            row->mistaken |= defaults->mistaken & bit(i);
        }
        if (row->schema->fields[i].flags & CVR_REQUIRED && !cvr_row_has(row, i)) {
            row->mistaken |= bit(i);
            missing[count++] = i;
            place = cell ? cell : place;
        }
    }
    if (count == 0)
        return;
    char keys[256] = "";
    for (size_t i = 0; i < count; i++)
        cvr_append(keys, sizeof keys, "%s%s", cvr_joint(i, count, " and "),
                   row->schema->fields[missing[i]].key);
    cvr_hint_defaults(
        cvr_report(row->reader, place, "%s needs a value for %s", row->schema->what, keys),
        row->schema, missing[count - 1]);
}

void cvr_row_open(cvr_row *row, cvr_reader *reader, const cvr_schema *schema, const cvr_node *node)
{
    cvr_row_open_over(row, reader, schema, node, NULL);
}

void cvr_row_open_over(cvr_row *row, cvr_reader *reader, const cvr_schema *schema,
                       const cvr_node *node, const cvr_row *defaults)
{
    *row = (cvr_row){.reader = reader, .schema = schema, .node = node};
    if (!node)
        return;
    if (node->kind == CVR_MAP)
        match_keys(row);
    else if (schema->positional && node->kind == CVR_LIST && cvr_node_count(node) == schema->count)
        match_positions(row);
    else
        report_shape(row);
    report_missing(row, defaults);
}

bool cvr_row_is_mistaken(const cvr_row *row, size_t field)
{
    return row->mistaken & bit(field);
}

bool cvr_row_has(const cvr_row *row, size_t field)
{
    return row->cells[field] || cvr_row_is_mistaken(row, field);
}

void cvr_row_require(cvr_row *row, size_t field, const char *who)
{
    if (cvr_row_has(row, field))
        return;
    row->mistaken |= bit(field);
    cvr_report(row->reader, row->node, "%s needs a value for %s", who,
               row->schema->fields[field].key);
}

cvr_mistake *cvr_row_forbid(cvr_row *row, size_t field, const char *who)
{
    const cvr_node *cell = row->cells[field];
    const cvr_field *entry = &row->schema->fields[field];
    row->cells[field] = NULL;
    if (!cell || cell->is_default)
        return NULL;
    const cvr_origin *origin = cell->origin;
    if (origin->heading && (entry->flags & CVR_DESCRIBES || origin->match >= CVR_BY_LOOSE_SYNONYM ||
                            cvr_is_placeholder(cell->text)))
        return NULL;
    cvr_number number = cvr_number_parse(cell->text, origin->style);
    if (number.status != CVR_NUMBER_MALFORMED && number.value == 0)
        return NULL;
    return cvr_report(row->reader, cell, "%s has no %s; leave it out", who, entry->key);
}

double cvr_row_number(const cvr_row *row, size_t field, double if_absent)
{
    if (row->cells[field])
        return cvr_read_number(row->reader, &row->schema->fields[field], row->cells[field]);
    return cvr_row_is_mistaken(row, field) ? NAN : if_absent;
}

const char *cvr_row_name(const cvr_row *row, size_t field)
{
    const cvr_node *cell = row->cells[field];
    return cell ? cvr_read_text(row->reader, row->schema->fields[field].key, cell) : NULL;
}

size_t cvr_row_word(const cvr_row *row, size_t field, cvr_vocabulary *words, size_t if_absent)
{
    const char *text = cvr_row_name(row, field);
    if (!text)
        return cvr_row_has(row, field) ? CVR_NOT_FOUND : if_absent;
    size_t count = 0;
    for (; words(count); count++)
        if (cvr_folds_alike(words(count), text))
            return count;

    cvr_mistake *mistake = cvr_report(row->reader, row->cells[field], "%s '%.60s' is not ",
                                      row->schema->fields[field].key, text);
    cvr_guess guess = {.typed = text};
    for (size_t i = 0; mistake && i < count; i++) {
        cvr_hint(mistake, "%s%s", cvr_joint(i, count, " or "), words(i));
        cvr_guess_try(&guess, words(i));
    }
    cvr_hint_guess(mistake, &guess);
    return CVR_NOT_FOUND;
}

const char *cvr_switch_word(size_t index)
{
    static const char *const words[] = {"true", "false", "yes", "no", "on", "off", NULL};
    return words[index];
}

bool cvr_row_switch(const cvr_row *row, size_t field)
{
    const cvr_node *cell = row->cells[field];
    if (cell && cell->origin->heading && cell->text[0] != '-') {
        if (cvr_is_one_of(cell->text, "y t 1 1.0 twoway bilateral"))
            return true;
        if (cvr_is_one_of(cell->text, "n f 0 0.0 oneway unilateral"))
            return false;
    }
    return cvr_row_word(row, field, cvr_switch_word, 1) % 2 == 0;
}
