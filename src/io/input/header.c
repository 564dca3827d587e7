#include "io/input/header.h"

#include <ctype.h>
#include <string.h>

/* Units that change no value. */
static const char PLAIN_UNITS[] = "decimal fraction units contracts shares $ € £ ¥ usd eur gbp jpy "
                                  "chf cad aud nzd cny hkd sgd sek nok dkk";

static bool read_date_format(const char *text, cvr_column *column)
{
    if (cvr_is_one_of(text, "ddmmyyyy ddmmyy dmy"))
        column->origin.date_order = CVR_ORDER_DAY_FIRST;
    else if (cvr_is_one_of(text, "mmddyyyy mmddyy mdy"))
        column->origin.date_order = CVR_ORDER_MONTH_FIRST;
    return column->origin.date_order != CVR_ORDER_UNKNOWN || cvr_is_one_of(text, "date yyyymmdd");
}

/* Whether the folded text that follows a key is a unit which suits its field. */
static bool read_unit(const char *text, cvr_column *column)
{
    cvr_field_kind kind = column->field->kind;
    text += strncmp(text, "in", 2) == 0 && text[2] ? 2 : 0;
    cvr_unit unit = cvr_unit_named(text);
    if (unit != CVR_UNIT_UNKNOWN) {
        column->origin.style.unit = unit;
        return cvr_unit_suits(unit, kind);
    }
    column->by_synonym = true; /* "Quantity units" may be a column of units */
    if (kind == CVR_TIME)
        return read_date_format(text, column);
    return kind != CVR_TEXT && cvr_is_one_of(text, PLAIN_UNITS);
}

/* Takes the longest tenor that starts the text, and returns what follows it. */
static const char *take_tenor(const char *text, cvr_column *column)
{
    if (!(column->field->flags & CVR_CURVE) || !isdigit((unsigned char)*text))
        return text;
    for (size_t length = strnlen(text, sizeof column->tenor - 1); length > 0; length--) {
        memcpy(column->tenor, text, length);
        column->tenor[length] = '\0';
        cvr_number tenor = cvr_number_parse(column->tenor, (cvr_number_style){.decimal_mark = '.'});
        if (tenor.status == CVR_NUMBER_OK && cvr_unit_is_time(tenor.unit))
            return text + length;
    }
    column->tenor[0] = '\0';
    return text;
}

/* A heading is a spelling of the key, with any tenor before or after it, and then any unit. */
static bool spells(const char *folded, const char *spelling, cvr_column *column)
{
    cvr_column trial = *column;
    const char *rest = take_tenor(folded, &trial);
    if (strncmp(rest, spelling, strlen(spelling)) != 0)
        return false;
    rest += strlen(spelling);
    if (!read_unit(trial.tenor[0] ? rest : take_tenor(rest, &trial), &trial))
        return false;
    *column = trial;
    return true;
}

static cvr_column match(const cvr_schema *schema, const char *heading)
{
    cvr_folded folded = cvr_fold(heading);
    for (size_t i = 0; i < schema->count; i++) {
        cvr_column column = {.field = &schema->fields[i]};
        if (!isalpha((unsigned char)folded.text[0]) && !(column.field->flags & CVR_CURVE))
            continue;
        if (spells(folded.text, cvr_fold(column.field->key).text, &column))
            return column;
        column.by_synonym = true;
        cvr_folded word;
        for (const char *rest = cvr_next_word(column.field->synonyms, &word); rest;
             rest = cvr_next_word(rest, &word))
            if (spells(folded.text, word.text, &column))
                return column;
    }
    return (cvr_column){0};
}

static cvr_column read_heading(const cvr_schema *schema, const cvr_node *heading)
{
    cvr_column column = match(schema, heading->text);
    size_t bracket = strcspn(heading->text, "([");
    if (!column.field && heading->text[bracket] && bracket < CVR_LONGEST_NAME) {
        char before[CVR_LONGEST_NAME] = "";
        memcpy(before, heading->text, bracket);
        column = match(schema, before);
        column.unit_unknown = column.field && column.field->kind != CVR_TEXT;
    }
    column.heading = column.origin.heading = heading;
    column.origin.name = heading->origin->name;
    return column;
}

size_t cvr_header_score(const cvr_schema *schema, const cvr_node *row)
{
    uint64_t named = 0;
    bool names_required = false; /* a row of data may hold an optional key, such as INDEX */
    for (const cvr_node *cell = row->first; cell; cell = cell->next) {
        const cvr_field *field = cell->kind == CVR_SCALAR ? read_heading(schema, cell).field : NULL;
        names_required |= field && field->flags & CVR_REQUIRED;
        if (field)
            named |= (uint64_t)1 << (field - schema->fields);
    }
    return names_required ? (size_t)__builtin_popcountll(named) : 0;
}

static bool is_doubtful(const cvr_column *column)
{
    return column->by_synonym || column->unit_unknown;
}

/* Of two columns for one thing, the one headed by the key itself is meant. */
static void settle_rivals(cvr_reader *reader, cvr_header *header, cvr_column *column)
{
    for (cvr_column *other = header->columns; column->field && other < column; other++) {
        if (other->field != column->field || strcmp(other->tenor, column->tenor) != 0)
            continue;
        if (is_doubtful(other) == is_doubtful(column))
            cvr_report(reader, header->row, "the columns '%.60s' and '%.60s' both give %s",
                       other->heading->text, column->heading->text, column->field->key);
        (is_doubtful(column) ? column : other)->field = NULL;
    }
}

static bool is_misspelling(const char *heading, const char *key)
{
    size_t length = strlen(key);
    return length >= 5 && cvr_edit_distance(heading, key) <= (length >= 10 ? 2U : 1U);
}

/* A misspelt heading is refused even for an optional field: ignoring it would change the result. */
static void check_has_column(cvr_reader *reader, const cvr_header *header, const cvr_field *field)
{
    for (size_t i = 0; i < header->count; i++)
        if (header->columns[i].field == field)
            return;
    for (size_t i = 0; i < header->count; i++) {
        const char *heading = header->columns[i].heading->text;
        if (!header->columns[i].field && is_misspelling(heading, field->key)) {
            cvr_report(reader, header->row,
                       "unknown column '%.60s'; did you mean '%s'? If not, give it another name",
                       heading, field->key);
            return;
        }
    }
    if (field->flags & CVR_REQUIRED)
        cvr_report(reader, header->row, "the header has no column for %s", field->key);
}

static void note_columns(cvr_reader *reader, const cvr_header *header)
{
    char units[512] = "";
    char unused[512] = "";
    for (size_t i = 0; i < header->count; i++) {
        const cvr_column *column = &header->columns[i];
        cvr_unit unit = column->origin.style.unit;
        if (!column->field && column->heading->kind == CVR_SCALAR)
            cvr_append(unused, sizeof unused, "%s%.60s", *unused ? ", " : "",
                       column->heading->text);
        else if (column->field && unit != CVR_UNIT_NONE)
            cvr_append(units, sizeof units, "%s%s%s%s in %s", *units ? ", " : "",
                       column->field->key, *column->tenor ? " " : "", column->tenor,
                       cvr_unit_name(unit));
    }
    if (*units)
        cvr_note(reader, "%s: units read: %s", header->row->origin->name, units);
    if (*unused)
        cvr_note(reader, "%s: unused columns: %s", header->row->origin->name, unused);
}

bool cvr_header_read(cvr_reader *reader, const cvr_schema *schema, const cvr_node *row,
                     cvr_header *header)
{
    size_t mistakes_before = reader->mistake_count;
    *header = (cvr_header){.row = row};
    header->columns = CVR_NEW(&reader->scratch, cvr_column, cvr_node_count(row));
    if (!header->columns)
        return false;
    for (const cvr_node *heading = row->first; heading; heading = heading->next) {
        cvr_column *column = &header->columns[header->count++];
        *column = read_heading(schema, heading);
        settle_rivals(reader, header, column);
        if (heading->kind == CVR_SCALAR)
            header->named_count = header->count;
    }
    for (size_t i = 0; i < header->count; i++)
        if (header->columns[i].field && header->columns[i].unit_unknown)
            cvr_report(reader, row,
                       "the unit in the heading '%.60s' is not one that %s can have; give plain "
                       "values, and remove it",
                       header->columns[i].heading->text, header->columns[i].field->key);
    for (size_t i = 0; i < schema->count; i++)
        check_has_column(reader, header, &schema->fields[i]);
    note_columns(reader, header);
    return reader->mistake_count == mistakes_before;
}
