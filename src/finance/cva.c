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

void cvr_cva_results(const cvr_case *book, const cvr_solver *solver, cvr_arena *arena,
                     cvarisk_results *results)
{
    cvr_breakdown_results(book, solver, arena, results);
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
