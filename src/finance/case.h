/* A case, checked and resolved. Times are years from today; rates are decimals. Assets,
 * counterparties, netting sets, trades and correlations are in a canonical order, so that the
 * order of the input's rows cannot change a result. */
#ifndef CVR_FINANCE_CASE_H
#define CVR_FINANCE_CASE_H

#include "nested/request.h"

enum { CVR_MAX_ASSETS = 1000, CVR_MAX_FIXINGS = 10000 };

typedef struct {
    const char *name;
    double spot; /* above 0 */
    double vol;  /* 0 to 5 */
    double drift;
    double dividend;
    size_t model;     /* index for cvr_model_kind */
    double parameter; /* the model's own, if it has one */
} cvr_asset;

/* A name that can default. A flat spread is a curve with one tenor. */
typedef struct {
    const char *name;
    double lgd;        /* above 0, at most 1 */
    double spread_vol; /* 0 to 5 */
    double loading;    /* on the common factor, -1 to 1 */
    size_t tenor_count;
    double *tenors; /* above 0 and rising; spread * tenor does not fall */
    double *spreads;
} cvr_party;

typedef struct {
    size_t asset;
    double weight;
} cvr_holding;

typedef struct {
    const char *id;
    size_t payoff;         /* index for cvr_payoff_kind */
    size_t holding_count;  /* a single asset is one holding of weight 1 */
    cvr_holding *holdings; /* by rising asset */
    double strike;
    double maturity; /* 0 or less for a trade that has expired */
    double quantity;
    size_t fixings;
} cvr_trade;

typedef struct {
    const char *name; /* empty for a counterparty's trades that name no set */
    size_t counterparty;
    bool collateralised;
    double threshold;     /* 0 or more */
    double margin_period; /* 0 or more */
    size_t first_trade;
    size_t trade_count; /* 1 or more */
} cvr_netting_set;

/* Drivers are numbered: the assets, then the parties, then the common factor CREDIT. */
typedef struct {
    size_t first; /* below second */
    size_t second;
    double value;
} cvr_correlation;

typedef enum { CVR_ADJUSTMENT_CVA, CVR_ADJUSTMENT_DVA, CVR_ADJUSTMENT_BILATERAL } cvr_adjustment;
typedef enum { CVR_EXPOSURE_AUTO, CVR_EXPOSURE_CLOSED_FORM, CVR_EXPOSURE_SIMULATED } cvr_exposure;

/* Keys under `method`. Each switch is on by default. */
typedef struct {
    cvr_exposure exposure;
    bool change_of_measure; /* the smoothed estimator needs it */
    bool credit_control;
    bool delta_control;
    bool antithetic_pair;
    bool importance_sampling; /* of the default time */
    int64_t scenario_steps;   /* to the horizon, where no exact step exists: 2 to 65536 and even,
                                 or auto (0) */
} cvr_sampling;

typedef struct {
    double rate;
    double horizon; /* above 0 */
    cvr_adjustment adjustment;

    size_t asset_count;
    cvr_asset *assets;
    size_t counterparty_count;
    size_t party_count; /* the counterparties, then the bank if there is one */
    cvr_party *parties;
    size_t set_count;
    cvr_netting_set *sets;
    size_t trade_count;
    cvr_trade *trades; /* set by set */
    size_t correlation_count;
    cvr_correlation *correlations;

    cvr_sampling sampling;
    cvr_request request;
} cvr_case;

#endif
