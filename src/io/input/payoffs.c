/* The trades that are payoffs on assets: forwards and options, of each kind in the catalogue. */
#include "finance/catalogue.h"
#include "io/input/denomination.h"
#include "io/input/trade_types.h"

#include <math.h>
#include <stdlib.h>

static int by_asset(const void *left, const void *right)
{
    return CVR_ORDER(((const cvr_holding *)left)->asset, ((const cvr_holding *)right)->asset);
}

/* Returns the number of holdings with any weight, which is 0 after a mistake. */
static size_t read_basket(const cvr_draft *draft, const cvr_node *basket, cvr_holding *holdings)
{
    static const cvr_field weight = {"weight", CVR_FRACTION, 0, -1e9, 1e9, NULL, 0};
    cvr_reader *reader = draft->reader;
    size_t count = 0;
    bool sound = true;
    for (const cvr_node *node = basket->first; node; node = node->next, count++) {
        holdings[count].asset = cvr_resolve_asset(draft, node->key, node);
        holdings[count].weight = cvr_read_number(reader, &weight, node);
        sound &= holdings[count].asset != CVR_NOT_FOUND && !isnan(holdings[count].weight);
    }
    if (!sound)
        return 0;
    qsort(holdings, count, sizeof *holdings, by_asset);
    for (size_t i = 1; i < count; i++)
        if (holdings[i].asset == holdings[i - 1].asset)
            cvr_report(reader, basket, "the asset '%s' is repeated in the basket",
                       draft->book->assets[holdings[i].asset].name);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (holdings[i].weight != 0)
            holdings[kept++] = holdings[i];
    if (kept == 0)
        cvr_report(reader, basket, "a basket needs an asset whose weight is not 0");
    return kept;
}

static void read_holdings(const cvr_draft *draft, const cvr_row *row, cvr_trade *trade)
{
    const cvr_node *node = row->cells[TRADE_ASSET];
    bool is_basket = node && node->kind == CVR_MAP;
    trade->holdings =
        CVR_NEW(&draft->reader->input->arena, cvr_holding, is_basket ? cvr_node_count(node) : 1);
    if (!trade->holdings)
        return;
    if (is_basket) {
        trade->holding_count = read_basket(draft, node, trade->holdings);
        return;
    }
    const char *name = cvr_row_name(row, TRADE_ASSET);
    trade->holdings[0] = (cvr_holding){cvr_resolve_asset(draft, name, node), 1};
    trade->holding_count = trade->holdings[0].asset != CVR_NOT_FOUND;
}

static bool is_on_basket(const cvr_trade *trade)
{
    return trade->holding_count > 1 || (trade->holding_count && trade->holdings[0].weight != 1);
}

static void check_currency(const cvr_case *book, const cvr_row *row, const cvr_trade *trade)
{
    size_t named = cvr_row_quote_currency(row, TRADE_CURRENCY, CVR_NOT_FOUND);
    const cvr_asset *first = &book->assets[trade->holdings->asset];
    for (size_t i = 0; i < trade->holding_count && first->currency != CVR_NOT_FOUND; i++) {
        const cvr_asset *asset = &book->assets[trade->holdings[i].asset];
        if (asset->currency != first->currency && asset->currency != CVR_NOT_FOUND) {
            cvr_report(row->reader, row->cells[TRADE_ASSET],
                       "a basket must be in one currency, but %s and %s are not", first->name,
                       asset->name);
            return;
        }
    }
    if (named == 0 && first->currency == 0)
        cvr_check_label(row->reader, row->cells[TRADE_CURRENCY], 0);
    cvr_check_mark(row->reader, row->cells[TRADE_STRIKE], first->currency);
    cvr_check_mark(row->reader, row->cells[TRADE_BARRIER], first->currency);
    bool agrees = named == first->currency || (named > 0 && named == first->foreign);
    if (!agrees && named != CVR_NOT_FOUND && first->currency != CVR_NOT_FOUND)
        cvr_report(row->reader, row->cells[TRADE_CURRENCY],
                   "the trade is in %s, but %s is quoted in %s; give the asset its currency",
                   book->currencies[named].name, first->name,
                   book->currencies[first->currency].name);
}

static const char *barrier_word(size_t index)
{
    static const char *const words[] = {"up_out", "up_in", "down_out", "down_in", NULL};
    return words[index];
}

static void read_barrier(const cvr_case *book, cvr_row *row, cvr_trade *trade)
{
    trade->barrier = cvr_row_number(row, TRADE_BARRIER, 0);
    if (trade->barrier == 0 && !cvr_row_has(row, TRADE_BARRIER_TYPE))
        return;
    cvr_row_require(row, TRADE_BARRIER, "a barrier option");
    cvr_row_require(row, TRADE_BARRIER_TYPE, "a barrier option");
    size_t type = cvr_row_word(row, TRADE_BARRIER_TYPE, barrier_word, CVR_NOT_FOUND);
    const cvr_node *cell = row->cells[TRADE_BARRIER];
    if (type == CVR_NOT_FOUND || !cell || trade->holding_count == 0)
        return;
    trade->barrier_type = (cvr_barrier)(CVR_UP_OUT + type);
    double spot = book->assets[trade->holdings->asset].spot;
    if (trade->barrier == 0)
        cvr_report(row->reader, cell, "barrier 0 is out of range: it must be above 0");
    else if (is_on_basket(trade))
        cvr_report(row->reader, cell, "a barrier cannot be on a basket");
    else if (trade->barrier_type <= CVR_UP_IN ? spot >= trade->barrier : spot <= trade->barrier)
        cvr_warn(row->reader, cell, "the spot has reached the barrier, so the option is already %s",
                 type % 2 == 0 ? "out, and worth nothing" : "in");
}

static void read_terms(const cvr_row *row, const cvr_payoff_info *payoff, cvr_trade *trade)
{
    trade->strike = cvr_row_number(row, TRADE_STRIKE, 0);
    if (trade->strike < 0 && trade->holding_count && !is_on_basket(trade))
        cvr_report(row->reader, row->cells[TRADE_STRIKE],
                   "strike %.60s is out of range: only a basket's may be negative",
                   row->cells[TRADE_STRIKE]->text);

    double fixings = cvr_row_number(row, TRADE_FIXINGS, 0);
    trade->fixings = isnan(fixings) ? 0 : (size_t)fixings;

    if (is_on_basket(trade) && !payoff->allows_basket)
        cvr_report(row->reader, row->cells[TRADE_ASSET], "%s cannot be on a basket", payoff->name);
}

static void read_payoff(cvr_draft *draft, cvr_row *row, cvr_trade *trade)
{
    read_holdings(draft, row, trade);
    if (trade->holding_count > 0)
        check_currency(draft->book, row, trade);
    read_terms(row, cvr_payoff_kind(trade->payoff), trade);
    read_barrier(draft->book, row, trade);
    trade->quantity = cvr_row_signed(row, TRADE_QUANTITY);
}

cvr_trade_type cvr_type_on_assets(size_t index)
{
    const cvr_payoff_info *payoff = cvr_payoff_kind(index);
    if (!payoff)
        return (cvr_trade_type){0};
    uint64_t needs = CVR_KEY(ASSET) | CVR_KEY(QUANTITY) |
                     (payoff->has_strike ? CVR_KEY(STRIKE) : 0) |
                     (payoff->has_fixings ? CVR_KEY(FIXINGS) : 0);
    uint64_t barrier = payoff->allows_barrier ? CVR_KEY(BARRIER) | CVR_KEY(BARRIER_TYPE) : 0;
    return (cvr_trade_type){payoff->name, needs,
                            CVR_KEY(SIDE) | CVR_KEY(CURRENCY) | CVR_KEY(MULTIPLIER) | barrier,
                            CVR_ON_ASSETS, read_payoff};
}
