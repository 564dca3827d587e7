/* A tile's paths at default, and the part of them that one valuation works on. */
#ifndef CVR_FINANCE_SIMULATE_VALUED_ROWS_H
#define CVR_FINANCE_SIMULATE_VALUED_ROWS_H

#include "finance/plan/netting_plan.h"
#include "finance/simulate/paths.h"

/* A collateralised set is valued twice: at default, and at the last margin call before it. */
enum { AT_DEFAULT, AT_CALL, BRANCHES };

/* Three variants of a path, by two schemes, in two branches. */
enum { MOST_VARIANTS = 3, MOST_ROWS = MOST_VARIANTS * SCHEMES * BRANCHES };

typedef struct {
    const cvr_netting_plan *netting;
    size_t lanes;
    size_t rows; /* in each branch */
    size_t row_stride;
    size_t branches;
    double *times[BRANCHES];
    double earliest; /* of the default times */
    double latest;
    double margin_period;
    double *states;      /* [branch][row][column] */
    size_t first_branch; /* those before it have times, but no rows */
} defaults;

static inline size_t all_rows(const defaults *state)
{
    return (state->branches - state->first_branch) * state->rows;
}

/* Only the flows that are paid after default count, whatever the time of valuation.
 *
 * Deltas feed only a control variate. They are slopes in the log of each asset, and in each short
 * rate at the horizon. */
typedef struct {
    const defaults *state;
    size_t rows;
    const double *states;
    const double *times;
    const double *weights; /* for each lane */
    double scale;          /* on top of the weights */
    double *values;        /* [row] */
    double *deltas;        /* or NULL; laid out like states */
} valued_rows;

/* What cashflows.c and rates.c work with. */
typedef struct {
    const cvr_drivers *drivers;
    const stepper *engine;
    double *baskets; /* laid out like states */
    /* These are [row]. */
    double *units; /* what turns an amount, discounted by its currency's curve, into a value */
    double *growth;
    double *weights;
    double *values;
    double *slopes;
} pricer;

static inline pricer make_pricer(const cvr_drivers *drivers, const stepper *engine,
                                 size_t most_columns, cvr_arena *arena)
{
    size_t rows = MOST_ROWS * engine->stride;
    return (pricer){drivers,
                    engine,
                    CVR_NEW(arena, double, rows *most_columns),
                    CVR_NEW(arena, double, rows),
                    CVR_NEW(arena, double, rows),
                    CVR_NEW(arena, double, rows),
                    CVR_NEW(arena, double, rows),
                    CVR_NEW(arena, double, rows)};
}

#endif
