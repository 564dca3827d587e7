#include "io/input/columns.h"

#include "io/input/clues.h"

#include <string.h>
#include <strings.h>

static const char *heading_of(const cvr_column *column)
{
    return column->origin.heading->text;
}

static void gather(const cvr_header *header, const cvr_node *rows)
{
    for (const cvr_node *row = rows->first; row; row = row->next)
        for (const cvr_node *cell = row->first; cell && row->kind == CVR_LIST; cell = cell->next) {
            cvr_column *column = cvr_column_above(header, cell);
            if (!column || cvr_is_placeholder(cell->text))
                continue;
            if (column->cells)
                column->cells[column->cell_count] = cell;
            column->cell_count++;
        }
}

/* Once to count, and once to fill. */
static bool index_cells(cvr_arena *arena, const cvr_header *header, const cvr_node *rows)
{
    gather(header, rows);
    for (cvr_column *column = header->columns; column < header->columns + header->count; column++) {
        column->cells = CVR_NEW(arena, const cvr_node *, column->cell_count);
        column->cell_count = 0;
    }
    if (!arena->failed)
        gather(header, rows);
    return !arena->failed;
}

/* Whether no row has one value in this column and another in that. */
static bool agrees(const cvr_column *column, const cvr_column *other)
{
    for (size_t i = 0; i < column->cell_count; i++) {
        const cvr_node *twin = cvr_cell_on_line(other, column->cells[i]->line);
        if (twin && strcasecmp(twin->text, column->cells[i]->text) != 0)
            return false;
    }
    return true;
}

static int compare_claims(const cvr_column *left, const cvr_column *right)
{
    if (left->origin.match != right->origin.match)
        return left->origin.match < right->origin.match ? -1 : 1;
    return CVR_ORDER(left->preference, right->preference);
}

/* Two shares of one firm have one name, and two tickers. */
static int compare_as_names(cvr_arena *arena, const cvr_column *left, const cvr_column *right,
                            int order)
{
    const cvr_column *winner = order < 0 ? left : right;
    const cvr_column *loser = order < 0 ? right : left;
    if (order == 0 && left->origin.match == CVR_BY_SYNONYM)
        return 1;
    bool is_better =
        loser->origin.match <= CVR_BY_SYNONYM &&
        cvr_count_distinct(arena, loser, NULL) > cvr_count_distinct(arena, winner, NULL);
    return is_better ? -order : order;
}

/* Of two columns for one thing, the one whose heading is nearer to the key is meant. A loose one
 * that never contradicts it stays, to fill its gaps. */
static void settle_rivals(cvr_reader *reader, const cvr_header *header, cvr_column *column)
{
    for (cvr_column *other = header->columns; column->field && other < column; other++) {
        if (other->field != column->field || strcmp(other->tenor, column->tenor) != 0)
            continue;
        int order = compare_claims(column, other);
        if (column->field == header->schema->fields)
            order = compare_as_names(&reader->scratch, column, other, order);
        cvr_column *loser = order < 0 ? other : column;
        bool loose = loser->origin.match >= CVR_BY_LOOSE_SYNONYM;
        if (loose && agrees(loser, order < 0 ? column : other)) {
            if (loser == column)
                return;
            continue;
        }
        if (order == 0 && loser->origin.match != CVR_BY_GUESS)
            cvr_report(reader, header->row, "the columns '%.60s' and '%.60s' both give %s",
                       heading_of(other), heading_of(column), column->field->key);
        loser->origin.labels = loser->field == header->schema->fields;
        loser->field = NULL;
    }
}

/* Beside columns that are headed by the curve's key, a bare tenor or Mid may be of something else.
 */
static void settle_curve(cvr_reader *reader, const cvr_header *header)
{
    const cvr_field *curve = cvr_first_curve(header->schema);
    const cvr_column *keyed = curve ? cvr_column_for(header, curve) : NULL;
    if (!keyed || keyed->origin.match >= CVR_BY_LOOSE_SYNONYM || keyed->cell_count == 0)
        return;
    for (cvr_column *column = header->columns; column < header->columns + header->count; column++) {
        if (column->field != curve || column->origin.match != CVR_BY_LOOSE_SYNONYM)
            continue;
        column->field = NULL;
        if (*column->tenor)
            cvr_hint(cvr_warn(reader, header->row, "columns headed by a tenor are not used"),
                     ", since '%.60s' gives the %s; head them as in %s_%s to use them",
                     heading_of(keyed), curve->key, curve->key, column->tenor);
    }
}

/* A misspelt heading is refused even for an optional field: ignoring it would change the result. */
static void check_spelling(cvr_reader *reader, const cvr_header *header, const cvr_field *field)
{
    char nearly[64] = "";
    cvr_append(nearly, sizeof nearly, "~%s", cvr_fold(field->key).text);
    if (strlen(field->key) < 5 || field->flags & CVR_QUIET || cvr_column_for(header, field))
        return;
    for (size_t i = 0; i < header->count; i++) {
        const char *heading = heading_of(&header->columns[i]);
        if (!header->columns[i].field && cvr_is_like(heading, nearly))
            cvr_report(reader, header->row,
                       "unknown column '%.60s'; did you mean '%s'? If not, give it another name",
                       heading, field->key);
    }
}

static void note_columns(cvr_reader *reader, const cvr_header *header)
{
    enum { UNITS, LOOSE, UNUSED, NOTES };
    static const char *const titles[NOTES] = {"units read", "columns read", "unused columns"};
    char notes[NOTES][512] = {""};
    for (size_t i = 0; i < header->count; i++) {
        const cvr_column *column = &header->columns[i];
        const cvr_origin *origin = &column->origin;
        if (origin->labels && cvr_is_one_of(header->schema->fields->key, "name")) {
            cvr_append(notes[LOOSE], sizeof *notes, ", %.60s as another name", heading_of(column));
            continue;
        }
        if (!column->field || origin->match == CVR_BY_GUESS) {
            if (*heading_of(column))
                cvr_append(notes[UNUSED], sizeof *notes, ", %.60s", heading_of(column));
            continue;
        }
        if (origin->match == CVR_BY_LOOSE_SYNONYM)
            cvr_append(notes[LOOSE], sizeof *notes, ", %.60s as %s", heading_of(column),
                       column->field->key);
        if (origin->style.unit != CVR_UNIT_NONE)
            cvr_append(notes[UNITS], sizeof *notes, ", %s%s%s in %s", column->field->key,
                       *column->tenor ? " " : "", column->tenor, cvr_unit_name(origin->style.unit));
    }
    for (size_t i = 0; i < NOTES; i++)
        if (*notes[i])
            cvr_note(reader, "%s: %s: %s", header->row->origin->name, titles[i], notes[i] + 2);
}

bool cvr_settle_columns(cvr_reader *reader, const cvr_header *header, const cvr_node *rows)
{
    size_t mistakes_before = reader->mistake_count;
    if (!index_cells(&reader->scratch, header, rows))
        return false;
    for (size_t i = 0; i < header->count; i++) {
        cvr_recognise_column(reader, header, &header->columns[i]);
        settle_rivals(reader, header, &header->columns[i]);
    }
    settle_curve(reader, header);
    for (size_t i = 0; i < header->schema->count; i++)
        check_spelling(reader, header, &header->schema->fields[i]);
    for (size_t i = 0; i < header->count && reader->mistake_count == mistakes_before; i++)
        if (!header->columns[i].field)
            cvr_check_unused_column(reader, header, &header->columns[i]);
    note_columns(reader, header);
    return reader->mistake_count == mistakes_before;
}
