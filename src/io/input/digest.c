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

static void add_name(uint64_t *digest, const char *name)
{
    for (; *name; name++)
        add_byte(digest, (unsigned)tolower((unsigned char)*name));
    add_byte(digest, 0);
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
}

static void add_set(uint64_t *digest, const cvr_netting_set *set)
{
    add_name(digest, set->name);
    add_word(digest, set->counterparty);
    add_word(digest, set->collateralised);
    add_number(digest, set->threshold);
    add_number(digest, set->margin_period);
    add_word(digest, set->trade_count);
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
    return digest;
}
