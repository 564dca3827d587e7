#include "finance/simulate/formulas.h"

#include "finance/credit/cds.h"
#include "finance/simulate/cashflows.h"

double value_today(const pricer *with, const cvr_netting_plan *netting, double after,
                   double *states)
{
    double today[LANES] = {0};
    double later[LANES];
    double value[LANES] = {0};
    fill_column(later, after, 1);
    for (size_t c = 0; c < netting->layout.column_count; c++)
        fill_column(states + c * with->engine->stride, netting->layout.today[c], 1);
    const defaults state = {netting, 1, 1, .times = {later}, .earliest = after, .latest = after};
    price_flows(with, &(valued_rows){&state, 1, states, today, with->engine->ones, 1, value, NULL});
    return value[0];
}

/* A trade is planned alone, as a netting set of its own. */
static double value_of(const pricer *with, const cvr_trade *trade, bool *failed)
{
    const cvr_case *book = with->drivers->book;
    if (trade->maturity > 0 && !cvr_trade_has_closed_form(trade, book))
        return NAN;
    cvr_arena scratch = {0};
    cvr_builder builder = {book, &ISA_NAME(cvr_kinds), with->drivers, true, .arena = &scratch};
    cvr_netting_plan alone = cvr_netting_plan_make(&builder, trade, 1, NULL);
    double *states = CVR_NEW(&scratch, double, alone.layout.column_count * with->engine->stride);
    double value = scratch.failed ? 0 : value_today(with, &alone, 0, states);
    *failed |= scratch.failed;
    cvr_arena_free(&scratch);
    return value;
}

bool value_each_trade(const cvr_case *book, double *values)
{
    cvr_arena arena = {0};
    cvr_drivers drivers;
    cvr_poll poll = {0};
    stepper engine = make_stepper(LANES, 0, &poll, &arena);
    const pricer with = make_pricer(&drivers, &engine, 0, &arena);
    bool failed = !cvr_drivers_make(book, &arena, &drivers) || arena.failed;
    for (size_t t = 0; !failed && t < book->trade_count; t++)
        *values++ = value_of(&with, &book->trades[t], &failed);
    for (size_t t = 0; !failed && t < book->hedge_count; t++)
        *values++ = value_of(&with, &book->hedges[t], &failed);
    for (size_t t = 0; !failed && t < book->cds_count; t++)
        *values++ = cvr_cds_plan_make(book, &book->cds[t], 0, &arena).value_today;
    failed |= arena.failed;
    cvr_arena_free(&arena);
    return !failed;
}
