#include "io/input/schemas.h"

#include "finance/catalogue.h"

#include <string.h>

/* Amounts and negative rates are bounded so that the fourth power of any loss is finite. */
static const cvr_field asset_fields[ASSET_FIELDS] = {
    [ASSET_NAME] = {"name", CVR_TEXT, CVR_REQUIRED, 0, 0, "asset assetname underlying ticker"},
    [ASSET_SPOT] = {"spot", CVR_AMOUNT, CVR_REQUIRED, 1e-15, 1e18, "spotprice price"},
    [ASSET_VOL] = {"vol", CVR_FRACTION, CVR_REQUIRED, 0, 5, "volatility"},
    [ASSET_DRIFT] = {"drift", CVR_FRACTION, CVR_SMALL, -2, 2, ""},
    [ASSET_DIVIDEND] = {"dividend", CVR_FRACTION, 0, -0.25, 1, "dividendyield divyield div"},
    [ASSET_MODEL] = {"model", CVR_TEXT, 0, 0, 0, ""},
};

static const cvr_field pair_fields[] = {
    [PAIR_FIRST] = {"first", CVR_TEXT, CVR_REQUIRED, 0, 0, "name1 driver1 asset1 a"},
    [PAIR_SECOND] = {"second", CVR_TEXT, CVR_REQUIRED, 0, 0, "name2 driver2 asset2 b"},
    [PAIR_VALUE] = {"correlation", CVR_FRACTION, CVR_REQUIRED, -1, 1, "value corr rho"},
};

static const cvr_field party_fields[] = {
    [PARTY_NAME] = {"name", CVR_TEXT, CVR_REQUIRED, 0, 0, "counterparty counterpartyname"},
    [PARTY_SPREAD] = {"spread", CVR_FRACTION, CVR_REQUIRED | CVR_SMALL | CVR_CURVE, 0, 10,
                      "creditspread cdsspread"},
    [PARTY_RECOVERY] = {"recovery", CVR_FRACTION, 0, 0, 0.9999, "recoveryrate"},
    [PARTY_LGD] = {"lgd", CVR_FRACTION, 0, 0.0001, 1, "lossgivendefault"},
    [PARTY_SPREAD_VOL] = {"spread_vol", CVR_FRACTION, CVR_REQUIRED, 0, 5, "spreadvolatility"},
    [PARTY_LOADING] = {"loading", CVR_FRACTION, 0, -1, 1, "factorloading creditloading"},
};

static const cvr_field set_fields[] = {
    [SET_NAME] = {"name", CVR_TEXT, CVR_REQUIRED, 0, 0, "nettingset nettingsetid"},
    [SET_THRESHOLD] = {"threshold", CVR_AMOUNT, 0, 0, 1e100, ""},
    [SET_MARGIN_PERIOD] = {"margin_period", CVR_DURATION, 0, 0, 5, "marginperiodofrisk mpor"},
};

static const cvr_field trade_fields[] = {
    [TRADE_ID] = {"id", CVR_TEXT, CVR_REQUIRED, 0, 0, "tradeid"},
    [TRADE_COUNTERPARTY] = {"counterparty", CVR_TEXT, CVR_REQUIRED, 0, 0, "counterpartyname cpty"},
    [TRADE_NETTING_SET] = {"netting_set", CVR_TEXT, 0, 0, 0, "nettingsetid nettingsetname"},
    [TRADE_TYPE] = {"type", CVR_TEXT, CVR_REQUIRED, 0, 0, "tradetype"},
    [TRADE_ASSET] = {"asset", CVR_TEXT, CVR_REQUIRED | CVR_WEIGHTS, 0, 0, "underlying"},
    [TRADE_STRIKE] = {"strike", CVR_AMOUNT, 0, -1e18, 1e18, "strikeprice"},
    [TRADE_MATURITY] = {"maturity", CVR_TIME, CVR_REQUIRED | CVR_MAY_PASS, 0, CVR_LONGEST_YEARS,
                        "maturitydate expiry expirydate"},
    [TRADE_QUANTITY] = {"quantity", CVR_AMOUNT, CVR_REQUIRED, -1e18, 1e18, "qty"},
    [TRADE_SIDE] = {"side", CVR_TEXT, CVR_NO_GAPS, 0, 0, "longshort buysell direction"},
    [TRADE_FIXINGS] = {"fixings", CVR_WHOLE, 0, 0, CVR_MAX_FIXINGS, ""},
};

const char *cvr_side_word(size_t index)
{
    static const char *const words[] = {"long", "short", "buy", "sell", "b", "s", NULL};
    return words[index];
}

static bool has_key(const cvr_schema *schema, const char *key)
{
    for (size_t i = 0; i < schema->count; i++)
        if (strcmp(schema->fields[i].key, key) == 0)
            return true;
    return false;
}

/* Each model in the catalogue may bring keys. Their ranges are the model's, and are set on reading.
 */
static const cvr_schema *asset_schema(cvr_arena *arena)
{
    cvr_schema *schema = CVR_NEW(arena, cvr_schema, 1);
    cvr_field *fields = CVR_NEW(arena, cvr_field, CVR_MAX_FIELDS);
    if (!schema || !fields)
        return NULL;
    memcpy(fields, asset_fields, sizeof asset_fields);
    *schema = (cvr_schema){.what = "an asset", .fields = fields, .count = ASSET_FIELDS};
    for (size_t i = 0; cvr_model_kind(i); i++)
        for (size_t p = 0; p < CVR_MAX_PARAMETERS && schema->count < CVR_MAX_FIELDS; p++) {
            const char *key = cvr_model_kind(i)->parameters[p].key;
            if (key && !has_key(schema, key))
                fields[schema->count++] = (cvr_field){.key = key, .kind = CVR_FRACTION};
        }
    return schema;
}

const cvr_schema *cvr_table_schema(cvr_reader *reader, const char *key)
{
    static const struct {
        const char *key; /* folded */
        cvr_schema schema;
    } tables[] = {
        {"correlations", {"a correlation", pair_fields, CVR_COUNT(pair_fields), true, NULL}},
        {"counterparties", {"a counterparty", party_fields, CVR_COUNT(party_fields), false, NULL}},
        {"nettingsets", {"a netting set", set_fields, CVR_COUNT(set_fields), false, NULL}},
        {"trades", {"a trade", trade_fields, CVR_COUNT(trade_fields), false, NULL}},
    };
    for (size_t i = 0; i < CVR_COUNT(tables); i++)
        if (cvr_is_one_of(key, tables[i].key))
            return &tables[i].schema;
    return cvr_is_one_of(key, "assets") ? asset_schema(&reader->scratch) : NULL;
}
