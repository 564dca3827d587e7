/* The keys of each table of a case, with their ranges and synonyms. */
#ifndef CVR_IO_INPUT_SCHEMAS_H
#define CVR_IO_INPUT_SCHEMAS_H

#include "io/input/field.h"

/* The fields of each, in the order of its schema. An asset's go on with each model's parameter. */
enum { ASSET_NAME, ASSET_SPOT, ASSET_VOL, ASSET_DRIFT, ASSET_DIVIDEND, ASSET_MODEL, ASSET_FIELDS };
enum { PAIR_FIRST, PAIR_SECOND, PAIR_VALUE };
enum { PARTY_NAME, PARTY_SPREAD, PARTY_RECOVERY, PARTY_LGD, PARTY_SPREAD_VOL, PARTY_LOADING };
enum { SET_NAME, SET_THRESHOLD, SET_MARGIN_PERIOD };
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
    TRADE_FIXINGS
};

enum { CVR_LONGEST_YEARS = 100 };

/* The schema of the table with this key, or NULL. */
const cvr_schema *cvr_table_schema(cvr_reader *reader, const char *key);

/* The words of a trade's side; those at odd indices sell. */
const char *cvr_side_word(size_t index);

#endif
