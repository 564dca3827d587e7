#include "finance/plan/layout.h"

#include <stdlib.h>

const cvr_model *cvr_model_of(const cvr_builder *builder, size_t driver)
{
    return driver < builder->book->asset_count
               ? builder->kinds->model(builder->book->assets[driver].model)
               : builder->kinds->short_rate;
}

size_t *cvr_list_currency_drivers(const cvr_case *book, size_t currency, size_t *end)
{
    if (book->currency_count > 0)
        *end++ = book->asset_count;
    if (currency > 0) {
        *end++ = book->asset_count + currency;
        *end++ = book->currencies[currency].fx;
    }
    return end;
}

size_t *cvr_list_asset_drivers(const cvr_case *book, size_t asset, size_t *end)
{
    *end++ = asset;
    if (book->assets[asset].foreign > 0)
        *end++ = book->asset_count + book->assets[asset].foreign;
    return cvr_list_currency_drivers(book, book->assets[asset].currency, end);
}

static int compare_sizes(const void *left, const void *right)
{
    return (*(const size_t *)left > *(const size_t *)right) -
           (*(const size_t *)left < *(const size_t *)right);
}

size_t cvr_distinct_drivers(size_t *drivers, size_t count)
{
    qsort(drivers, count, sizeof *drivers, compare_sizes);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || drivers[kept - 1] != drivers[i])
            drivers[kept++] = drivers[i];
    return kept;
}

cvr_layout cvr_layout_make(const cvr_builder *builder, const size_t *drivers, size_t count,
                           size_t more_columns)
{
    size_t room = count + more_columns;
    for (size_t i = 0; i < count; i++)
        room += cvr_model_of(builder, drivers[i])->extra_columns;
    cvr_layout layout = {
        .driver_count = count,
        .column_count = count,
        .drivers = CVR_NEW(builder->arena, size_t, count),
        .extras = CVR_NEW(builder->arena, size_t, count),
        .today = CVR_NEW(builder->arena, double, room),
        .memories = CVR_NEW(builder->arena, cvr_memory, more_columns),
    };
    for (size_t i = 0; !builder->arena->failed && i < count; i++) {
        layout.drivers[i] = drivers[i];
        layout.extras[i] = layout.column_count;
        const cvr_model *model = cvr_model_of(builder, drivers[i]);
        layout.column_count += model->extra_columns;
        if (drivers[i] < builder->book->asset_count)
            layout.today[i] = builder->book->assets[drivers[i]].spot;
        if (model->start)
            model->start(&builder->book->assets[drivers[i]], layout.today + layout.extras[i]);
    }
    return layout;
}

size_t cvr_column_of(const cvr_layout *layout, size_t driver)
{
    const size_t *found =
        bsearch(&driver, layout->drivers, layout->driver_count, sizeof driver, compare_sizes);
    return (size_t)(found - layout->drivers);
}

cvr_currency_columns cvr_columns_of(const cvr_case *book, const cvr_layout *layout, size_t currency)
{
    const cvr_currency *terms = &book->currencies[currency];
    size_t rate = cvr_column_of(layout, book->asset_count + currency);
    return (cvr_currency_columns){terms, rate, layout->extras[rate],
                                  currency > 0 ? cvr_column_of(layout, terms->fx) : CVR_NO_COLUMN};
}

int cvr_compare_memories(const void *left, const void *right)
{
    const cvr_memory *a = left;
    const cvr_memory *b = right;
    if (a->last_fixing != b->last_fixing)
        return a->last_fixing < b->last_fixing ? -1 : 1;
    if (a->level != b->level)
        return a->level < b->level ? -1 : 1;
    const size_t keys[][2] = {{a->source, b->source},
                              {a->fixings, b->fixings},
                              {(uintptr_t)a->observer, (uintptr_t)b->observer}};
    int order = 0;
    for (size_t k = 0; !order && k < sizeof keys / sizeof *keys; k++)
        order = compare_sizes(&keys[k][0], &keys[k][1]);
    return order;
}

size_t cvr_add_memory(cvr_layout *layout, cvr_memory memory)
{
    memory.column = layout->column_count++;
    layout->today[memory.column] =
        memory.observer->start(layout->today[memory.source], memory.level);
    layout->memories[layout->memory_count++] = memory;
    return memory.column;
}
