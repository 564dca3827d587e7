/* A case, checked and resolved. Times are years from today; rates are decimals. Assets,
 * counterparties, netting sets, trades and correlations are in a canonical order, so that the
 * order of the input's rows cannot change a result. */
#ifndef CVR_FINANCE_CASE_H
#define CVR_FINANCE_CASE_H

#include "nested/request.h"

enum { CVR_MAX_ASSETS = 1000, CVR_MAX_FIXINGS = 10000, CVR_MAX_PARAMETERS = 4 };

/* Values at times above 0 that rise. A constant has one, at any such time. */
typedef struct {
    size_t count;
    double *times;
    double *values;
} cvr_term_structure;

/* Currency 0 is the base. Each volatility holds up to its time, and the last for ever. */
typedef struct {
    const char *name;
    cvr_term_structure curve;    /* continuously compounded zero rates */
    double mean_reversion;       /* -0.1 to 5 */
    cvr_term_structure rate_vol; /* 0 to 0.2 */
    size_t fx;                   /* the asset that is its price in the base; not for the base */
} cvr_currency;

/* A projection curve. */
typedef struct {
    const char *name;
    size_t currency;
    cvr_term_structure curve;
} cvr_index;

/* An FX rate is an asset too, named like EURUSD and quoted in the base currency. */
typedef struct {
    const char *name;
    double spot; /* above 0 */
    double vol;  /* 0 to 5; of an FX rate, its largest */
    double drift;
    double dividend;
    size_t model;                          /* index for cvr_model_kind */
    double parameters[CVR_MAX_PARAMETERS]; /* the model's own, in its order */
    size_t currency;                       /* in which it is quoted */
    size_t foreign;                        /* the currency of which it is the price, or 0 */
    cvr_term_structure fx_vol;             /* only if foreign */
    bool drifts_as_priced; /* scenarios ignore `drift`: none was given, and rates are curves */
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
    double hazard_vol;              /* 0 to 2 */
    cvr_term_structure par_spreads; /* if the spreads were bootstrapped from these, or empty */
} cvr_party;

typedef struct {
    size_t asset;
    double weight;
} cvr_holding;

typedef enum { CVR_FIXED_COUPON, CVR_TERM_COUPON, CVR_OVERNIGHT_COUPON } cvr_coupon;

/* One side of a swap. Only the periods that end after today are listed, so only the first can
 * have begun. A period that begins today is not yet fixed. */
typedef struct {
    size_t currency;
    cvr_coupon coupon;
    const cvr_index *index; /* or NULL to project by the currency's own curve */
    double rate;            /* the fixed rate, or the spread over the floating one */
    double last_fixing;     /* if it floats and dates[0] < 0 */
    double notional;        /* above 0 if the leg is received */
    size_t period_count;    /* 0 in an FX forward */
    double *dates;          /* period_count + 1, rising; a coupon is paid as its period ends */
    double *accruals;       /* for each period, or NULL for its length */
    double *notionals;      /* for each period, with the same sign, or NULL for `notional` */
    bool exchanges; /* `notional` changes hands on the last date, and the other way as a first
                       period begins, if that is after today */
} cvr_swap_leg;

/* A swap is any trade made of legs alone, such as an FX forward. */
typedef enum { CVR_ON_ASSETS, CVR_SWAP, CVR_CAP, CVR_FLOOR, CVR_SWAPTION } cvr_product;

typedef enum { CVR_NO_BARRIER, CVR_UP_OUT, CVR_UP_IN, CVR_DOWN_OUT, CVR_DOWN_IN } cvr_barrier;

static inline bool cvr_is_up(cvr_barrier type)
{
    return type == CVR_UP_OUT || type == CVR_UP_IN;
}

static inline bool cvr_knocks_in(cvr_barrier type)
{
    return type == CVR_UP_IN || type == CVR_DOWN_IN;
}

typedef struct {
    const char *id;
    const char *type; /* its name in a case file */
    cvr_product product;
    double strike;
    double maturity; /* of its last payment; 0 or less for a trade that has expired */
    double quantity; /* of a trade with legs, 1, or -1 if it is a short option */

    /* On assets, all quoted in one currency, in which it pays. */
    size_t payoff;         /* index for cvr_payoff_kind */
    size_t holding_count;  /* a single asset is one holding of weight 1 */
    cvr_holding *holdings; /* by rising asset */
    size_t fixings;
    double barrier; /* above 0 */
    cvr_barrier barrier_type;

    /* A cap or floor has one term leg, received. A swaption has the two that its holder may enter
     * on their common first date, which is after today; if it settles in cash, that is its
     * maturity. */
    bool settles_in_cash;
    size_t leg_count;
    cvr_swap_leg *legs;
} cvr_trade;

/* A hedge. Its premium is paid without a break. */
typedef struct {
    const char *id;
    size_t reference; /* a party */
    double notional;  /* above 0 for bought protection */
    double coupon;
    double maturity;
} cvr_cds;

/* Amounts are in the base currency, and 0 or more. */
typedef struct {
    const char *name; /* empty for a counterparty's trades that name no set */
    size_t counterparty;
    bool collateralised; /* variation margin is called */
    double threshold;
    double margin_period;
    bool two_way; /* only if collateralised */
    double bank_threshold;
    double minimum_transfer;
    double independent_amount; /* counts even if not collateralised */
    double initial_margin;     /* a confidence from 0.5 to below 1, or 0; only if collateralised */
    size_t first_trade;
    size_t trade_count; /* 1 or more */
} cvr_netting_set;

/* Drivers are numbered: the assets, the currencies' short rates, the parties, then the common
 * factor CREDIT. */
typedef struct {
    size_t first; /* below second */
    size_t second;
    double value;
} cvr_correlation;

/* Further figures, under `risk`. */
typedef struct {
    bool contributions;
    bool sensitivities;
    size_t profile_count;
    double *profile_times; /* above 0 and rising */
    double pfe_confidence;
} cvr_breakdown;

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
    double rate;    /* the one flat curve, if there are no currencies */
    double horizon; /* above 0 */
    cvr_adjustment adjustment;

    size_t currency_count;
    cvr_currency *currencies;
    size_t index_count;
    cvr_index *indices;
    size_t asset_count;
    cvr_asset *assets;
    size_t counterparty_count;
    size_t party_count; /* the counterparties, then the bank if there is one */
    cvr_party *parties;
    size_t set_count;
    cvr_netting_set *sets;
    size_t trade_count;
    cvr_trade *trades; /* set by set */
    size_t hedge_count;
    cvr_trade *hedges; /* each has a closed form */
    size_t cds_count;
    cvr_cds *cds;
    size_t correlation_count;
    cvr_correlation *correlations;

    cvr_sampling sampling;
    cvr_request request;
    cvr_breakdown breakdown;
} cvr_case;

/* The drivers before the parties'. */
static inline size_t cvr_market_drivers(const cvr_case *book)
{
    return book->asset_count + book->currency_count;
}

#endif
