#include "io/input/coverage.h"

#include "io/input/field.h"

#include <string.h>

void cvr_cover(cvr_coverage *matrix, const cvr_node *cell, size_t driver)
{
    if (driver != CVR_NOT_FOUND)
        matrix->has[driver] = true;
    if (driver != CVR_NOT_FOUND || !cell || matrix->unknown_count == CVR_MAX_COLUMNS)
        return;
    size_t place = 0;
    for (size_t end = matrix->unknown_count; place < end;) {
        size_t middle = (place + end) / 2;
        int order = strcmp(matrix->unknown[middle]->text, cell->text);
        if (order == 0)
            return;
        if (order < 0)
            place = middle + 1;
        else
            end = middle;
    }
    for (size_t i = matrix->unknown_count++; i > place; i--)
        matrix->unknown[i] = matrix->unknown[i - 1];
    matrix->unknown[place] = cell;
}

/* The first driver that one would expect in the matrix, and is not; or NULL. That is any asset,
 * any of several short rates, and any party if others are there. */
static const char *first_lacking(const cvr_case *book, const bool *has)
{
    size_t market = cvr_market_drivers(book);
    bool has_party = memchr(has + market, true, book->party_count);
    for (size_t driver = 0; driver < market + (has_party ? book->party_count : 0); driver++)
        if (!has[driver] && (driver != book->asset_count || book->currency_count != 1))
            return cvr_driver_name(book, driver);
    return NULL;
}

static bool report_near_miss(cvr_reader *reader, const cvr_coverage *matrix)
{
    enum { MOST_COMPARISONS = 1000000 };
    const cvr_case *book = &reader->input->book;
    size_t work = 0;
    for (size_t driver = 0; driver <= cvr_market_drivers(book) + book->party_count; driver++)
        for (size_t i = 0;
             !matrix->has[driver] && i < matrix->unknown_count && work++ < MOST_COMPARISONS; i++) {
            cvr_guess guess = {.typed = matrix->unknown[i]->text};
            if (cvr_guess_try(&guess, cvr_driver_name(book, driver))) {
                cvr_report(reader, matrix->unknown[i],
                           "unknown name '%.100s' in a correlation; did you mean '%.100s'? If not, "
                           "remove it, or add that name too",
                           guess.typed, guess.nearest);
                return true;
            }
        }
    return false;
}

void cvr_check_coverage(cvr_reader *reader, const cvr_coverage *matrix, size_t pair_count)
{
    if (matrix->unknown_count == 0 || report_near_miss(reader, matrix))
        return;
    const cvr_node *first = matrix->unknown[0];
    const char *lacking = first_lacking(&reader->input->book, matrix->has);
    if (!lacking)
        cvr_note(reader, "%s: skipped the names that the book lacks, such as %.100s",
                 first->origin->name, first->text);
    else
        (pair_count > 0 ? cvr_warn
                        : cvr_report)(reader, first,
                                      "unknown name '%.100s' in a matrix that lacks %.100s; remove "
                                      "the names that the book lacks, or add that one",
                                      first->text, lacking);
}
