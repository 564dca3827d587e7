#include "finance/catalogue.h"
#include "io/input/book.h"
#include "io/input/denomination.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static const char *model_word(size_t index)
{
    return cvr_model_kind(index) ? cvr_model_kind(index)->name : NULL;
}

static size_t parameter_index(const cvr_model_info *model, const char *key)
{
    for (size_t i = 0; i < CVR_MAX_PARAMETERS && model->parameters[i].key; i++)
        if (strcmp(model->parameters[i].key, key) == 0)
            return i;
    return CVR_NOT_FOUND;
}

static void report_foreign_parameter(cvr_row *row, size_t field, const cvr_model_info *model)
{
    const char *key = row->schema->fields[field].key;
    char who[64] = "";
    cvr_append(who, sizeof who, "the model %s", model->name);
    cvr_mistake *mistake = cvr_row_forbid(row, field, who);
    for (size_t i = 0; cvr_model_kind(i); i++)
        if (parameter_index(cvr_model_kind(i), key) != CVR_NOT_FOUND)
            cvr_hint(mistake, "; it goes with 'model: %s'", cvr_model_kind(i)->name);
}

static void read_parameters(cvr_row *row, const cvr_model_info *model, double *parameters)
{
    for (size_t i = ASSET_FIELDS; i < row->schema->count; i++) {
        cvr_field field = row->schema->fields[i];
        size_t index = parameter_index(model, field.key);
        if (index == CVR_NOT_FOUND) {
            if (row->cells[i])
                report_foreign_parameter(row, i, model);
            continue;
        }
        field.lowest = model->parameters[index].lowest;
        field.highest = model->parameters[index].highest;
        cvr_row_require(row, i, model->name);
        parameters[index] =
            row->cells[i] ? cvr_read_number(row->reader, &field, row->cells[i]) : NAN;
    }
}

static const char *read_asset(cvr_row *row, void *item)
{
    const cvr_case *book = &row->reader->input->book;
    cvr_asset *asset = item;
    asset->name = cvr_keep(row->reader, cvr_row_name(row, ASSET_NAME));
    asset->spot = cvr_row_number(row, ASSET_SPOT, NAN);
    asset->vol = cvr_row_number(row, ASSET_VOL, NAN);
    asset->dividend = cvr_row_number(row, ASSET_DIVIDEND, 0);
    asset->drifts_as_priced = book->currency_count > 0 && !row->cells[ASSET_DRIFT];
    double pricing_drift = book->currency_count > 0 ? 0 : book->rate - asset->dividend;
    asset->drift = cvr_row_number(row, ASSET_DRIFT, pricing_drift);
    asset->currency = cvr_row_quote_currency(row, ASSET_CURRENCY, 0);
    size_t model = cvr_row_word(row, ASSET_MODEL, model_word, 0);
    if (model != CVR_NOT_FOUND) {
        asset->model = model;
        read_parameters(row, cvr_model_kind(model), asset->parameters);
    }
    return asset->name;
}

/* Puts each FX rate in its place among the assets, which are in the order of their names. */
static bool add_fx_rates(cvr_draft *draft)
{
    cvr_case *book = draft->book;
    cvr_names *names = &draft->assets;
    size_t room = names->count + book->currency_count;
    cvr_asset *assets = CVR_NEW(&draft->reader->input->arena, cvr_asset, room);
    cvr_name *entries = CVR_NEW(&draft->reader->scratch, cvr_name, room);
    if (!assets || !entries)
        return false;
    book->assets = memcpy(assets, book->assets, names->count * sizeof *assets);
    names->entries = memcpy(entries, names->entries, names->count * sizeof *entries);
    for (const cvr_asset *fx = draft->fx_rates + 1; fx < draft->fx_rates + book->currency_count;
         fx++) {
        size_t namesake = cvr_names_find(names, fx->name);
        if (namesake != CVR_NOT_FOUND)
            cvr_report(draft->reader, entries[namesake].node,
                       "%s is already the price of the currency %s; remove this asset", fx->name,
                       book->currencies[fx->foreign].name);
        size_t place = names->count++;
        for (; place > 0 && strcasecmp(entries[place - 1].name, fx->name) > 0; place--) {
            assets[place] = assets[place - 1];
            entries[place] = entries[place - 1];
        }
        assets[place] = *fx;
        entries[place] = (cvr_name){.name = fx->name};
    }
    for (size_t i = 0; i < names->count; i++)
        if (assets[i].foreign > 0)
            book->currencies[assets[i].foreign].fx = i;
    return true;
}

bool cvr_read_assets(cvr_draft *draft, cvr_table table)
{
    cvr_case *book = draft->book;
    draft->assets.noun = "asset";
    book->assets =
        cvr_read_named(draft->reader, table, read_asset, sizeof(cvr_asset), &draft->assets);
    if (!book->assets || (book->currency_count > 1 && !add_fx_rates(draft)))
        return false;
    draft->assets.incomplete |= draft->reader->currencies_unknown;
    book->asset_count = draft->assets.count;
    if (book->asset_count > CVR_MAX_ASSETS)
        cvr_report(draft->reader, table.first, "%zu assets are more than the limit of %d",
                   book->asset_count, CVR_MAX_ASSETS);
    return true;
}

void cvr_hint_fx_rate(const cvr_case *book, cvr_mistake *mistake, const char *name)
{
    for (size_t i = 0; i < book->currency_count && book->currency_count > 1; i++) {
        const char *currency = book->currencies[i].name;
        if (strncasecmp(name, currency, strlen(currency)) == 0) {
            cvr_hint(mistake, " (an FX rate is a currency's price in the base, named like %s)",
                     book->assets[book->currencies[i > 0 ? i : 1].fx].name);
            return;
        }
    }
}

/* Only for the assets that are traded, since a list of prices may cover the world. */
static void check_quote(const cvr_draft *draft, size_t asset)
{
    const cvr_node *row = draft->assets.entries[asset].cells;
    size_t currency = draft->book->assets[asset].currency;
    if (!row)
        return;
    cvr_check_label(draft->reader, cvr_node_find(row, "currency"), currency);
    cvr_check_mark(draft->reader, cvr_node_find(row, "spot"), currency);
}

size_t cvr_resolve_asset(const cvr_draft *draft, const char *name, const cvr_node *at)
{
    cvr_findings *mistakes = &draft->reader->mistakes;
    size_t listed_before = mistakes->count;
    size_t asset = cvr_names_resolve(draft->reader, &draft->assets, name, at);
    if (mistakes->count > listed_before)
        cvr_hint_fx_rate(draft->book, &mistakes->listed[listed_before], name);
    if (asset != CVR_NOT_FOUND)
        check_quote(draft, asset);
    return asset;
}
