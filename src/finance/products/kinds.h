/* What a payoff on assets supplies. It works on columns of numbers, one lane for each sample;
 * payoff.h turns a formula for one vector into these functions. */
#ifndef CVR_FINANCE_PRODUCTS_KINDS_H
#define CVR_FINANCE_PRODUCTS_KINDS_H

#include "finance/market/process.h"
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
    double barrier;
    cvr_barrier barrier_type;
    double amount;
    bool is_smoothed; /* a digital, by `deviation` to each side of the strike */
    size_t lanes;
    size_t rows;
    size_t row_stride;       /* of level, memory and delta */
    size_t stride;           /* of value and slope */
    size_t factor_stride;    /* of growth and weight; 0 if the rows share them */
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

/* A step of the log of a spot: one Brownian bridge, or two in a row. */
typedef struct {
    size_t lanes;
    size_t bridges;
    const double *logs[3];  /* at their ends */
    const double *variance; /* of each */
    const double *lean; /* what that gains for each unit by which a level lies above its middle */
    const double *lows; /* of the whole step */
    const double *highs;
    bool is_drawn; /* if not, there are no lows and highs, and their mean effect is wanted */
} cvr_watched_step;

/* Keeps one number about a path, its memory, which is first `start(spot, level)`. It may `fix` it
 * at each fixing, where `due` is 1 and not 0, or `watch` each step. The level is the trade's
 * barrier. */
typedef struct {
    double (*start)(double spot, double level);
    void (*fix)(double *memory, const double *spots, const double *due, size_t lanes);
    void (*watch)(double *memory, const cvr_watched_step *step, double level);
    int side;        /* it watches the highs, 1, or the lows, -1 */
    bool integrates; /* it can do without them, if only a payoff's mean matters */
} cvr_observer;

typedef struct cvr_payoff {
    cvr_payoff_info info;
    double side;
    bool is_linear; /* so its price needs no model, and a basket of it splits by asset */
    bool never_negative;
    bool is_digital; /* it pays a set amount, and jumps at the strike */
    void (*pay)(const cvr_payoff_block *block);
    /* Or NULL: the undiscounted price, where the underlying is the forward and is lognormal. */
    void (*price)(const cvr_payoff_block *block);
    const cvr_observer *observer;          /* if it depends on the path */
    const struct cvr_payoff *with_barrier; /* [down, up], if it allows one */
} cvr_payoff;

/* NULL past the last. */
typedef struct {
    const cvr_model *(*model)(size_t index);
    const cvr_payoff *(*payoff)(size_t index);
    const cvr_model *short_rate;
    const cvr_observer *sum_of_fixings;
} cvr_kinds;

CVR_DECLARE_FOR_ISAS(cvr_kinds, cvr_kinds);

#endif
