#include "io/input/tables.h"

#include "finance/catalogue.h"
#include "io/input/sheet.h"
#include "io/input/source.h"

#include <string.h>

/* Amounts and negative rates are bounded so that the fourth power of any loss is finite. */
static const cvr_field asset_fields[ASSET_FIELDS] = {
    [ASSET_NAME] = {"name", CVR_TEXT, 0, 0, CVR_REQUIRED, "asset assetname underlying ticker"},
    [ASSET_SPOT] = {"spot", CVR_AMOUNT, 1e-15, 1e18, CVR_REQUIRED, "spotprice price"},
    [ASSET_VOL] = {"vol", CVR_FRACTION, 0, 5, CVR_REQUIRED, "volatility"},
    [ASSET_DRIFT] = {"drift", CVR_FRACTION, -2, 2, CVR_SMALL, ""},
    [ASSET_DIVIDEND] = {"dividend", CVR_FRACTION, -0.25, 1, 0, "dividendyield divyield div"},
    [ASSET_MODEL] = {"model", CVR_TEXT, 0, 0, 0, ""},
};

static const cvr_field pair_fields[] = {
    [PAIR_FIRST] = {"first", CVR_TEXT, 0, 0, CVR_REQUIRED, "name1 driver1 asset1 a"},
    [PAIR_SECOND] = {"second", CVR_TEXT, 0, 0, CVR_REQUIRED, "name2 driver2 asset2 b"},
    [PAIR_VALUE] = {"correlation", CVR_FRACTION, -1, 1, CVR_REQUIRED, "value corr rho"},
};

static const cvr_field party_fields[] = {
    [PARTY_NAME] = {"name", CVR_TEXT, 0, 0, CVR_REQUIRED, "counterparty counterpartyname"},
    [PARTY_SPREAD] = {"spread", CVR_FRACTION, 0, 10, CVR_REQUIRED | CVR_SMALL | CVR_CURVE,
                      "creditspread cdsspread"},
    [PARTY_RECOVERY] = {"recovery", CVR_FRACTION, 0, 0.9999, 0, "recoveryrate"},
    [PARTY_LGD] = {"lgd", CVR_FRACTION, 0.0001, 1, 0, "lossgivendefault"},
    [PARTY_SPREAD_VOL] = {"spread_vol", CVR_FRACTION, 0, 5, CVR_REQUIRED, "spreadvolatility"},
    [PARTY_LOADING] = {"loading", CVR_FRACTION, -1, 1, 0, "factorloading creditloading"},
};

static const cvr_field set_fields[] = {
    [SET_NAME] = {"name", CVR_TEXT, 0, 0, CVR_REQUIRED, "nettingset nettingsetid"},
    [SET_THRESHOLD] = {"threshold", CVR_AMOUNT, 0, 1e100, 0, ""},
    [SET_MARGIN_PERIOD] = {"margin_period", CVR_DURATION, 0, 5, 0, "marginperiodofrisk mpor"},
};

static const cvr_field trade_fields[] = {
    [TRADE_ID] = {"id", CVR_TEXT, 0, 0, CVR_REQUIRED, "tradeid"},
    [TRADE_COUNTERPARTY] = {"counterparty", CVR_TEXT, 0, 0, CVR_REQUIRED, "counterpartyname cpty"},
    [TRADE_NETTING_SET] = {"netting_set", CVR_TEXT, 0, 0, 0, "nettingsetid nettingsetname"},
    [TRADE_TYPE] = {"type", CVR_TEXT, 0, 0, CVR_REQUIRED, "tradetype"},
    [TRADE_ASSET] = {"asset", CVR_TEXT, 0, 0, CVR_REQUIRED | CVR_WEIGHTS, "underlying"},
    [TRADE_STRIKE] = {"strike", CVR_AMOUNT, -1e18, 1e18, 0, "strikeprice"},
    [TRADE_MATURITY] = {"maturity", CVR_TIME, 0, CVR_LONGEST_YEARS, CVR_REQUIRED | CVR_MAY_PASS,
                        "maturitydate expiry expirydate"},
    [TRADE_QUANTITY] = {"quantity", CVR_AMOUNT, -1e18, 1e18, CVR_REQUIRED, "qty"},
    [TRADE_SIDE] = {"side", CVR_TEXT, 0, 0, CVR_NO_GAPS, "longshort buysell direction"},
    [TRADE_FIXINGS] = {"fixings", CVR_WHOLE, 0, CVR_MAX_FIXINGS, 0, ""},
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

/* Each model in the catalogue may bring a key. Its range is the model's, and is set on reading. */
static const cvr_schema *asset_schema(cvr_arena *arena)
{
    cvr_schema *schema = CVR_NEW(arena, cvr_schema, 1);
    cvr_field *fields = CVR_NEW(arena, cvr_field, CVR_MAX_FIELDS);
    if (!schema || !fields)
        return NULL;
    memcpy(fields, asset_fields, sizeof asset_fields);
    *schema = (cvr_schema){.what = "an asset", .fields = fields, .count = ASSET_FIELDS};
    for (size_t i = 0; cvr_model_kind(i) && schema->count < CVR_MAX_FIELDS; i++) {
        const char *key = cvr_model_kind(i)->parameter;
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

void cvr_table_load(cvr_reader *reader, const cvr_schema *schema, cvr_node *node)
{
    if (node->kind != CVR_SCALAR)
        return;
    cvr_file file = cvr_source_load(reader, node->text, node);
    const cvr_node *rows = file.text ? cvr_sheet_read(reader, schema, file) : NULL;
    if (rows)
        cvr_node_become(node, rows);
    else
        node->kind = CVR_BROKEN;
}

cvr_table cvr_table_open(const cvr_row *section, size_t field)
{
    cvr_reader *reader = section->reader;
    const cvr_field *entry = &section->schema->fields[field];
    cvr_node *node = section->cells[field];
    cvr_table table = {.schema = cvr_table_schema(reader, entry->key), .unread = true};
    if (!node || !table.schema) {
        table.unread = cvr_row_has(section, field);
        return table;
    }
    bool from_file = node->kind == CVR_SCALAR;
    cvr_table_load(reader, table.schema, node);
    if (node->kind != CVR_LIST)
        cvr_report(reader, node, "%s must be a list, each row after a dash, or a CSV file's name",
                   entry->key);
    else if (from_file && !node->first && entry->flags & CVR_REQUIRED)
        cvr_report(reader, node, "there are no %s below the header", entry->key);
    else
        table = (cvr_table){table.schema, node->first, cvr_node_count(node), false};
    return table;
}
