/* The keys of each table of a case, with their ranges and synonyms. */
#ifndef CVR_IO_INPUT_SCHEMAS_H
#define CVR_IO_INPUT_SCHEMAS_H

#include "io/input/field.h"

/* The fields of each, in the order of its schema. An asset's go on with each model's parameter. */
enum {
    CURRENCY_NAME,
    CURRENCY_CURVE,
    CURRENCY_MEAN_REVERSION,
    CURRENCY_RATE_VOL,
    CURRENCY_FX,
    CURRENCY_FX_VOL,
    CURRENCY_FX_DRIFT
};
enum { INDEX_NAME, INDEX_CURRENCY, INDEX_CURVE };
enum { POINT_TENOR, POINT_ZERO, POINT_DISCOUNT, POINT_NAME };
enum { HOLIDAY_CURRENCY, HOLIDAY_DATE };
enum {
    ASSET_NAME,
    ASSET_SPOT,
    ASSET_VOL,
    ASSET_DRIFT,
    ASSET_DIVIDEND,
    ASSET_CURRENCY,
    ASSET_MODEL,
    ASSET_FIELDS
};
enum { PAIR_FIRST, PAIR_SECOND, PAIR_VALUE };
enum {
    PARTY_NAME,
    PARTY_SPREAD,
    PARTY_RECOVERY,
    PARTY_LGD,
    PARTY_SPREAD_VOL,
    PARTY_LOADING,
    PARTY_HAZARD_VOL
};
enum {
    SET_NAME,
    SET_THRESHOLD,
    SET_MARGIN_PERIOD,
    SET_TWO_WAY,
    SET_BANK_THRESHOLD,
    SET_MINIMUM_TRANSFER,
    SET_INDEPENDENT_AMOUNT,
    SET_INITIAL_MARGIN
};
enum {
    TRADE_ID,
    TRADE_COUNTERPARTY,
    TRADE_NETTING_SET,
    TRADE_TYPE,
    TRADE_ASSET,
    TRADE_STRIKE,
    TRADE_MATURITY,
    TRADE_QUANTITY,
    TRADE_SIDE,
    TRADE_FIXINGS,
    TRADE_BARRIER,
    TRADE_BARRIER_TYPE,
    TRADE_CURRENCY,
    TRADE_NOTIONAL,
    TRADE_START,
    TRADE_FIXED_RATE,
    TRADE_FIXED_PERIOD,
    TRADE_FIXED_DAY_COUNT,
    TRADE_FLOAT_SPREAD,
    TRADE_FLOAT_PERIOD,
    TRADE_FLOAT_DAY_COUNT,
    TRADE_INDEX,
    TRADE_LAST_FIXING,
    TRADE_ROLL,
    TRADE_SETTLEMENT,
    TRADE_RECEIVE_CURRENCY,
    TRADE_RECEIVE_NOTIONAL,
    TRADE_RECEIVE_RATE,
    TRADE_RECEIVE_SPREAD,
    TRADE_RECEIVE_INDEX,
    TRADE_RECEIVE_LAST_FIXING,
    TRADE_PAY_CURRENCY,
    TRADE_PAY_NOTIONAL,
    TRADE_PAY_RATE,
    TRADE_PAY_SPREAD,
    TRADE_PAY_INDEX,
    TRADE_PAY_LAST_FIXING,
    TRADE_REFERENCE, /* from here on, for hedges alone */
    TRADE_COUPON
};

enum { CVR_LONGEST_YEARS = 100, CVR_LONGEST_TENOR = 200 };

/* Of a CSV file that holds a yield curve. */
const cvr_schema *cvr_curve_schema(void);

/* The schema of the table with this key, or NULL. */
const cvr_schema *cvr_table_schema(cvr_reader *reader, const char *key);

/* The words of a trade's side; those at odd indices sell. */
const char *cvr_side_word(size_t index);

#endif
