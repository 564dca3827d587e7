#include "finance/portfolio.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_LEGS_OF_A_SET = 4 };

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

static void add_leg(cvr_portfolio *portfolio, cvr_leg leg, double gross)
{
    const cvr_obligor *obligor = &portfolio->obligors[leg.party];
    leg.hazard_before = cvr_cumulative_hazard(&obligor->hazard, leg.start);
    leg.hazard_within = cvr_cumulative_hazard(&obligor->hazard, leg.end) - leg.hazard_before;
    leg.size = -obligor->lgd * expm1(-leg.hazard_within) * gross;
    if (leg.end > leg.start && leg.size > 0)
        portfolio->legs[portfolio->leg_count++] = leg;
}

static void add_legs(cvr_portfolio *portfolio, const cvr_kinds *kinds, const cvr_netting_set *set,
                     cvr_leg leg)
{
    double horizon = portfolio->book->horizon;
    claims found = claims_on(portfolio->book, kinds, set, leg.side);
    leg.start = horizon;
    leg.end = found.last_maturity;
    add_leg(portfolio, leg, found.gross);
    leg.early = true;
    leg.start = 0;
    leg.end = fmin(leg.end, horizon + (set->collateralised ? set->margin_period : 0));
    add_leg(portfolio, leg, found.gross);
}

static bool is_loss_leg(const cvr_leg *leg)
{
    return !leg->early && leg->loss_sign != 0;
}

static int loss_legs_then_by_party(const void *left, const void *right)
{
    const cvr_leg *a = left;
    const cvr_leg *b = right;
    if (is_loss_leg(a) != is_loss_leg(b))
        return is_loss_leg(a) ? -1 : 1;
    if (a->party != b->party)
        return a->party < b->party ? -1 : 1;
    if (a->contract != b->contract)
        return a->contract < b->contract ? -1 : 1;
    return (int)a->early - (int)b->early;
}

static void list_legs(cvr_portfolio *portfolio, const cvr_kinds *kinds,
                      const cvr_contract *contracts)
{
    const cvr_case *book = portfolio->book;
    for (size_t s = 0; s < book->set_count; s++) {
        const cvr_netting_set *set = &book->sets[s];
        double cva_sign = book->adjustment != CVR_ADJUSTMENT_DVA;
        add_legs(portfolio, kinds, set,
                 (cvr_leg){&contracts[s], set->counterparty, .side = 1, .loss_sign = cva_sign});
        if (book->adjustment != CVR_ADJUSTMENT_CVA)
            add_legs(
                portfolio, kinds, set,
                (cvr_leg){&contracts[s], book->counterparty_count, .side = -1, .loss_sign = -1});
    }
    qsort(portfolio->legs, portfolio->leg_count, sizeof(cvr_leg), loss_legs_then_by_party);
    for (size_t i = 0; i < portfolio->leg_count; i++)
        portfolio->loss_leg_count += is_loss_leg(&portfolio->legs[i]);
}

/* A power of two, so that scaling is exact, which puts amounts and their squares in the middle of
 * the range of the fixed-point sums. */
static double choose_scale(const cvr_portfolio *portfolio)
{
    double total = 0;
    for (size_t i = 0; i < portfolio->leg_count; i++)
        total += portfolio->legs[i].size;
    return total > 0 ? ldexp(1, ilogb(total) - 12) : 1;
}

static size_t delta_curve(cvr_portfolio *portfolio, cvr_obligor *obligor, size_t asset)
{
    if (obligor->curve_count == 0) {
        obligor->first_curve = portfolio->curve_count++;
        obligor->curve_count = 1;
    }
    size_t curve = obligor->first_curve + 1;
    while (curve < portfolio->curve_count && portfolio->curve_assets[curve] != asset)
        curve++;
    if (curve == portfolio->curve_count) {
        portfolio->curve_assets[portfolio->curve_count++] = asset;
        obligor->curve_count++;
    }
    return curve;
}

static void assign_curves(cvr_portfolio *portfolio, cvr_arena *arena)
{
    cvr_leg *end = portfolio->legs + portfolio->loss_leg_count;
    size_t most = 0;
    for (const cvr_leg *leg = portfolio->legs; leg < end; leg++)
        most += 1 + leg->contract->asset_count;
    portfolio->curve_assets = CVR_NEW(arena, size_t, most);
    for (cvr_leg *leg = portfolio->legs; leg < end; leg++) {
        leg->curves = CVR_NEW(arena, size_t, leg->contract->asset_count);
        for (size_t c = 0; !arena->failed && c < leg->contract->asset_count; c++)
            leg->curves[c] =
                delta_curve(portfolio, &portfolio->obligors[leg->party], leg->contract->origins[c]);
    }
}

static void make_contracts(cvr_portfolio *portfolio, const cvr_builder *builder,
                           cvr_contract *contracts)
{
    const cvr_case *book = portfolio->book;
    portfolio->market = cvr_market_make(builder);
    for (size_t s = 0; s < book->set_count && !builder->arena->failed; s++) {
        double last = claims_on(book, builder->kinds, &book->sets[s], 1).last_maturity;
        if (last > 0)
            contracts[s] = cvr_contract_make(builder, &portfolio->market, &book->sets[s], last);
        if (contracts[s].column_count > portfolio->most_columns)
            portfolio->most_columns = contracts[s].column_count;
    }
}

bool cvr_portfolio_make(const cvr_case *book, const cvr_kinds *kinds, cvr_arena *arena,
                        cvr_portfolio *portfolio)
{
    *portfolio = (cvr_portfolio){
        .book = book,
        .obligors = CVR_NEW(arena, cvr_obligor, book->party_count),
        .legs = CVR_NEW(arena, cvr_leg, book->set_count * MOST_LEGS_OF_A_SET),
    };
    cvr_contract *contracts = CVR_NEW(arena, cvr_contract, book->set_count);
    for (size_t p = 0; p < book->party_count && !arena->failed; p++) {
        const cvr_party *party = &book->parties[p];
        portfolio->obligors[p] = (cvr_obligor){cvr_hazard_curve_of(party, arena), party->lgd,
                                               .shock = party->spread_vol * sqrt(book->horizon)};
    }
    if (arena->failed || !cvr_drivers_make(book, arena, &portfolio->drivers))
        return false;
    list_legs(portfolio, kinds, contracts);
    portfolio->scale = choose_scale(portfolio);
    cvr_builder builder = {kinds, &portfolio->drivers, portfolio->scale, arena};
    make_contracts(portfolio, &builder, contracts);
    if (!arena->failed)
        assign_curves(portfolio, arena);
    return !arena->failed;
}
