#include "finance/plan/portfolio.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_TERMS_OF_A_SET = 4 };

typedef struct {
    double last_maturity;
    double gross; /* notional of the trades that can give this side a claim */
} claims;

static claims claims_on(const cvr_case *book, const cvr_kinds *kinds, const cvr_netting_set *set,
                        double side)
{
    claims found = {0, 0};
    for (size_t t = set->first_trade; t < set->first_trade + set->trade_count; t++) {
        const cvr_trade *trade = &book->trades[t];
        found.last_maturity = fmax(found.last_maturity, trade->maturity);
        bool owes = kinds->payoff(trade->payoff)->never_negative && side * trade->quantity < 0;
        if (trade->maturity <= 0 || owes)
            continue;
        double unit = fabs(trade->strike);
        for (size_t h = 0; h < trade->holding_count; h++)
            unit += fabs(trade->holdings[h].weight) * book->assets[trade->holdings[h].asset].spot;
        found.gross += fabs(trade->quantity) * unit;
    }
    return found;
}

static void add_term(cvr_portfolio *portfolio, cvr_cva_term term, double gross)
{
    const cvr_default_law *law = &portfolio->laws[term.party];
    term.hazard_before = cvr_cumulative_hazard(&law->hazard, term.start);
    term.hazard_within = cvr_cumulative_hazard(&law->hazard, term.end) - term.hazard_before;
    term.size = -law->lgd * expm1(-term.hazard_within) * gross;
    if (term.end > term.start && term.size > 0)
        portfolio->terms[portfolio->term_count++] = term;
}

static void add_terms(cvr_portfolio *portfolio, const cvr_kinds *kinds, const cvr_netting_set *set,
                      cvr_cva_term term)
{
    double horizon = portfolio->book->horizon;
    claims found = claims_on(portfolio->book, kinds, set, term.side);
    term.start = horizon;
    term.end = found.last_maturity;
    add_term(portfolio, term, found.gross);
    term.early = true;
    term.start = 0;
    term.end = fmin(term.end, horizon + (set->collateralised ? set->margin_period : 0));
    add_term(portfolio, term, found.gross);
}

static bool is_loss_term(const cvr_cva_term *term)
{
    return !term->early && term->loss_sign != 0;
}

static int loss_terms_then_by_party(const void *left, const void *right)
{
    const cvr_cva_term *a = left;
    const cvr_cva_term *b = right;
    if (is_loss_term(a) != is_loss_term(b))
        return is_loss_term(a) ? -1 : 1;
    if (a->party != b->party)
        return a->party < b->party ? -1 : 1;
    if (a->netting != b->netting)
        return a->netting < b->netting ? -1 : 1;
    return (int)a->early - (int)b->early;
}

static void list_terms(cvr_portfolio *portfolio, const cvr_kinds *kinds,
                       const cvr_netting_plan *nettings)
{
    const cvr_case *book = portfolio->book;
    for (size_t s = 0; s < book->set_count; s++) {
        const cvr_netting_set *set = &book->sets[s];
        double cva_sign = book->adjustment != CVR_ADJUSTMENT_DVA;
        add_terms(
            portfolio, kinds, set,
            (cvr_cva_term){&nettings[s], set->counterparty, .side = 1, .loss_sign = cva_sign});
        if (book->adjustment != CVR_ADJUSTMENT_CVA)
            add_terms(portfolio, kinds, set,
                      (cvr_cva_term){&nettings[s], book->counterparty_count, .side = -1,
                                     .loss_sign = -1});
    }
    qsort(portfolio->terms, portfolio->term_count, sizeof(cvr_cva_term), loss_terms_then_by_party);
    for (size_t i = 0; i < portfolio->term_count; i++)
        portfolio->loss_term_count += is_loss_term(&portfolio->terms[i]);
}

/* A power of two, so that scaling is exact, which puts amounts and their squares in the middle of
 * the range of the fixed-point sums. */
static double choose_scale(const cvr_portfolio *portfolio)
{
    double total = 0;
    for (size_t i = 0; i < portfolio->term_count; i++)
        total += portfolio->terms[i].size;
    return total > 0 ? ldexp(1, ilogb(total) - 12) : 1;
}

static size_t delta_curve(cvr_portfolio *portfolio, cvr_default_law *law, size_t asset)
{
    if (law->curve_count == 0) {
        law->first_curve = portfolio->curve_count++;
        law->curve_count = 1;
    }
    size_t curve = law->first_curve + 1;
    while (curve < portfolio->curve_count && portfolio->curve_assets[curve] != asset)
        curve++;
    if (curve == portfolio->curve_count) {
        portfolio->curve_assets[portfolio->curve_count++] = asset;
        law->curve_count++;
    }
    return curve;
}

static void assign_curves(cvr_portfolio *portfolio, cvr_arena *arena)
{
    cvr_cva_term *end = portfolio->terms + portfolio->loss_term_count;
    size_t most = 0;
    for (const cvr_cva_term *term = portfolio->terms; term < end; term++)
        most += 1 + term->netting->asset_count;
    portfolio->curve_assets = CVR_NEW(arena, size_t, most);
    for (cvr_cva_term *term = portfolio->terms; term < end; term++) {
        term->curves = CVR_NEW(arena, size_t, term->netting->asset_count);
        for (size_t c = 0; !arena->failed && c < term->netting->asset_count; c++)
            term->curves[c] =
                delta_curve(portfolio, &portfolio->laws[term->party], term->netting->origins[c]);
    }
}

static void plan_sets(cvr_portfolio *portfolio, const cvr_builder *builder,
                      cvr_netting_plan *nettings)
{
    const cvr_case *book = portfolio->book;
    portfolio->market = cvr_market_make(builder);
    for (size_t s = 0; s < book->set_count && !builder->arena->failed; s++) {
        double last = claims_on(book, builder->kinds, &book->sets[s], 1).last_maturity;
        if (last > 0)
            nettings[s] = cvr_netting_plan_make(builder, &portfolio->market, &book->sets[s], last);
        if (nettings[s].column_count > portfolio->most_columns)
            portfolio->most_columns = nettings[s].column_count;
    }
}

bool cvr_portfolio_make(const cvr_case *book, const cvr_kinds *kinds, cvr_arena *arena,
                        cvr_portfolio *portfolio)
{
    *portfolio = (cvr_portfolio){
        .book = book,
        .laws = CVR_NEW(arena, cvr_default_law, book->party_count),
        .terms = CVR_NEW(arena, cvr_cva_term, book->set_count * MOST_TERMS_OF_A_SET),
    };
    cvr_netting_plan *nettings = CVR_NEW(arena, cvr_netting_plan, book->set_count);
    for (size_t p = 0; p < book->party_count && !arena->failed; p++) {
        const cvr_party *party = &book->parties[p];
        portfolio->laws[p] = (cvr_default_law){cvr_hazard_curve_of(party, arena), party->lgd,
                                               .shock = party->spread_vol * sqrt(book->horizon)};
    }
    if (arena->failed || !cvr_drivers_make(book, arena, &portfolio->drivers))
        return false;
    list_terms(portfolio, kinds, nettings);
    portfolio->scale = choose_scale(portfolio);
    cvr_builder builder = {kinds, &portfolio->drivers, portfolio->scale, arena};
    plan_sets(portfolio, &builder, nettings);
    if (!arena->failed)
        assign_curves(portfolio, arena);
    return !arena->failed;
}
