#include "finance/plan/portfolio.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static void name_obstacle(cvr_portfolio *portfolio, const char *name, const char *trouble,
                          cvr_arena *arena)
{
    size_t size = strlen(name) + strlen(trouble) + 1;
    char *text = CVR_NEW(arena, char, size);
    if (text)
        (void)snprintf(text, size, "%s%s", name, trouble);
    portfolio->obstacle = text;
}

/* Beyond these limits the paths that hold a value, or their weights, overflow a double. */
static void find_obstacle(cvr_portfolio *portfolio, const cvr_netting_plan *netting,
                          cvr_arena *arena)
{
    const double wildest_deviation = 12;
    const cvr_path_plan *plan = &netting->to_default;
    for (const cvr_process *p = plan->processes; p < plan->processes + plan->process_count; p++)
        if (p->asset && cvr_scales_of(p->model, p->asset).most_vol * sqrt(netting->last_payment) >
                            wildest_deviation)
            name_obstacle(portfolio, p->asset->name,
                          " is too volatile to sample: its vol times the root of its netting set's "
                          "last maturity is above 12",
                          arena);
    for (const cvr_ledger *l = netting->ledgers; l < netting->ledgers + netting->ledger_count; l++)
        if (l->is_too_wild)
            name_obstacle(portfolio, portfolio->book->currencies[l->currency].name,
                          " has rates too volatile to sample: its longest bond can move by a "
                          "factor of 15 in one deviation; check rate_vol and mean_reversion",
                          arena);
}

/* Also makes room for the plans and the terms. */
static const cvr_bands *cut_bands(cvr_portfolio *portfolio, const cvr_builder *builder)
{
    const cvr_case *book = portfolio->book;
    cvr_bands *bands = CVR_NEW(builder->arena, cvr_bands, book->set_count);
    size_t count = 0;
    for (size_t s = 0; bands && s < book->set_count; s++) {
        bands[s] = cvr_bands_of(builder, &book->sets[s]);
        count += 1 + cvr_band_plan_count(&bands[s]);
    }
    portfolio->nettings = CVR_NEW(builder->arena, cvr_netting_plan, count + 1);
    portfolio->terms = CVR_NEW(builder->arena, cvr_cva_term, 2 * (count + book->set_count));
    return bands;
}

static void plan_sets(cvr_portfolio *portfolio, const cvr_builder *builder, const cvr_bands *bands)
{
    const cvr_case *book = portfolio->book;
    cvr_netting_plan *hedges = &portfolio->nettings[book->set_count];
    size_t count = book->set_count + 1;
    for (size_t s = 0; s < book->set_count && !builder->arena->failed; s++) {
        const cvr_netting_set *set = &book->sets[s];
        portfolio->nettings[s] =
            cvr_netting_plan_make(builder, book->trades + set->first_trade, set->trade_count, set);
        if (!portfolio->obstacle)
            find_obstacle(portfolio, &portfolio->nettings[s], builder->arena);
        for (size_t k = 0; k < cvr_band_plan_count(&bands[s]); k++)
            portfolio->nettings[count++] =
                cvr_band_plan_make(*builder, set, bands[s].starts[k], bands[s].starts[k + 1]);
    }
    for (size_t i = 0; i < count; i++)
        if (portfolio->nettings[i].layout.column_count > portfolio->most_columns)
            portfolio->most_columns = portfolio->nettings[i].layout.column_count;
    cvr_builder for_hedges = *builder;
    for_hedges.by_formula = true;
    *hedges = cvr_netting_plan_make(&for_hedges, book->hedges, book->hedge_count, NULL);
    portfolio->hedges = hedges;
    if (!builder->arena->failed)
        portfolio->market = cvr_market_make(builder, portfolio->nettings, count);
}

static void fit_moving_hazards(cvr_portfolio *portfolio, cvr_arena *arena)
{
    const cvr_case *book = portfolio->book;
    cvr_default_law *bank = &portfolio->laws[book->counterparty_count];
    for (size_t s = 0; s < book->set_count; s++) {
        cvr_default_law *law = &portfolio->laws[book->sets[s].counterparty];
        law->end = fmax(law->end, portfolio->nettings[s].last_payment);
        if (book->adjustment != CVR_ADJUSTMENT_CVA)
            bank->end = fmax(bank->end, law->end);
    }
    for (size_t p = 0; p < book->party_count; p++) {
        cvr_default_law *law = &portfolio->laws[p];
        if (book->parties[p].hazard_vol > 0 && law->end > 0)
            law->moving =
                cvr_moving_hazard_fit(law->hazard, book->parties[p].hazard_vol, law->end, arena);
    }
}

cvr_builder cvr_builder_of(const cvr_portfolio *portfolio, const cvr_kinds *kinds, cvr_arena *arena)
{
    return (cvr_builder){portfolio->book, kinds, &portfolio->drivers,
                         portfolio->book->sampling.exposure != CVR_EXPOSURE_SIMULATED,
                         .arena = arena};
}

bool cvr_portfolio_make(const cvr_case *book, const cvr_kinds *kinds, cvr_arena *arena,
                        cvr_portfolio *portfolio)
{
    *portfolio = (cvr_portfolio){
        .book = book,
        .laws = CVR_NEW(arena, cvr_default_law, book->party_count),
    };
    for (size_t p = 0; p < book->party_count && !arena->failed; p++) {
        const cvr_party *party = &book->parties[p];
        portfolio->laws[p] = (cvr_default_law){cvr_hazard_curve_of(party, arena), party->lgd,
                                               .shock = party->spread_vol * sqrt(book->horizon)};
    }
    if (arena->failed || !cvr_drivers_make(book, arena, &portfolio->drivers))
        return false;
    const cvr_builder builder = cvr_builder_of(portfolio, kinds, arena);
    const cvr_bands *bands = cut_bands(portfolio, &builder);
    if (arena->failed)
        return false;
    plan_sets(portfolio, &builder, bands);
    fit_moving_hazards(portfolio, arena);
    if (arena->failed)
        return false;
    cvr_add_terms(portfolio, &builder, bands);
    return !arena->failed;
}
