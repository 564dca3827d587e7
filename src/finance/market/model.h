/* What a model of an asset supplies. It works on columns of numbers, one lane for each sample. */
#ifndef CVR_FINANCE_MARKET_MODEL_H
#define CVR_FINANCE_MARKET_MODEL_H

#include "finance/catalogue.h"

/* Some steps of one asset. A coarse walk takes the same normals two at a time. */
typedef struct {
    const cvr_asset *asset;
    double drift;
    size_t lanes;
    size_t steps;
    bool coarse;
    const double *step;      /* in years */
    const double *root_step; /* its square root */
    const double *normals;
    size_t normal_stride; /* from one step to the next */
    double sign;          /* of the normals */
    const double *from;
    double *to;
} cvr_walk;

typedef struct {
    cvr_model_info info;
    bool lognormal; /* paths scale with the spot, and Black's formula holds */
    void (*milstein)(const cvr_walk *walk);
    void (*exact)(const cvr_walk *walk); /* or NULL */
    /* The volatility of the logarithm at each spot. */
    void (*volatility)(const cvr_asset *asset, const double *spots, double *out, size_t lanes);
} cvr_model;

#endif
