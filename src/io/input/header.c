#include "io/input/header.h"

#include "io/input/grid.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Units that change no value. */
static const char PLAIN_UNITS[] = "decimal fraction units contracts shares";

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
    if (column->origin.match == CVR_BY_KEY)
        column->origin.match = CVR_BY_SYNONYM; /* "Quantity units" may be a column of units */
    if (kind == CVR_TIME)
        return read_date_format(text, column);
    column->origin.style.currency = cvr_mark_of(text, strlen(text));
    return kind != CVR_TEXT &&
           (*column->origin.style.currency.text || cvr_is_one_of(text, PLAIN_UNITS));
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

static bool starts_a_word(char letter, const char *words)
{
    for (const char *at = words && letter ? strchr(words, letter) : NULL; at;
         at = strchr(at + 1, letter))
        if (at == words || at[-1] == ' ')
            return true;
    return false;
}

/* The heading's best reading as this field, if it has one. */
static bool match_field(const char *folded, cvr_column *column)
{
    bool has_tenor = isdigit((unsigned char)*folded) && column->field->flags & CVR_CURVE;
    if (!has_tenor && *folded != *column->field->key &&
        !starts_a_word(*folded, column->field->synonyms))
        return false;
    if (spells(folded, cvr_fold(column->field->key).text, column))
        return true;
    column->origin.match = CVR_BY_SYNONYM;
    cvr_folded word;
    for (const char *rest = column->field->synonyms; (rest = cvr_next_word(rest, &word));) {
        column->preference += column->origin.match == CVR_BY_LOOSE_SYNONYM;
        if (word.text[0] == '|')
            column->origin.match = CVR_BY_LOOSE_SYNONYM;
        else if ((has_tenor || *word.text == *folded) && spells(folded, word.text, column))
            return true;
    }
    return false;
}

/* A loose synonym of a number counts only above numbers: Position may hold 500, or Short. */
static cvr_column match(const cvr_schema *schema, const char *heading, bool has_number)
{
    cvr_folded folded = cvr_fold(heading);
    cvr_column best = {.field = cvr_first_curve(schema), .origin.match = CVR_BY_LOOSE_SYNONYM};
    if (!best.field || !has_number || !spells(folded.text, "", &best) || !*best.tenor)
        best = (cvr_column){0};
    for (size_t i = 0; i < schema->count; i++) {
        cvr_column column = {.field = &schema->fields[i]};
        if (!match_field(folded.text, &column) ||
            (best.field && best.origin.match <= column.origin.match))
            continue;
        if (column.origin.match < CVR_BY_LOOSE_SYNONYM || column.field->kind == CVR_TEXT ||
            has_number)
            best = column;
    }
    return best;
}

static cvr_column read_heading(const cvr_schema *schema, const char *text, bool has_number)
{
    cvr_column column = match(schema, text, has_number);
    size_t bracket = strcspn(text, "([");
    if (!column.field && text[bracket] && bracket < CVR_LONGEST_NAME) {
        char before[CVR_LONGEST_NAME] = "";
        memcpy(before, text, bracket);
        column = match(schema, before, has_number);
        column.origin.unit_unknown = column.field && column.field->kind != CVR_TEXT;
        if (column.origin.unit_unknown && column.origin.match == CVR_BY_KEY)
            column.origin.match = CVR_BY_SYNONYM;
    }
    return column;
}

static bool has_letter(const char *text)
{
    while (*text && !isalpha((unsigned char)*text))
        text++;
    return *text;
}

size_t cvr_header_score(const cvr_schema *schema, const cvr_node *row)
{
    uint64_t named = 0;
    for (const cvr_node *cell = row->first; cell; cell = cell->next) {
        if (!has_letter(cell->text))
            continue;
        const cvr_field *field = read_heading(schema, cell->text, true).field;
        if (field)
            named |= (uint64_t)1 << (field - schema->fields);
    }
    return (size_t)__builtin_popcountll(named);
}

cvr_column *cvr_column_above(const cvr_header *header, const cvr_node *cell)
{
    return cell->column < header->count ? &header->columns[cell->column] : NULL;
}

const cvr_column *cvr_column_for(const cvr_header *header, const cvr_field *field)
{
    const cvr_column *best = NULL;
    for (const cvr_column *next = header->columns; next < header->columns + header->count; next++)
        if (next->field == field && (!best || next->origin.match < best->origin.match))
            best = next;
    return best;
}

static int by_line(const void *line, const void *cell)
{
    return CVR_ORDER(*(const uint32_t *)line, (*(const cvr_node *const *)cell)->line);
}

const cvr_node *cvr_cell_on_line(const cvr_column *column, uint32_t line)
{
    const cvr_node *const *found =
        bsearch(&line, column->cells, column->cell_count, sizeof(const cvr_node *), by_line);
    return found ? *found : NULL;
}

typedef struct {
    const char *first, *second;
} text_pair;

static int by_texts(const void *left, const void *right)
{
    const text_pair *a = left;
    const text_pair *b = right;
    int order = strcasecmp(a->first, b->first);
    return order ? order : strcasecmp(a->second, b->second);
}

size_t cvr_count_distinct(cvr_arena *arena, const cvr_column *column, const cvr_column *second)
{
    text_pair *pairs = CVR_NEW(arena, text_pair, column->cell_count);
    if (!pairs)
        return 0;
    for (size_t i = 0; i < column->cell_count; i++) {
        const cvr_node *other = second ? cvr_cell_on_line(second, column->cells[i]->line) : NULL;
        pairs[i] = (text_pair){column->cells[i]->text, other ? other->text : ""};
    }
    qsort(pairs, column->cell_count, sizeof *pairs, by_texts);
    size_t count = 0;
    for (size_t i = 0; i < column->cell_count; i++)
        count += i == 0 || by_texts(&pairs[i - 1], &pairs[i]) != 0;
    return count;
}

bool cvr_is_figure(const cvr_node *cell)
{
    return cvr_is_numeric(cell) ||
           cvr_date_parse(cell->text, CVR_ORDER_UNKNOWN).status != CVR_DATE_NONE;
}

/* Gives up on a column, such as one of ids, whose digits are time and again no number. */
static void find_numbers(const cvr_header *header)
{
    enum { MOST_TRIED = 100 };
    for (const cvr_node *row = header->row->next; row; row = row->next)
        for (const cvr_node *cell = row->first; cell; cell = cell->next) {
            cvr_column *column = cvr_column_above(header, cell);
            if (column && !column->has_number && column->cell_count < MOST_TRIED &&
                strpbrk(cell->text, "0123456789")) {
                column->cell_count++;
                column->has_number = cell->text[0] == '{' || cvr_is_figure(cell);
            }
        }
}

bool cvr_header_read(cvr_reader *reader, const cvr_schema *schema, const cvr_node *row,
                     cvr_header *header)
{
    *header = (cvr_header){.schema = schema, .row = row, .count = row->column};
    header->columns = CVR_NEW(&reader->scratch, cvr_column, header->count);
    cvr_node *unnamed = cvr_node_new(reader, CVR_EMPTY, row->origin, row->line);
    if (!header->columns || !unnamed)
        return false;
    find_numbers(header);
    for (size_t i = 0; i < header->count; i++) {
        const cvr_node *heading = cvr_cell_at(row, i);
        cvr_column *column = &header->columns[i];
        bool has_number = column->has_number;
        /* numpy writes its header as a comment. */
        const char *text = heading->text + (i == 0 && heading->text[0] == '#');
        *column = read_heading(schema, text, has_number);
        column->has_number = has_number;
        column->origin.name = row->origin->name;
        column->origin.heading = heading->kind == CVR_SCALAR ? heading : unnamed;
        header->named_count = heading->kind == CVR_SCALAR ? i + 1 : header->named_count;
    }
    return true;
}
