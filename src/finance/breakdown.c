#include "finance/breakdown.h"

#include <math.h>

/* The work must not grow with the number of small names, nor go to a factor that is hedged. */
static const double LEAST_OF_NAMES = 1e-3;
static const double LEAST_OF_FACTORS = 0.05;

cvr_ancillary_table cvr_breakdown_shape(const cvr_case *book, cvr_breakdown_table table)
{
    const cvr_breakdown *asked = &book->breakdown;
    if (table >= CVR_EXPECTED_EXPOSURES)
        return (cvr_ancillary_table){asked->profile_count > 0 ? book->counterparty_count : 0,
                                     asked->profile_count, LEAST_OF_NAMES};
    const size_t factors[] = {book->party_count, book->currency_count ? book->currency_count : 1,
                              book->asset_count};
    double share = fmin(LEAST_OF_FACTORS, 1 / fmax(1, (double)factors[table]));
    return (cvr_ancillary_table){asked->sensitivities ? factors[table] : 0, 1,
                                 table == CVR_SPREAD_DELTAS ? LEAST_OF_NAMES : share};
}

size_t cvr_first_figure(const cvr_case *book, cvr_breakdown_table table)
{
    size_t first = 0;
    for (cvr_breakdown_table before = 0; before < table; before++) {
        cvr_ancillary_table shape = cvr_breakdown_shape(book, before);
        first += shape.rows * shape.columns;
    }
    return first;
}

static const char *factor_name(const cvr_case *book, cvr_breakdown_table table, size_t row)
{
    if (table == CVR_RATE_DELTAS)
        return book->currencies[row].name;
    return table == CVR_SPREAD_DELTAS ? book->parties[row].name : book->assets[row].name;
}

static void fill_sensitivities(const cvr_case *book, const cvarisk_value *values, cvr_arena *arena,
                               cvarisk_results *results)
{
    static const char *const kinds[] = {"spread", "rate", "spot"};
    cvarisk_sensitivity *next = results->sensitivities =
        CVR_NEW(arena, cvarisk_sensitivity, cvr_first_figure(book, CVR_EXPECTED_EXPOSURES));
    for (cvr_breakdown_table table = 0; next && table < CVR_EXPECTED_EXPOSURES; table++)
        for (size_t row = 0; row < cvr_breakdown_shape(book, table).rows; row++)
            *next++ = (cvarisk_sensitivity){cvr_arena_string(arena, factor_name(book, table, row)),
                                            cvr_arena_string(arena, kinds[table]),
                                            values[results->sensitivity_count++]};
}

static void fill_exposure(const cvr_case *book, cvarisk_value *values, cvr_arena *arena,
                          cvarisk_exposure *exposure)
{
    const cvr_breakdown *asked = &book->breakdown;
    size_t count = book->counterparty_count * asked->profile_count;
    char **names = CVR_NEW(arena, char *, book->counterparty_count);
    double *times = CVR_NEW(arena, double, asked->profile_count);
    if (arena->failed)
        return;
    for (size_t p = 0; p < book->counterparty_count; p++)
        names[p] = cvr_arena_string(arena, book->parties[p].name);
    for (size_t t = 0; t < asked->profile_count; t++)
        times[t] = asked->profile_times[t];
    for (size_t i = 0; i < 2 * count; i++) /* a correction can take an estimate below 0 */
        values[i].estimate = fmax(0, values[i].estimate);
    *exposure = (cvarisk_exposure){book->counterparty_count, names,  asked->profile_count, times,
                                   asked->pfe_confidence,    values, values + count};
}

void cvr_breakdown_results(const cvr_case *book, const cvr_solver *solver, cvr_arena *arena,
                           cvarisk_results *results)
{
    size_t count = cvr_first_figure(book, CVR_BREAKDOWN_TABLES);
    size_t sensitivities = cvr_first_figure(book, CVR_EXPECTED_EXPOSURES);
    cvarisk_value *values = count > 0 ? CVR_NEW(arena, cvarisk_value, count) : NULL;
    double worst = 0;
    if (!values || !cvr_solver_ancillary(solver, values, &worst))
        return;
    if (sensitivities > 0)
        fill_sensitivities(book, values, arena, results);
    if (count > sensitivities)
        fill_exposure(book, values + sensitivities, arena, &results->exposure);
}
