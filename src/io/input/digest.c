/* A hash of every member of a case but its settings. What was added after release 1.0 counts only
 * where it is used, so that a case keeps its digest from one release to the next. */
#include "finance/catalogue.h"
#include "io/input/book.h"

#include <ctype.h>
#include <string.h>

/* 64-bit FNV-1a, over bytes that do not depend on the machine or on the catalogue's order. */
static void add_byte(uint64_t *digest, unsigned byte)
{
    *digest = (*digest ^ byte) * 0x100000001B3U;
}

static void add_word(uint64_t *digest, uint64_t word)
{
    for (int shift = 0; shift < 64; shift += 8)
        add_byte(digest, word >> shift & 0xFF);
}

static void add_number(uint64_t *digest, double number)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    add_word(digest, bits);
}

static void add_numbers(uint64_t *digest, const double *numbers, size_t count)
{
    add_word(digest, numbers ? count : 0);
    for (size_t i = 0; numbers && i < count; i++)
        add_number(digest, numbers[i]);
}

static void add_name(uint64_t *digest, const char *name)
{
    for (; *name; name++)
        add_byte(digest, (unsigned)tolower((unsigned char)*name));
    add_byte(digest, 0);
}

static void add_unless_zero(uint64_t *digest, const char *key, double number)
{
    if (number == 0)
        return;
    add_name(digest, key);
    add_number(digest, number);
}

#define ADD_IF_USED(digest, owner, member) add_unless_zero(digest, #member, (double)(owner)->member)

static void add_term_structure(uint64_t *digest, const cvr_term_structure *structure)
{
    add_numbers(digest, structure->times, structure->count);
    add_numbers(digest, structure->values, structure->count);
}

static void add_currency(uint64_t *digest, const cvr_currency *currency)
{
    add_name(digest, currency->name);
    add_term_structure(digest, &currency->curve);
    add_number(digest, currency->mean_reversion);
    add_term_structure(digest, &currency->rate_vol);
}

static void add_index(uint64_t *digest, const cvr_index *index)
{
    add_name(digest, index->name);
    add_word(digest, index->currency);
    add_term_structure(digest, &index->curve);
}

static void add_asset(uint64_t *digest, const cvr_asset *asset)
{
    add_name(digest, asset->name);
    add_name(digest, cvr_model_kind(asset->model)->name);
    add_number(digest, asset->spot);
    add_number(digest, asset->vol);
    add_number(digest, asset->drift);
    add_number(digest, asset->dividend);
    for (size_t i = 0;
         i < CVR_MAX_PARAMETERS && (i == 0 || cvr_model_kind(asset->model)->parameters[i].key); i++)
        add_number(digest, asset->parameters[i]);
    ADD_IF_USED(digest, asset, currency);
    ADD_IF_USED(digest, asset, drifts_as_priced);
    ADD_IF_USED(digest, asset, foreign);
    if (asset->foreign)
        add_term_structure(digest, &asset->fx_vol);
}

static void add_party(uint64_t *digest, const cvr_party *party)
{
    add_name(digest, party->name);
    add_number(digest, party->lgd);
    add_number(digest, party->spread_vol);
    add_number(digest, party->loading);
    add_word(digest, party->tenor_count);
    for (size_t i = 0; i < party->tenor_count; i++) {
        add_number(digest, party->tenors[i]);
        add_number(digest, party->spreads[i]);
    }
    ADD_IF_USED(digest, party, hazard_vol);
    if (party->par_spreads.count > 0)
        add_term_structure(digest, &party->par_spreads);
}

static void add_set(uint64_t *digest, const cvr_netting_set *set)
{
    add_name(digest, set->name);
    add_word(digest, set->counterparty);
    add_word(digest, set->collateralised);
    add_number(digest, set->threshold);
    add_number(digest, set->margin_period);
    add_word(digest, set->trade_count);
    ADD_IF_USED(digest, set, minimum_transfer);
    ADD_IF_USED(digest, set, independent_amount);
    ADD_IF_USED(digest, set, initial_margin);
    ADD_IF_USED(digest, set, two_way);
    if (set->two_way)
        add_number(digest, set->bank_threshold);
}

static void add_leg(uint64_t *digest, const cvr_swap_leg *leg)
{
    add_word(digest, leg->currency);
    add_word(digest, leg->coupon);
    add_name(digest, leg->index ? leg->index->name : "");
    add_number(digest, leg->rate);
    add_number(digest, leg->last_fixing);
    add_number(digest, leg->notional);
    add_numbers(digest, leg->dates, leg->period_count + 1);
    add_numbers(digest, leg->accruals, leg->period_count);
    add_numbers(digest, leg->notionals, leg->period_count);
    add_word(digest, leg->exchanges);
}

static void add_trade(uint64_t *digest, const cvr_trade *trade)
{
    add_name(digest, trade->id);
    add_name(digest, cvr_payoff_kind(trade->payoff)->name);
    add_number(digest, trade->strike);
    add_number(digest, trade->maturity);
    add_number(digest, trade->quantity);
    add_word(digest, trade->fixings);
    add_word(digest, trade->holding_count);
    for (size_t i = 0; i < trade->holding_count; i++) {
        add_word(digest, trade->holdings[i].asset);
        add_number(digest, trade->holdings[i].weight);
    }
    ADD_IF_USED(digest, trade, product);
    ADD_IF_USED(digest, trade, barrier_type);
    ADD_IF_USED(digest, trade, barrier);
    ADD_IF_USED(digest, trade, settles_in_cash);
    ADD_IF_USED(digest, trade, leg_count);
    for (size_t i = 0; i < trade->leg_count; i++)
        add_leg(digest, &trade->legs[i]);
}

static void add_cds(uint64_t *digest, const cvr_cds *cds)
{
    add_name(digest, cds->id);
    add_word(digest, cds->reference);
    add_number(digest, cds->notional);
    add_number(digest, cds->coupon);
    add_number(digest, cds->maturity);
}

static void add_curves(uint64_t *digest, const cvr_case *book)
{
    ADD_IF_USED(digest, book, currency_count);
    for (size_t i = 0; i < book->currency_count; i++)
        add_currency(digest, &book->currencies[i]);
    ADD_IF_USED(digest, book, index_count);
    for (size_t i = 0; i < book->index_count; i++)
        add_index(digest, &book->indices[i]);
}

static void add_hedges(uint64_t *digest, const cvr_case *book)
{
    ADD_IF_USED(digest, book, hedge_count);
    for (size_t i = 0; i < book->hedge_count; i++)
        add_trade(digest, &book->hedges[i]);
    ADD_IF_USED(digest, book, cds_count);
    for (size_t i = 0; i < book->cds_count; i++)
        add_cds(digest, &book->cds[i]);
}

uint64_t cvr_book_digest(const cvr_case *book)
{
    uint64_t digest = 0xCBF29CE484222325U;
    const size_t counts[] = {book->asset_count, book->counterparty_count, book->party_count,
                             book->set_count,   book->trade_count,        book->correlation_count};
    for (size_t i = 0; i < CVR_COUNT(counts); i++)
        add_word(&digest, counts[i]);
    add_number(&digest, book->rate);
    for (size_t i = 0; i < book->asset_count; i++)
        add_asset(&digest, &book->assets[i]);
    for (size_t i = 0; i < book->party_count; i++)
        add_party(&digest, &book->parties[i]);
    for (size_t i = 0; i < book->set_count; i++)
        add_set(&digest, &book->sets[i]);
    for (size_t i = 0; i < book->trade_count; i++)
        add_trade(&digest, &book->trades[i]);
    for (size_t i = 0; i < book->correlation_count; i++) {
        add_word(&digest, book->correlations[i].first);
        add_word(&digest, book->correlations[i].second);
        add_number(&digest, book->correlations[i].value);
    }
    add_curves(&digest, book);
    add_hedges(&digest, book);
    return digest;
}
