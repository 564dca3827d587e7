#include "finance/plan/market_plan.h"

#include "finance/market/curve.h"

#include <math.h>
#include <stdlib.h>

static void place_drivers(const cvr_builder *builder, const cvr_layout *market,
                          cvr_netting_plan *netting)
{
    const cvr_layout *own = &netting->layout;
    netting->origins = CVR_NEW(builder->arena, size_t, own->column_count);
    for (size_t c = 0; netting->origins && c < own->driver_count; c++) {
        size_t column = netting->origins[c] = cvr_column_of(market, own->drivers[c]);
        for (size_t extra = 0; extra < cvr_model_of(builder, own->drivers[c])->extra_columns;
             extra++)
            netting->origins[own->extras[c] + extra] = market->extras[column] + extra;
    }
}

static cvr_memory in_market(const cvr_netting_plan *netting, size_t index)
{
    cvr_memory memory = netting->layout.memories[index];
    memory.source = netting->origins[memory.source];
    return memory;
}

/* Sets that keep the same memory share its column. */
static void place_memories(cvr_layout *market, cvr_netting_plan *nettings, size_t count)
{
    cvr_memory *all = market->memories;
    size_t total = 0;
    for (const cvr_netting_plan *netting = nettings; netting < nettings + count; netting++)
        for (size_t m = 0; m < netting->layout.memory_count; m++)
            all[total++] = in_market(netting, m);
    qsort(all, total, sizeof *all, cvr_compare_memories);
    for (size_t m = 0; m < total; m++)
        if (m == 0 || cvr_compare_memories(&all[market->memory_count - 1], &all[m]) != 0)
            cvr_add_memory(market, all[m]);
        else
            cvr_widen(&all[market->memory_count - 1].maturities, all[m].maturities);
    for (cvr_netting_plan *netting = nettings; netting < nettings + count; netting++)
        for (size_t m = 0; m < netting->layout.memory_count; m++) {
            cvr_memory wanted = in_market(netting, m);
            const cvr_memory *found =
                bsearch(&wanted, all, market->memory_count, sizeof *all, cvr_compare_memories);
            netting->origins[wanted.column] = found->column;
        }
}

static cvr_layout join_layouts(const cvr_builder *builder, const size_t *drivers,
                               size_t driver_count, cvr_netting_plan *nettings, size_t count)
{
    size_t memories = 0;
    for (size_t s = 0; s < count; s++)
        memories += nettings[s].layout.memory_count;
    cvr_layout layout = cvr_layout_make(builder, drivers, driver_count, memories);
    for (size_t s = 0; !builder->arena->failed && s < count; s++)
        place_drivers(builder, &layout, &nettings[s]);
    if (!builder->arena->failed)
        place_memories(&layout, nettings, count);
    return layout;
}

static cvr_move move_of(const cvr_case *book, const cvr_process *process)
{
    double horizon = book->horizon;
    if (process->currency)
        return (cvr_move){1, .deviation = sqrt(cvr_rate_variance(process->currency, horizon))};
    const cvr_asset *asset = process->asset;
    double growth = log(cvr_forward(book, asset, horizon) / asset->spot);
    double vol = process->vols ? cvr_vol_after(process->vols, 0) : asset->vol;
    return (cvr_move){exp(-growth) / asset->spot, 1,
                      asset->drifts_as_priced ? 0 : asset->drift * horizon - growth,
                      vol * sqrt(horizon)};
}

cvr_market cvr_market_make(const cvr_builder *builder, cvr_netting_plan *nettings, size_t count)
{
    cvr_arena *arena = builder->arena;
    size_t driver_count = cvr_market_drivers(builder->book);
    size_t *drivers = CVR_NEW(arena, size_t, driver_count);
    cvr_market market = {.moves = CVR_NEW(arena, cvr_move, driver_count)};
    if (arena->failed)
        return market;
    for (size_t driver = 0; driver < driver_count; driver++)
        drivers[driver] = driver;
    market.layout = join_layouts(builder, drivers, driver_count, nettings, count);
    if (arena->failed)
        return market;
    cvr_path_spec spec = {&market.layout,
                          driver_count,
                          drivers,
                          market.layout.memory_count,
                          market.layout.memories,
                          .end = builder->book->horizon,
                          .exact = true,
                          .real_world = true};
    market.plan = cvr_path_plan_make(builder, &spec);
    for (size_t driver = 0; !arena->failed && driver < driver_count; driver++)
        market.moves[driver] = move_of(builder->book, &market.plan.processes[driver]);
    return market;
}

cvr_joint_plan cvr_joint_plan_make(const cvr_builder *builder, const cvr_netting_plan *nettings,
                                   size_t count)
{
    size_t most = 0;
    for (size_t s = 0; s < count; s++)
        most += nettings[s].layout.driver_count;
    size_t *drivers = CVR_NEW(builder->arena, size_t, most);
    cvr_joint_plan joint = {.nettings = CVR_NEW(builder->arena, cvr_netting_plan, count)};
    cvr_path_spec spec = {&joint.layout, .drivers = drivers, .exact = builder->by_formula};
    if (builder->arena->failed)
        return joint;
    for (size_t s = 0; s < count; s++) {
        joint.nettings[s] = nettings[s];
        joint.nettings[s].layout.memory_count -= nettings[s].strip_count;
        for (size_t c = 0; c < nettings[s].layout.driver_count; c++)
            drivers[spec.driver_count++] = nettings[s].layout.drivers[c];
        spec.end = fmax(spec.end, nettings[s].last_payment);
    }
    spec.driver_count = cvr_distinct_drivers(drivers, spec.driver_count);
    joint.layout = join_layouts(builder, drivers, spec.driver_count, joint.nettings, count);
    spec.memory_count = joint.layout.memory_count;
    spec.memories = joint.layout.memories;
    if (!builder->arena->failed)
        joint.path = cvr_path_plan_make(builder, &spec);
    return joint;
}
