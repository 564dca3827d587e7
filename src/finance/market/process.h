/* Section 3 of the paper, the market. A process is one driver of the market as a path follows it:
 * an asset, an FX rate or a short rate. Its model supplies the steps, which work on columns with a
 * lane for each sample. */
#ifndef CVR_FINANCE_MARKET_PROCESS_H
#define CVR_FINANCE_MARKET_PROCESS_H

#include "finance/catalogue.h"

#define CVR_NO_COLUMN SIZE_MAX

/* A short rate's first column is x, its distance from today's forward rate. These follow it. */
enum {
    CVR_RATE_VARIANCE, /* phi */
    CVR_LOG_ACCOUNT,   /* of the currency's bank account */
    CVR_ACCRUAL,       /* what the latest step added to that */
    CVR_RATE_EXTRAS
};

typedef struct cvr_model cvr_model;
typedef struct cvr_walk cvr_walk;

typedef struct {
    const cvr_model *model;
    void (*walk)(const cvr_walk *walk); /* one of the model's */
    const cvr_asset *asset;             /* one of these two is NULL */
    const cvr_currency *currency;
    const cvr_term_structure *vols; /* or NULL, for the asset's constant one */
    size_t driver;
    size_t column;
    size_t extras;         /* the first of its further columns */
    size_t brownian;       /* the first of its own, among the path's */
    bool watched;          /* by a payoff, at every step */
    bool only_end_matters; /* it takes exact lognormal steps, and no memory keeps them */

    /* An asset grows at `drift`, plus the accrual in one column and less that in another. */
    double drift;
    size_t earns;
    size_t forgoes;
    /* A foreign driver's Brownian motion drifts by this times its currency's FX volatility. */
    double quanto;
    const cvr_term_structure *fx_vols;
} cvr_process;

/* Some equal steps of one process, over which its parameters are constant. The rows are variants
 * of a path that share its normals. A coarse walk takes the same normals two at a time. */
struct cvr_walk {
    const cvr_process *process;
    double vol;
    double brownian_drift;
    size_t lanes;
    size_t steps;
    bool coarse;
    const double *begin;     /* the time before the first step */
    const double *step;      /* in years */
    const double *root_step; /* its square root */
    const double *normals;   /* those of a second Brownian motion start `lanes` later */
    size_t normal_stride;    /* from one step to the next */
    double sign;             /* of the first row's normals */
    bool mirrored;           /* each row takes the negatives of the one before */
    size_t rows;
    size_t row_stride;
    size_t stride;      /* from one column to the next */
    const double *from; /* the first column of the first row */
    double *to;
};

static inline void cvr_next_row(cvr_walk *walk)
{
    walk->from += walk->row_stride;
    walk->to += walk->row_stride;
    walk->sign = walk->mirrored ? -walk->sign : walk->sign;
}

/* Rough sizes, for planning. */
typedef struct {
    double least_vol; /* the spot's density is as smooth as a lognormal one's with this */
    double most_vol;
    double pace; /* if its `exact` step is only nearly so: the steps a year that it needs */
} cvr_scales;

/* A call's undiscounted price is Black's with `deviation`, plus the strike times `value`. `slope`
 * is that value's in the log of the forward over the strike. Those three columns are outputs. */
typedef struct {
    const cvr_asset *asset;
    size_t lanes;
    const double *log_moneyness;
    const double *time_left;
    const double *extras; /* the first of the process's further columns */
    double *deviation;
    double *value;
    double *slope;
} cvr_smile;

struct cvr_model {
    cvr_model_info info;
    bool lognormal; /* paths scale with the spot, and Black's formula holds */
    size_t extra_columns;
    size_t extra_brownians; /* an asset's are independent of all others */
    void (*milstein)(const cvr_walk *walk);
    /* One that no level refines, and that ignores `coarse`. A model has either or both. */
    void (*exact)(const cvr_walk *walk);
    /* The volatility of the log of the spot, before a walk of one row. */
    void (*volatility)(const cvr_walk *walk, double *out);

    /* Any of these may be NULL. */
    void (*start)(const cvr_asset *asset, double *extras); /* writes today's, if they are not 0 */
    cvr_scales (*scales)(const cvr_asset *asset);
    /* If the variance is random: its slope in the log of the spot, which bends a bridge. */
    double (*leverage)(const cvr_asset *asset);
    bool (*has_smile)(const cvr_asset *asset);
    void (*smile)(const cvr_smile *smile);
};

static inline cvr_scales cvr_scales_of(const cvr_model *model, const cvr_asset *asset)
{
    return model->scales ? model->scales(asset) : (cvr_scales){asset->vol, asset->vol, 0};
}

#endif
