/* Cuts a portfolio's planned netting sets into terms, and sizes them. */
#include "finance/plan/portfolio.h"

#include <math.h>
#include <stdlib.h>

static double in_base(const cvr_case *book, size_t currency, double amount)
{
    return currency > 0 ? amount * book->assets[book->currencies[currency].fx].spot : amount;
}

static double notional_of(const cvr_layout *layout, const cvr_cashflow *flow)
{
    const double large_move = 0.05;
    if (!flow->payoff)
        return fabs(flow->amount) * (flow->bond_count > 1 ? large_move : 1);
    if (flow->payoff->is_digital)
        return fabs(flow->amount);
    double unit = fabs(flow->strike);
    for (const cvr_holding *h = flow->holdings; h < flow->holdings + flow->holding_count; h++)
        unit += fabs(h->weight) * layout->today[h->asset];
    return fabs(flow->amount) * unit;
}

/* The notional paid after a time that can give a side a claim. If it posts collateral, it can lose
 * even that. */
static double gross_claims(const cvr_case *book, const cvr_netting_plan *netting, double side,
                           bool posts, double after)
{
    double gross = 0;
    for (size_t i = 0; i < netting->cashflow_count; i++) {
        const cvr_cashflow *flow = &netting->cashflows[i];
        bool never_negative = !flow->payoff || flow->payoff->never_negative;
        if (flow->last_payment > after && (posts || !never_negative || side * flow->amount > 0))
            gross += in_base(book, flow->currency, notional_of(&netting->layout, flow));
    }
    for (const cvr_ledger *l = netting->ledgers; l < netting->ledgers + netting->ledger_count; l++)
        gross += l->last_payment > after ? in_base(book, l->currency, l->size) : 0;
    return gross;
}

double cvr_gross_after(const cvr_portfolio *portfolio, const cvr_cva_term *term, double time)
{
    const cvr_case *book = portfolio->book;
    return gross_claims(book, term->netting, term->side, book->sets[term->set].two_way, time);
}

/* Only a lone cashflow shows, without sampling, that the set is often enough an asset. */
static cvr_tilt *tilt_for(const cvr_builder *builder, const cvr_cva_term *term)
{
    const cvr_netting_plan *netting = term->netting;
    cvr_tilt *tilt = CVR_NEW(builder->arena, cvr_tilt, 1);
    if (!tilt || (term->early && term->end < netting->last_payment))
        return tilt;
    *tilt =
        cvr_tilt_make(builder, &netting->to_default, netting->cashflows, netting->cashflow_count,
                      term->margin.is_called ? 0 : term->side, term->end - term->start);
    if (netting->cashflow_count == 1 && netting->ledger_count == 0 && tilt->reach <= CVR_FAR_REACH)
        tilt->count = 0;
    return tilt;
}

/* Without its default times, which `within` gives it. */
static cvr_cva_term term_of(const cvr_portfolio *portfolio, const cvr_builder *builder,
                            size_t index, const cvr_netting_plan *netting, double side)
{
    const cvr_case *book = portfolio->book;
    const cvr_netting_set *set = &book->sets[index];
    size_t party = side > 0 ? set->counterparty : book->counterparty_count;
    return (cvr_cva_term){
        .netting = netting,
        .party = party,
        .side = side,
        .loss_sign = side > 0 && book->adjustment == CVR_ADJUSTMENT_DVA ? 0 : side,
        .set = index,
        .counterparty = set->counterparty,
        .margin = cvr_margin_rule_of(set, side),
        .moving = cvr_hazard_plan_make(builder, &netting->to_default, party,
                                       portfolio->laws[party].moving),
        .gross = gross_claims(book, netting, side, set->two_way, 0),
    };
}

static cvr_cva_term within(const cvr_portfolio *portfolio, cvr_cva_term term, double first,
                           double end)
{
    const cvr_default_law *law = &portfolio->laws[term.party];
    term.early = first == 0;
    term.start = term.early ? 0 : portfolio->book->horizon;
    term.first = first;
    term.end = fmin(end, term.netting->last_payment);
    term.hazard_before = cvr_cumulative_hazard(&law->hazard, term.start);
    term.hazard_skipped = cvr_cumulative_hazard(&law->hazard, term.first) - term.hazard_before;
    term.hazard_within = cvr_cumulative_hazard(&law->hazard, term.end) - term.hazard_before;
    term.size = -law->lgd * exp(-term.hazard_skipped) *
                expm1(term.hazard_skipped - term.hazard_within) * term.gross;
    return term;
}

/* A sampled flow's delta is noisy, and one with a memory has its delta to the whole path. */
static double squared_notionals(const cvr_netting_plan *netting, bool only_sure_deltas)
{
    double sum = 0;
    for (size_t i = 0; i < netting->cashflow_count; i++) {
        const cvr_cashflow *flow = &netting->cashflows[i];
        if (!only_sure_deltas || (flow->priced && !flow->payoff->observer))
            sum += pow(notional_of(&netting->layout, flow), 2);
    }
    return sum;
}

/* Enough for a control variate. A delta to a short rate is for a move at the horizon, and behind a
 * large independent amount the exposure lies where nothing is linear. */
static bool step_is_linear(const cvr_cva_term *term)
{
    const double least_sure = 0.75;
    const double largest_amount = 0.02;
    const cvr_margin_rule *rule = &term->margin;
    if (rule->period == 0 || rule->confidence > 0 || term->moving ||
        term->netting->to_default.has_rates)
        return false;
    const double all = squared_notionals(term->netting, false);
    return squared_notionals(term->netting, true) >= least_sure * all &&
           rule->independent_amount < largest_amount * sqrt(all);
}

/* In the value at the margin call, where collateral begins. It is slight beside the exposure under
 * a high threshold, and two-way margin with low ones all but cancels it. */
static bool has_sharp_kink(const cvr_portfolio *portfolio, const cvr_cva_term *term)
{
    const double highest_threshold = 0.06;
    const double narrowest_gap = 0.005;
    const cvr_margin_rule *rule = &term->margin;
    const double size = sqrt(squared_notionals(term->netting, false));
    const bool can_owe = gross_claims(portfolio->book, term->netting, -term->side, false, 0) > 0;
    return rule->call_above < highest_threshold * size &&
           rule->call_above + (can_owe ? rule->post_above : 0) > narrowest_gap * size;
}

static void add_term(cvr_portfolio *portfolio, const cvr_builder *builder, cvr_cva_term term)
{
    if (!(term.end > term.first && term.size > 0))
        return;
    term.tilt = tilt_for(builder, &term);
    term.step_is_linear = step_is_linear(&term);
    if (term.step_is_linear && !term.early && has_sharp_kink(portfolio, &term))
        term.coupling = cvr_coupling_make(builder, &term.netting->to_default, term.end);
    portfolio->terms[portfolio->term_count++] = term;
}

/* A late default soon after the horizon has its margin call cut short, so today's value cannot use
 * it. Nor can it use any, if the paths that hold it must go far by the horizon, up to which a late
 * term is not tilted. */
static double end_of_early_term(const cvr_builder *builder, const cvr_cva_term *whole)
{
    const double horizon = builder->book->horizon;
    const cvr_netting_plan *netting = whole->netting;
    double reach =
        cvr_furthest_reach(builder->book, &netting->to_default, netting->cashflows,
                           netting->cashflow_count, whole->margin.is_called ? 0 : whole->side);
    bool goes_far = reach > CVR_FAR_REACH && reach * reach * horizon > 2 * netting->last_payment;
    return goes_far ? INFINITY : horizon + whole->margin.period;
}

static void add_terms(cvr_portfolio *portfolio, const cvr_builder *builder, size_t set,
                      const cvr_bands *bands, const cvr_netting_plan *plans, double side)
{
    const cvr_cva_term whole = term_of(portfolio, builder, set, &portfolio->nettings[set], side);
    const double early_end = end_of_early_term(builder, &whole);
    add_term(portfolio, builder, within(portfolio, whole, 0, early_end));
    for (size_t k = 0; k < bands->count; k++) {
        cvr_cva_term term =
            bands->count > 1 ? term_of(portfolio, builder, set, &plans[k], side) : whole;
        term.counts_from = early_end;
        add_term(portfolio, builder,
                 within(portfolio, term, bands->starts[k], bands->starts[k + 1]));
    }
}

cvr_cva_term cvr_whole_term(const cvr_portfolio *portfolio, const cvr_builder *builder, size_t set,
                            double side)
{
    cvr_cva_term term = term_of(portfolio, builder, set, &portfolio->nettings[set], side);
    term = within(portfolio, term, 0, INFINITY);
    term.tilt = term.gross > 0 ? tilt_for(builder, &term) : NULL;
    return term;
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

static void list_terms(cvr_portfolio *portfolio, const cvr_builder *builder, const cvr_bands *bands)
{
    const cvr_case *book = portfolio->book;
    const cvr_netting_plan *plans = portfolio->hedges + 1;
    for (size_t s = 0; s < book->set_count; plans += cvr_band_plan_count(&bands[s++])) {
        add_terms(portfolio, builder, s, &bands[s], plans, 1);
        if (book->adjustment != CVR_ADJUSTMENT_CVA)
            add_terms(portfolio, builder, s, &bands[s], plans, -1);
    }
    qsort(portfolio->terms, portfolio->term_count, sizeof(cvr_cva_term), loss_terms_then_by_party);
    for (size_t i = 0; i < portfolio->term_count; i++)
        portfolio->loss_term_count += is_loss_term(&portfolio->terms[i]);
}

/* A power of two, so that scaling is exact, which puts amounts and their squares in the middle of
 * the range of the fixed-point sums. */
static double choose_scale(const cvr_portfolio *portfolio)
{
    const double large_move = 0.01;
    const cvr_case *book = portfolio->book;
    double total = large_move * gross_claims(book, portfolio->hedges, 1, true, 0);
    for (size_t i = 0; i < book->cds_count; i++)
        total += large_move * fabs(book->cds[i].notional);
    for (size_t i = 0; i < portfolio->term_count; i++)
        total += portfolio->terms[i].size;
    return total > 0 ? ldexp(1, ilogb(total) - 12) : 1;
}

static size_t delta_curve(cvr_portfolio *portfolio, cvr_default_law *law, size_t driver)
{
    if (law->curve_count == 0) {
        law->first_curve = portfolio->curve_count++;
        law->curve_count = 1;
    }
    size_t curve = law->first_curve + 1;
    while (curve < portfolio->curve_count && portfolio->curve_drivers[curve] != driver)
        curve++;
    if (curve == portfolio->curve_count) {
        portfolio->curve_drivers[portfolio->curve_count++] = driver;
        law->curve_count++;
    }
    return curve;
}

static void assign_curves(cvr_portfolio *portfolio, cvr_arena *arena)
{
    cvr_cva_term *end = portfolio->terms + portfolio->loss_term_count;
    size_t most = 0;
    for (const cvr_cva_term *term = portfolio->terms; term < end; term++)
        most += 1 + term->netting->layout.driver_count;
    portfolio->curve_drivers = CVR_NEW(arena, size_t, most);
    for (cvr_cva_term *term = portfolio->terms; term < end; term++) {
        const cvr_layout *layout = &term->netting->layout;
        term->curves = CVR_NEW(arena, size_t, layout->driver_count);
        for (size_t c = 0; !arena->failed && c < layout->driver_count; c++)
            term->curves[c] =
                delta_curve(portfolio, &portfolio->laws[term->party], layout->drivers[c]);
    }
}

void cvr_add_terms(cvr_portfolio *portfolio, const cvr_builder *builder, const cvr_bands *bands)
{
    list_terms(portfolio, builder, bands);
    portfolio->scale = choose_scale(portfolio);
    assign_curves(portfolio, builder->arena);
}
