#include "io/input/denomination.h"

#include <string.h>
#include <strings.h>

static void check(cvr_reader *reader, const cvr_node *at, const char *mark, size_t currency)
{
    if (!*mark || currency == CVR_NOT_FOUND || reader->currencies_unknown)
        return;
    const char *name = reader->input->book.currencies[currency].name;
    const char *expected = name ? name : reader->sole_currency;
    if (!expected || cvr_same_currency(mark, expected)) {
        /* A code says more than a sign, such as $, that it shares with others. */
        if (!name && (!expected || (strcasecmp(mark, expected) != 0 &&
                                    cvr_is_one_of(mark, cvr_currency_codes)))) {
            reader->sole_currency = cvr_arena_string(&reader->input->arena, mark);
            reader->sole_currency_at = at;
        }
        return;
    }
    cvr_mistake *mistake =
        cvr_report(reader, at, "an amount in %.60s would be taken as %.60s", mark, expected);
    if (!name)
        cvr_hint_place(mistake, ", the currency on ", reader->sole_currency_at);
    cvr_hint(
        mistake,
        "; convert it, or list both under market.currencies and give each asset and swap its own");
}

void cvr_check_mark(cvr_reader *reader, const cvr_node *cell, size_t currency)
{
    if (!cell)
        return;
    cvr_number_style style = cell->origin->style;
    bool is_plain = !cell->text[strspn(cell->text, "0123456789.,-")];
    cvr_currency_mark own =
        is_plain ? style.currency : cvr_number_parse(cell->text, style).currency;
    if (cell->kind == CVR_SCALAR)
        check(reader, cell, own.text, currency);
    for (const cvr_node *point = cell->first; point; point = point->next)
        cvr_check_mark(reader, point, currency);
}

void cvr_check_label(cvr_reader *reader, const cvr_node *cell, size_t currency)
{
    if (cell)
        check(reader, cell, cell->text, currency);
}

const char *cvr_settle_marks(cvr_reader *reader)
{
    const char *name = reader->input->book.currencies->name;
    const char *sole = reader->sole_currency;
    if (name && sole)
        check(reader, reader->sole_currency_at, sole, 0);
    return !name && sole && cvr_is_one_of(sole, cvr_currency_codes) ? sole : name;
}
