#include "io/input/book.h"
#include "io/input/curves.h"
#include "io/input/money.h"
#include "io/input/points.h"

#include <math.h>
#include <strings.h>

/* A row of the table, which also gives an FX rate. */
typedef struct {
    cvr_currency currency;
    cvr_row row;
} listed_currency;

static cvr_term_structure read_vols(const cvr_row *row, size_t field)
{
    static const cvr_field tenor = {"tenor", CVR_TIME, CVR_ABOVE, 0, CVR_LONGEST_TENOR, NULL, 0};
    return cvr_keep_points(row->reader, cvr_row_points(row, field, &tenor, CVR_MAX_TENORS));
}

static const char *read_currency(cvr_row *row, void *item)
{
    listed_currency *listed = item;
    cvr_currency *currency = &listed->currency;
    currency->name = cvr_keep(row->reader, cvr_row_name(row, CURRENCY_NAME));
    currency->curve = cvr_row_curve(row, CURRENCY_CURVE, currency->name);
    currency->mean_reversion = cvr_row_number(row, CURRENCY_MEAN_REVERSION, 0);
    currency->rate_vol = read_vols(row, CURRENCY_RATE_VOL);
    if (cvr_largest_value(&currency->rate_vol) > 0 && !cvr_row_has(row, CURRENCY_MEAN_REVERSION))
        cvr_warn(row->reader, row->node, "rate_vol comes with no mean_reversion, so that is 0");
    listed->row = *row;
    return currency->name;
}

static bool read_fx_rate(cvr_draft *draft, size_t foreign, cvr_row *row)
{
    const cvr_currency *currencies = draft->book->currencies;
    char name[2 * CVR_LONGEST_NAME + 1] = "";
    cvr_append(name, sizeof name, "%s%s", currencies[foreign].name, currencies->name);
    cvr_row_require(row, CURRENCY_FX, "a currency other than the base");
    cvr_asset *fx = &draft->fx_rates[foreign];
    *fx = (cvr_asset){.name = cvr_keep(draft->reader, name), .foreign = foreign};
    fx->spot = cvr_row_number(row, CURRENCY_FX, NAN);
    fx->fx_vol = read_vols(row, CURRENCY_FX_VOL);
    fx->vol = cvr_largest_value(&fx->fx_vol);
    fx->drift = cvr_row_number(row, CURRENCY_FX_DRIFT, 0);
    fx->drifts_as_priced = !row->cells[CURRENCY_FX_DRIFT];
    return fx->name != NULL;
}

static void check_base(cvr_row *row, const cvr_row *market)
{
    if (fabs(cvr_row_number(row, CURRENCY_FX, 1) - 1) > 0)
        cvr_row_forbid(row, CURRENCY_FX, "the base currency");
    cvr_row_forbid(row, CURRENCY_FX_VOL, "the base currency");
    cvr_row_forbid(row, CURRENCY_FX_DRIFT, "the base currency");
    if (market->cells[MARKET_RATE])
        cvr_hint_place(cvr_report(row->reader, market->cells[MARKET_RATE],
                                  "rate stands for the base currency's curve; give only one"),
                       ", for that is also on ", row->node);
}

/* Its rank among the names; or CVR_NOT_FOUND, after a mistake or if `rate` gives its curve. */
static size_t find_base(cvr_draft *draft, const cvr_row *market, const cvr_names *names,
                        const char *base)
{
    const cvr_node *table = market->cells[MARKET_CURRENCIES];
    if (!cvr_row_has(market, MARKET_CURRENCY) && names->count == 1)
        return 0;
    if (!cvr_row_has(market, MARKET_CURRENCY) && names->count > 1)
        cvr_report(draft->reader, table, "market needs a value for currency: the base, such as %s",
                   names->entries->name);
    if (base && (cvr_row_has(market, MARKET_RATE) || !table))
        return cvr_names_find(names, base);
    return cvr_names_resolve(draft->reader, names, base, market->cells[MARKET_CURRENCY]);
}

static cvr_currency flat_currency(cvr_reader *reader, const char *name, double rate)
{
    cvr_point curve = {.value = rate};
    cvr_point no_vol = {0};
    return (cvr_currency){cvr_keep(reader, name), cvr_keep_points(reader, (cvr_points){1, &curve}),
                          .rate_vol = cvr_keep_points(reader, (cvr_points){1, &no_vol})};
}

bool cvr_read_currencies(cvr_draft *draft, const cvr_row *market)
{
    cvr_reader *reader = draft->reader;
    cvr_case *book = draft->book;
    size_t mistakes_before = reader->mistake_count;
    cvr_table table = cvr_table_open_up_to(market, MARKET_CURRENCIES, CVR_MAX_CURRENCIES);
    cvr_names names = {.noun = "currency"};
    listed_currency *listed = cvr_read_named(reader, table, read_currency, sizeof *listed, &names);
    book->currencies = CVR_NEW(&reader->input->arena, cvr_currency, names.count + 1);
    draft->fx_rates = CVR_NEW(&reader->scratch, cvr_asset, names.count + 1);
    draft->holidays = CVR_NEW(&reader->scratch, cvr_holidays, names.count + 1);
    if (!listed || !book->currencies || !draft->fx_rates || !draft->holidays)
        return false;
    if (market->node && table.count == 0 && !table.unread && !cvr_row_has(market, MARKET_RATE))
        cvr_report(reader, market->node, "market needs a value for rate or currencies");

    const char *name = cvr_row_name(market, MARKET_CURRENCY);
    size_t base = find_base(draft, market, &names, name);
    book->rate = cvr_row_number(market, MARKET_RATE, 0);
    *book->currencies =
        base == CVR_NOT_FOUND ? flat_currency(reader, name, book->rate) : listed[base].currency;
    reader->currencies_unknown = !market->node || names.incomplete ||
                                 (base == CVR_NOT_FOUND && reader->mistake_count > mistakes_before);
    if (base != CVR_NOT_FOUND)
        check_base(&listed[base].row, market);
    book->currency_count = names.count > 0;
    for (size_t i = 0; i < names.count && !draft->reader->currencies_unknown; i++) {
        if (i == base)
            continue;
        book->currencies[book->currency_count] = listed[i].currency;
        if (!book->currencies->name || !read_fx_rate(draft, book->currency_count++, &listed[i].row))
            return false;
    }
    return true;
}

static size_t find_currency(const cvr_case *book, const char *name, cvr_guess *guess)
{
    for (size_t i = 0; i == 0 || i < book->currency_count; i++) {
        if (strcasecmp(book->currencies[i].name, name) == 0)
            return i;
        if (guess)
            cvr_guess_try(guess, book->currencies[i].name);
    }
    return CVR_NOT_FOUND;
}

size_t cvr_row_currency(const cvr_row *row, size_t field, size_t if_absent)
{
    const cvr_case *book = &row->reader->input->book;
    const char *name = cvr_row_name(row, field);
    if (!name || row->reader->currencies_unknown)
        return cvr_row_has(row, field) ? CVR_NOT_FOUND : if_absent;
    if (!book->currencies->name)
        book->currencies->name = cvr_keep(row->reader, name);
    size_t currency = book->currencies->name ? find_currency(book, name, NULL) : 0;
    if (currency != CVR_NOT_FOUND)
        return currency;
    cvr_guess guess = {.typed = name};
    find_currency(book, name, &guess);
    cvr_mistake *mistake =
        cvr_report(row->reader, row->cells[field], "unknown currency '%s'", name);
    cvr_hint_guess(mistake, &guess);
    if (!guess.nearest)
        cvr_hint(mistake, "; list it under market.currencies, with its curve and fx");
    return CVR_NOT_FOUND;
}

size_t cvr_row_quote_currency(const cvr_row *row, size_t field, size_t if_absent)
{
    const cvr_node *cell = row->cells[field];
    bool is_label = cell && cell->origin->heading && row->reader->input->book.currency_count == 0;
    return is_label ? 0 : cvr_row_currency(row, field, if_absent);
}

typedef struct {
    cvr_index index;
    cvr_row row;
} listed_index;

static const char *read_index(cvr_row *row, void *item)
{
    listed_index *listed = item;
    const char *name = cvr_keep(row->reader, cvr_row_name(row, INDEX_NAME));
    if (name && cvr_is_one_of(name, "term overnight"))
        cvr_report(row->reader, row->cells[INDEX_NAME],
                   "'%s' already means a coupon on the currency's own curve; rename the index",
                   name);
    *listed = (listed_index){{name, .curve = cvr_row_curve(row, INDEX_CURVE, name)}, *row};
    return name;
}

bool cvr_read_indices(cvr_draft *draft, cvr_table table)
{
    cvr_case *book = draft->book;
    draft->indices.noun = "index";
    listed_index *listed =
        cvr_read_named(draft->reader, table, read_index, sizeof *listed, &draft->indices);
    book->indices = CVR_NEW(&draft->reader->input->arena, cvr_index, draft->indices.count);
    if (!listed || !book->indices)
        return false;
    for (; book->index_count < draft->indices.count; listed++) {
        listed->index.currency = cvr_row_currency(&listed->row, INDEX_CURRENCY, CVR_NOT_FOUND);
        book->indices[book->index_count++] = listed->index;
    }
    return true;
}

/* A bank's one file of holidays may cover more currencies than the book has. */
bool cvr_read_holidays(cvr_draft *draft, cvr_table table)
{
    const cvr_case *book = draft->book;
    size_t unused = 0;
    for (const cvr_node *node = table.first; node; node = node->next) {
        cvr_row row;
        cvr_table_row(&row, draft->reader, table, node);
        const char *name = cvr_row_name(&row, HOLIDAY_CURRENCY);
        const cvr_node *date = row.cells[HOLIDAY_DATE];
        double day = date ? cvr_read_date(draft->reader, "date", date) : NAN;
        if (!name || isnan(day) || draft->reader->currencies_unknown)
            continue;
        if (!book->currencies->name) {
            cvr_report(draft->reader, node, "holidays need the base's name, as market.currency");
            break;
        }
        size_t currency = find_currency(book, name, NULL);
        if (currency == CVR_NOT_FOUND)
            currency = find_currency(book, cvr_fold(name).text, NULL);
        if (currency == CVR_NOT_FOUND) {
            if (!cvr_is_one_of(name, cvr_currency_codes))
                cvr_warn(draft->reader, node,
                         "'%.60s' is no currency that is known, so its holidays are skipped", name);
            unused++;
            continue;
        }
        cvr_holidays *place = &draft->holidays[currency];
        if (!place->days && !(place->days = CVR_NEW(&draft->reader->scratch, long, table.count)))
            return false;
        place->days[place->count++] = (long)day;
    }
    for (size_t i = 0; i == 0 || i < book->currency_count; i++)
        cvr_sort_holidays(&draft->holidays[i]);
    if (unused > 0)
        cvr_note(draft->reader, "holidays of currencies that the market lacks: %zu of %zu", unused,
                 table.count);
    return true;
}
