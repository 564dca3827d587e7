#include "io/input/schemas.h"

#include "finance/catalogue.h"

#include <string.h>

/* Amounts and negative rates are bounded so that the fourth power of any loss is finite. */
#define WORD(key, flags)                                                                           \
    {                                                                                              \
        key, CVR_TEXT, flags, 0, 0, "", 0                                                          \
    }
#define AMOUNT(key, flags, highest)                                                                \
    {                                                                                              \
        key, CVR_AMOUNT, flags, 0, highest, "", 0                                                  \
    }
#define RATE(key)                                                                                  \
    {                                                                                              \
        key, CVR_FRACTION, 0, -1, 1, "", 0.25                                                      \
    }
#define PERIOD(key)                                                                                \
    {                                                                                              \
        key, CVR_DURATION, 0, 1.0 / 365, CVR_LONGEST_YEARS, "", 1                                  \
    }
/* Wide enough to read a curve in percent, and warn of it. */
#define ZERO_RATE(key, flags, synonyms)                                                            \
    {                                                                                              \
        key, CVR_FRACTION, flags, -1, 20, synonyms, 0.25                                           \
    }

static const cvr_field currency_fields[] = {
    [CURRENCY_NAME] = {"name", CVR_TEXT, CVR_REQUIRED, 0, 0, "currency ccy", 0},
    [CURRENCY_CURVE] = ZERO_RATE("curve", CVR_REQUIRED | CVR_CURVE, "zero zerorate"),
    [CURRENCY_MEAN_REVERSION] = {"mean_reversion", CVR_FRACTION, 0, -0.1, 5, "", 0},
    [CURRENCY_RATE_VOL] = {"rate_vol", CVR_FRACTION, CVR_CURVE, 0, 0.2, "ratevolatility", 0.1},
    [CURRENCY_FX] = {"fx", CVR_AMOUNT, 0, 1e-15, 1e18, "fxrate fxspot", 0},
    [CURRENCY_FX_VOL] = {"fx_vol", CVR_FRACTION, CVR_CURVE, 0, 5, "fxvolatility", 1},
    [CURRENCY_FX_DRIFT] = {"fx_drift", CVR_FRACTION, CVR_SMALL, -2, 2, "", 0},
};

static const cvr_field index_fields[] = {
    [INDEX_NAME] = {"name", CVR_TEXT, CVR_REQUIRED, 0, 0, "index", 0},
    [INDEX_CURRENCY] = {"currency", CVR_TEXT, CVR_REQUIRED, 0, 0, "ccy", 0},
    [INDEX_CURVE] = ZERO_RATE("curve", CVR_REQUIRED | CVR_CURVE, "zero zerorate"),
};

static const cvr_field point_fields[] = {
    [POINT_TENOR] = {"tenor", CVR_TIME, CVR_REQUIRED, 0, CVR_LONGEST_TENOR,
                     "date time term maturity maturitydate pillar years", 0},
    [POINT_ZERO] = ZERO_RATE("zero", 0, "zerorate rate"),
    [POINT_DISCOUNT] = {"discount", CVR_AMOUNT, CVR_ABOVE, 0, 1e18, "discountfactor df", 0},
    [POINT_NAME] = {"name", CVR_TEXT, 0, 0, 0, "curve currency ccy", 0},
};

static const cvr_field holiday_fields[] = {
    [HOLIDAY_CURRENCY] = {"currency", CVR_TEXT, CVR_REQUIRED, 0, 0, "ccy calendar", 0},
    [HOLIDAY_DATE] = {"date", CVR_TIME, CVR_REQUIRED, 0, 0, "day holiday holidaydate", 0},
};

static const cvr_field asset_fields[ASSET_FIELDS] = {
    [ASSET_NAME] = {"name", CVR_TEXT, CVR_REQUIRED, 0, 0, "asset assetname underlying ticker", 0},
    [ASSET_SPOT] = {"spot", CVR_AMOUNT, CVR_REQUIRED, 1e-15, 1e18, "spotprice price", 0},
    [ASSET_VOL] = {"vol", CVR_FRACTION, CVR_REQUIRED, 0, 5, "volatility", 0},
    [ASSET_DRIFT] = {"drift", CVR_FRACTION, CVR_SMALL, -2, 2, "", 0},
    [ASSET_DIVIDEND] = {"dividend", CVR_FRACTION, 0, -0.25, 1, "dividendyield divyield div", 0},
    [ASSET_CURRENCY] = WORD("currency", 0),
    [ASSET_MODEL] = {"model", CVR_TEXT, 0, 0, 0, "", 0},
};

static const cvr_field pair_fields[] = {
    [PAIR_FIRST] = {"first", CVR_TEXT, CVR_REQUIRED, 0, 0, "name1 driver1 asset1 a", 0},
    [PAIR_SECOND] = {"second", CVR_TEXT, CVR_REQUIRED, 0, 0, "name2 driver2 asset2 b", 0},
    [PAIR_VALUE] = {"correlation", CVR_FRACTION, CVR_REQUIRED, -1, 1, "value corr rho", 0},
};

static const cvr_field party_fields[] = {
    [PARTY_NAME] = {"name", CVR_TEXT, CVR_REQUIRED, 0, 0, "counterparty counterpartyname", 0},
    [PARTY_SPREAD] = {"spread", CVR_FRACTION, CVR_REQUIRED | CVR_SMALL | CVR_CURVE, 0, 10,
                      "creditspread cdsspread", 0},
    [PARTY_RECOVERY] = {"recovery", CVR_FRACTION, 0, 0, 0.9999, "recoveryrate", 0},
    [PARTY_LGD] = {"lgd", CVR_FRACTION, 0, 0.0001, 1, "lossgivendefault", 0},
    [PARTY_SPREAD_VOL] = {"spread_vol", CVR_FRACTION, CVR_REQUIRED, 0, 5, "spreadvolatility", 0},
    [PARTY_LOADING] = {"loading", CVR_FRACTION, 0, -1, 1, "factorloading creditloading", 0},
    [PARTY_HAZARD_VOL] = {"hazard_vol", CVR_FRACTION, 0, 0, 2, "", 0},
};

static const cvr_field set_fields[] = {
    [SET_NAME] = {"name", CVR_TEXT, CVR_REQUIRED, 0, 0, "nettingset nettingsetid", 0},
    [SET_THRESHOLD] = {"threshold", CVR_AMOUNT, 0, 0, 1e100, "", 0},
    [SET_MARGIN_PERIOD] = {"margin_period", CVR_DURATION, 0, 0, 5, "marginperiodofrisk mpor", 0},
    [SET_TWO_WAY] = WORD("two_way", 0),
    [SET_BANK_THRESHOLD] = AMOUNT("bank_threshold", 0, 1e100),
    [SET_MINIMUM_TRANSFER] = AMOUNT("minimum_transfer", 0, 1e100),
    [SET_INDEPENDENT_AMOUNT] = AMOUNT("independent_amount", 0, 1e100),
    [SET_INITIAL_MARGIN] = {"initial_margin", CVR_FRACTION, 0, 0, 0.9999, "", 0},
};

static const cvr_field trade_fields[] = {
    [TRADE_ID] = {"id", CVR_TEXT, CVR_REQUIRED, 0, 0, "tradeid", 0},
    [TRADE_COUNTERPARTY] = {"counterparty", CVR_TEXT, CVR_REQUIRED, 0, 0, "counterpartyname cpty",
                            0},
    [TRADE_NETTING_SET] = {"netting_set", CVR_TEXT, 0, 0, 0, "nettingsetid nettingsetname", 0},
    [TRADE_TYPE] = {"type", CVR_TEXT, CVR_REQUIRED, 0, 0, "tradetype", 0},
    [TRADE_ASSET] = {"asset", CVR_TEXT, CVR_WEIGHTS, 0, 0, "underlying", 0},
    [TRADE_STRIKE] = {"strike", CVR_AMOUNT, 0, -1e18, 1e18, "strikeprice", 0},
    [TRADE_MATURITY] = {"maturity", CVR_TIME, CVR_REQUIRED | CVR_MAY_PASS, 0, CVR_LONGEST_YEARS,
                        "maturitydate expiry expirydate", 0},
    [TRADE_QUANTITY] = {"quantity", CVR_AMOUNT, 0, -1e18, 1e18, "qty", 0},
    [TRADE_SIDE] = {"side", CVR_TEXT, 0, 0, 0, "longshort buysell direction", 0},
    [TRADE_FIXINGS] = {"fixings", CVR_WHOLE, 0, 0, CVR_MAX_FIXINGS, "", 0},
    [TRADE_BARRIER] = AMOUNT("barrier", 0, 1e18),
    [TRADE_BARRIER_TYPE] = WORD("barrier_type", 0),
    [TRADE_CURRENCY] = WORD("currency", CVR_DESCRIBES),
    [TRADE_NOTIONAL] = {"notional", CVR_AMOUNT, CVR_WEIGHTS | CVR_DESCRIBES, -1e18, 1e18, "", 0},
    [TRADE_START] = {"start", CVR_TIME, CVR_DESCRIBES, -CVR_LONGEST_YEARS, CVR_LONGEST_YEARS,
                     "startdate effectivedate", 0},
    [TRADE_FIXED_RATE] = RATE("fixed_rate"),
    [TRADE_FIXED_PERIOD] = PERIOD("fixed_period"),
    [TRADE_FIXED_DAY_COUNT] = WORD("fixed_day_count", CVR_DESCRIBES),
    [TRADE_FLOAT_SPREAD] = RATE("float_spread"),
    [TRADE_FLOAT_PERIOD] = PERIOD("float_period"),
    [TRADE_FLOAT_DAY_COUNT] = WORD("float_day_count", CVR_DESCRIBES),
    [TRADE_INDEX] = WORD("index", CVR_DESCRIBES),
    [TRADE_LAST_FIXING] = RATE("last_fixing"),
    [TRADE_ROLL] = WORD("roll", CVR_DESCRIBES),
    [TRADE_SETTLEMENT] = WORD("settlement", CVR_DESCRIBES),
    [TRADE_RECEIVE_CURRENCY] = WORD("receive_currency", 0),
    [TRADE_RECEIVE_NOTIONAL] = AMOUNT("receive_notional", 0, 1e18),
    [TRADE_RECEIVE_RATE] = RATE("receive_rate"),
    [TRADE_RECEIVE_SPREAD] = RATE("receive_spread"),
    [TRADE_RECEIVE_INDEX] = WORD("receive_index", 0),
    [TRADE_RECEIVE_LAST_FIXING] = RATE("receive_last_fixing"),
    [TRADE_PAY_CURRENCY] = WORD("pay_currency", 0),
    [TRADE_PAY_NOTIONAL] = AMOUNT("pay_notional", 0, 1e18),
    [TRADE_PAY_RATE] = RATE("pay_rate"),
    [TRADE_PAY_SPREAD] = RATE("pay_spread"),
    [TRADE_PAY_INDEX] = WORD("pay_index", 0),
    [TRADE_PAY_LAST_FIXING] = RATE("pay_last_fixing"),
    [TRADE_REFERENCE] = WORD("reference", CVR_DESCRIBES),
    [TRADE_COUPON] = RATE("coupon"),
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

/* A hedge has a trade's keys and a CDS's, but needs no id and no counterparty. */
static const cvr_schema *hedge_schema(cvr_arena *arena)
{
    cvr_schema *schema = CVR_NEW(arena, cvr_schema, 1);
    cvr_field *fields = CVR_NEW(arena, cvr_field, CVR_COUNT(trade_fields));
    if (!schema || !fields)
        return NULL;
    memcpy(fields, trade_fields, sizeof trade_fields);
    fields[TRADE_ID].flags = 0;
    fields[TRADE_COUNTERPARTY].flags = fields[TRADE_NETTING_SET].flags = CVR_DESCRIBES;
    *schema = (cvr_schema){.what = "a hedge", .fields = fields, .count = CVR_COUNT(trade_fields)};
    return schema;
}

const cvr_schema *cvr_curve_schema(void)
{
    static const cvr_schema schema = {"a point of a curve", point_fields, CVR_COUNT(point_fields),
                                      false, NULL};
    return &schema;
}

const cvr_schema *cvr_table_schema(cvr_reader *reader, const char *key)
{
    static const struct {
        const char *key; /* folded */
        cvr_schema schema;
    } tables[] = {
        {"currencies", {"a currency", currency_fields, CVR_COUNT(currency_fields), false, NULL}},
        {"indices", {"an index", index_fields, CVR_COUNT(index_fields), false, NULL}},
        {"holidays", {"a holiday", holiday_fields, CVR_COUNT(holiday_fields), false, NULL}},
        {"correlations", {"a correlation", pair_fields, CVR_COUNT(pair_fields), true, NULL}},
        {"counterparties", {"a counterparty", party_fields, CVR_COUNT(party_fields), false, NULL}},
        {"nettingsets", {"a netting set", set_fields, CVR_COUNT(set_fields), false, NULL}},
        {"trades", {"a trade", trade_fields, TRADE_REFERENCE, false, NULL}},
    };
    for (size_t i = 0; i < CVR_COUNT(tables); i++)
        if (cvr_is_one_of(key, tables[i].key))
            return &tables[i].schema;
    if (cvr_is_one_of(key, "hedges"))
        return hedge_schema(&reader->scratch);
    return cvr_is_one_of(key, "assets") ? asset_schema(&reader->scratch) : NULL;
}
