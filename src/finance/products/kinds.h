/* What a model or a payoff supplies. Each works on columns of numbers, one lane for each sample.
 * model.h and payoff.h turn a formula for one vector into these functions. */
#ifndef CVR_FINANCE_PRODUCTS_KINDS_H
#define CVR_FINANCE_PRODUCTS_KINDS_H

#include "finance/market/model.h"
#include "simd/isa.h"

/* Several growth factors for each lane, and the signed share of each in the lane's payoff. Both
 * lists run [vector of lanes][draw][lane]. */
typedef struct {
    size_t count;
    const double *growth;
    const double *shares;
} cvr_draws;

/* Adds amount * weight[lane] * the payoff to value[row][lane], where the underlying is
 * level[row][lane] * growth[lane]. Unless slope is NULL, writes d value / d underlying to it. */
typedef struct {
    double side; /* 1 for a call, -1 for a put */
    double strike;
    double fixings;
    double amount;
    size_t lanes;
    size_t rows;
    size_t row_stride;       /* of level, memory and delta */
    size_t stride;           /* of value and slope */
    const double *deviation; /* for a price: of the log of the underlying at maturity */
    const double *level;
    const double *growth;
    const double *memory;
    const double *weight;
    double *value;
    double *slope;

    /* If there are any, they stand in for growth, and there is no memory or slope. With a delta
     * there are two: it gains the first one's slope in the log of the level, times both shares. */
    cvr_draws draws;
    double *delta;
} cvr_payoff_block;

typedef struct {
    cvr_payoff_info info;
    double side;
    bool is_linear; /* so its price needs no model, and a basket of it splits by asset */
    bool never_negative;
    void (*pay)(const cvr_payoff_block *block);
    /* Or NULL: the undiscounted price, where the underlying is the forward and is lognormal. */
    void (*price)(const cvr_payoff_block *block);

    /* A path-dependent payoff remembers one number, first `remember(spot)`. It may `fix` it at each
     * fixing, where `due` is 1 and not 0, or `watch` the logs of each step's extremes. */
    double (*remember)(double spot);
    void (*fix)(double *memory, const double *spots, const double *due, size_t lanes);
    void (*watch)(double *memory, const double *lows, const double *highs, size_t lanes);
} cvr_payoff;

/* NULL past the last. */
typedef struct {
    const cvr_model *(*model)(size_t index);
    const cvr_payoff *(*payoff)(size_t index);
} cvr_kinds;

CVR_DECLARE_FOR_ISAS(cvr_kinds, cvr_kinds);

#endif
