#include "finance/plan/coupon_moments.h"

#include "finance/market/curve.h"

#include <math.h>

enum { SLOPE, ACCRUING, ONE, TERMS };

/* From the fixing before a run of coupons to its last, for a vector of those terms at the former:
 * its new value, and the linear and quadratic forms that the covariance and the variance gain. */
typedef struct cvr_coupon_run {
    double move[TERMS][TERMS];
    double covariance[TERMS];
    double variance[TERMS][TERMS];
} run;

double cvr_coupon_slope(const cvr_fixing *coupon, double mean_reversion, double time)
{
    double until = coupon->kind == CVR_TERM_RATE ? coupon->end : time;
    return coupon->amount * cvr_bond_loading(mean_reversion, until - coupon->start) *
           exp(mean_reversion * (time - coupon->start));
}

static run run_of_one(const cvr_currency *currency, const cvr_fixing *coupon, double date,
                      double gap)
{
    const double a = currency->mean_reversion;
    double growth = exp(a * gap);
    double ramp = growth * cvr_bond_loading(a, gap);
    double gained = cvr_rate_variance_between(currency, date - gap, date);
    /* The mean of k over the gap, grown to its end. Its ramp is taken to be spread evenly. */
    const double mean[] = {growth, growth * ramp / (growth + 1)};
    double slope = coupon->end > date ? cvr_coupon_slope(coupon, a, date) : 0;
    double accruing = coupon->kind == CVR_OVERNIGHT_RATE ? coupon->amount : 0;
    return (run){
        {{growth, ramp, slope}, {0, 1, accruing}, {0, 0, 1}},
        {gained * mean[0], gained * mean[1]},
        {{gained * mean[0] * mean[0], gained * mean[0] * mean[1]},
         {gained * mean[0] * mean[1], gained * mean[1] * mean[1] * 4 / 3}},
    };
}

static double dot(const double *a, const double *b)
{
    return a[SLOPE] * b[SLOPE] + a[ACCRUING] * b[ACCRUING] + a[ONE] * b[ONE];
}

static void join_children(run *runs, size_t parent)
{
    const run *first = &runs[2 * parent];
    const run *second = first + 1;
    run both;
    for (int j = 0; j < TERMS; j++) {
        const double midway[] = {first->move[SLOPE][j], first->move[ACCRUING][j], j == ONE};
        double weighted[TERMS];
        for (int i = 0; i < TERMS; i++) {
            both.move[i][j] = dot(second->move[i], midway);
            weighted[i] = dot(second->variance[i], midway);
        }
        both.covariance[j] =
            first->covariance[j] / second->move[SLOPE][SLOPE] + dot(second->covariance, midway);
        for (int i = 0; i < TERMS; i++)
            both.variance[i][j] = first->variance[i][j] + first->move[SLOPE][i] * weighted[SLOPE] +
                                  first->move[ACCRUING][i] * weighted[ACCRUING] +
                                  first->move[ONE][i] * weighted[ONE];
    }
    runs[parent] = both;
}

/* With any number of leaves, the nodes over aligned blocks of them are as in a full tree. */
cvr_coupon_tree cvr_coupon_tree_make(const cvr_currency *currency, const cvr_fixing *coupons,
                                     size_t count, double from, cvr_arena *arena)
{
    run *runs = CVR_NEW(arena, run, 2 * count);
    for (size_t i = 0; runs && i < count; i++) {
        double gap = fmin(fmax(0, coupons[i].start - from), CVR_LONGEST_POOLED_PERIOD);
        from = fmax(from, coupons[i].start);
        runs[count + i] = run_of_one(currency, &coupons[i], from, gap);
    }
    for (size_t parent = count; runs && parent-- > 1;)
        join_children(runs, parent);
    return (cvr_coupon_tree){count, runs};
}

void cvr_drop_coupon(cvr_coupon_tree *tree, size_t index)
{
    size_t node = tree->leaf_count + index;
    tree->runs[node].move[SLOPE][ONE] = tree->runs[node].move[ACCRUING][ONE] = 0;
    while ((node /= 2) > 0)
        join_children(tree->runs, node);
}

static cvr_coupon_moments after_run(cvr_coupon_moments before, const run *next)
{
    const double terms[] = {before.slope, before.accruing, 1};
    const double weighted[] = {dot(next->variance[SLOPE], terms),
                               dot(next->variance[ACCRUING], terms),
                               dot(next->variance[ONE], terms)};
    return (cvr_coupon_moments){
        dot(next->move[SLOPE], terms),
        dot(next->move[ACCRUING], terms),
        before.covariance / next->move[SLOPE][SLOPE] + dot(next->covariance, terms),
        before.variance + dot(weighted, terms),
    };
}

cvr_coupon_moments cvr_moments_of_run(const cvr_coupon_tree *tree, size_t first, size_t end)
{
    cvr_coupon_moments moments = {0};
    for (size_t size = 1; first < end; first += size) {
        size_t node = tree->leaf_count + first;
        for (size = 1; node % 2 == 0 && first + 2 * size <= end; size *= 2)
            node /= 2;
        moments = after_run(moments, &tree->runs[node]);
    }
    return moments;
}
