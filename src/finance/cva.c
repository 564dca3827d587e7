#include "finance/cva.h"

#include "finance/breakdown.h"

cvarisk_status cvr_cva_problem(const cvr_case *book, cvr_isa isa, cvr_problem **problem,
                               cvr_error *error)
{
    *problem = CVR_FOR_ISA(cvr_cva_kernels, isa)->create(book);
    return *problem ? CVARISK_OK : cvr_out_of_memory(error);
}

cvarisk_status cvr_values_today(const cvr_case *book, double *values, cvr_error *error)
{
    return cvr_cva_kernels_scalar.value_each_trade(book, values) ? CVARISK_OK
                                                                 : cvr_out_of_memory(error);
}

static void find_contributions(const cvr_case *book, const cvr_solver *solver, cvr_arena *arena,
                               cvarisk_results *results)
{
    const cvarisk_figures *es = &results->es;
    cvarisk_contributions parts = {.name_count = cvr_contributor_count(book),
                                   .confidence_count = es->count};
    parts.names = CVR_NEW(arena, char *, parts.name_count);
    parts.confidences = CVR_NEW(arena, double, es->count);
    parts.es = CVR_NEW(arena, cvarisk_value, parts.name_count * es->count);
    if (arena->failed)
        return;
    for (size_t p = 0; p < parts.name_count; p++)
        parts.names[p] = cvr_arena_string(
            arena, p < book->counterparty_count ? book->parties[p].name : "(hedges)");
    /* A lone name has all of ES. */
    for (size_t c = 0; c < es->count; c++) {
        parts.confidences[c] = es->items[c].at;
        parts.es[c] = (cvarisk_value){es->items[c].estimate, es->items[c].error};
    }
    if (parts.name_count == 1 || cvr_solver_contributions(solver, parts.es))
        results->contributions = parts;
}

void cvr_cva_results(const cvr_case *book, const cvr_solver *solver, cvr_arena *arena,
                     cvarisk_results *results)
{
    cvr_breakdown_results(book, solver, arena, results);
    if (book->breakdown.contributions && results->es.count > 0)
        find_contributions(book, solver, arena, results);
    results->has_cva = cvr_solver_statistic(solver, CVR_TOTAL_CVA, &results->cva);
    if (!results->has_cva)
        return;
    results->has_dva = book->adjustment != CVR_ADJUSTMENT_CVA &&
                       cvr_solver_statistic(solver, CVR_TOTAL_DVA, &results->dva);
    results->counterparties = CVR_NEW(arena, cvarisk_counterparty, book->counterparty_count);
    for (size_t p = 0; results->counterparties && p < book->counterparty_count; p++) {
        cvarisk_counterparty *row = &results->counterparties[results->counterparty_count++];
        row->name = cvr_arena_string(arena, book->parties[p].name);
        cvr_solver_statistic(solver, CVR_FIRST_COUNTERPARTY + p, &row->cva);
    }
}
