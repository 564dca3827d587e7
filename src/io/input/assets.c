#include "finance/catalogue.h"
#include "io/input/book.h"

#include <math.h>
#include <string.h>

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

static void report_foreign_parameter(const cvr_row *row, size_t field, const cvr_model_info *model)
{
    const char *key = row->schema->fields[field].key;
    cvr_mistake *mistake =
        cvr_report(row->reader, row->cells[field], "the model %s has no %s", model->name, key);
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
    cvr_asset *asset = item;
    asset->name = cvr_keep(row->reader, cvr_row_name(row, ASSET_NAME));
    asset->spot = cvr_row_number(row, ASSET_SPOT, NAN);
    asset->vol = cvr_row_number(row, ASSET_VOL, NAN);
    asset->dividend = cvr_row_number(row, ASSET_DIVIDEND, 0);
    double pricing_drift = row->reader->input->book.rate - asset->dividend;
    asset->drift = cvr_row_number(row, ASSET_DRIFT, pricing_drift);
    size_t model = cvr_row_word(row, ASSET_MODEL, model_word, 0);
    if (model != CVR_NOT_FOUND) {
        asset->model = model;
        read_parameters(row, cvr_model_kind(model), asset->parameters);
    }
    return asset->name;
}

bool cvr_read_assets(cvr_draft *draft, cvr_table table)
{
    cvr_case *book = draft->book;
    draft->assets.noun = "asset";
    book->assets =
        cvr_read_named(draft->reader, table, read_asset, sizeof(cvr_asset), &draft->assets);
    book->asset_count = draft->assets.count;
    if (book->asset_count > CVR_MAX_ASSETS)
        cvr_report(draft->reader, table.first, "%zu assets are more than the limit of %d",
                   book->asset_count, CVR_MAX_ASSETS);
    return book->assets != NULL;
}
