#include "io/input/position.h"

#include "io/input/wording.h"

#include <math.h>
#include <string.h>

static const char *side_word(size_t index)
{
    static const char *const words[] = {"long", "short", NULL};
    return words[index];
}

/* The side of an amount whose own sign is given. */
static double read_side(const cvr_row *row, double sign)
{
    const cvr_node *cell = row->cells[TRADE_SIDE];
    if (cell && cell->origin->match == CVR_BY_GUESS) {
        if (sign != 0 && strcmp(cell->text, sign < 0 ? "long" : "short") == 0)
            cvr_report(row->reader, cell,
                       "the column '%.60s' says %s; name it 'side' to use it, or remove it",
                       cell->origin->heading->text, cell->text);
        return sign;
    }
    size_t side = cvr_row_word(row, TRADE_SIDE, side_word, CVR_NOT_FOUND);
    if (sign < 0 && side == 0 && cell && !cell->is_default)
        cvr_report(row->reader, cell,
                   "a negative amount that is long is ambiguous; remove the sign, or the side");
    return side == 1 && sign > 0 ? -1 : sign;
}

double cvr_row_side(const cvr_row *row)
{
    return read_side(row, 1);
}

double cvr_checked_size(const cvr_row *row, size_t field, double amount)
{
    const double SMALLEST = 1e-30;
    const cvr_field *entry = &row->schema->fields[field];
    if (amount != 0 && (fabs(amount) < SMALLEST || fabs(amount) > entry->highest))
        cvr_report(row->reader, row->cells[field],
                   "%s %g is out of range: its size must be 0, or from %g to %g", entry->key,
                   amount, SMALLEST, entry->highest);
    return amount;
}

double cvr_row_signed(const cvr_row *row, size_t field)
{
    double amount = cvr_row_number(row, field, NAN) * cvr_row_number(row, TRADE_MULTIPLIER, 1);
    return fabs(cvr_checked_size(row, field, amount)) * read_side(row, (amount > 0) - (amount < 0));
}

/* Among the rows that have this amount. With only the shorts marked, a blank is probably long. */
static void check_blanks(cvr_reader *reader, cvr_table table, const char *key, bool may_refuse)
{
    const cvr_node *blank = NULL;
    const cvr_node *sided = NULL;
    bool says_long = false;
    for (const cvr_node *row = table.first; row; row = row->next) {
        const cvr_node *amount = cvr_node_find(row, key);
        if (!amount || !amount->origin->heading || (!may_refuse && cvr_node_find(row, "quantity")))
            continue;
        const cvr_node *side = cvr_node_find(row, "side");
        const char *word = side && !says_long ? cvr_our_word(TRADE_SIDE, side->text) : "";
        if (!side && !blank && cvr_number_parse(amount->text, amount->origin->style).value > 0)
            blank = row;
        if (side && cvr_is_one_of(word, "long short") && side->origin->heading &&
            side->origin->match != CVR_BY_GUESS) {
            sided = side;
            says_long = strcmp(word, "long") == 0;
        }
    }
    if (blank && sided)
        cvr_hint_place((says_long && may_refuse ? cvr_report : cvr_warn)(
                           reader, blank, "the row has no side; write long if it is long"),
                       ", as there is a side on ", sided);
}

void cvr_check_blank_sides(cvr_reader *reader, cvr_table table)
{
    if (!table.defaults || cvr_row_has(table.defaults, TRADE_SIDE))
        return;
    check_blanks(reader, table, "quantity", true);
    check_blanks(reader, table, "notional", false);
}
