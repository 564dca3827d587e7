/* The trades that are made of legs: swaps, caps, floors, swaptions and FX forwards. */
#include "io/input/denomination.h"
#include "io/input/schedule.h"
#include "io/input/trade_types.h"

#include <math.h>
#include <string.h>

/* The fields that give one leg. */
typedef struct {
    size_t notional, rate, spread, index, last_fixing;
} leg_keys;

static const leg_keys SWAP_LEG = {TRADE_NOTIONAL, TRADE_FIXED_RATE, TRADE_FLOAT_SPREAD, TRADE_INDEX,
                                  TRADE_LAST_FIXING};
static const leg_keys SIDES[] = {
    {TRADE_RECEIVE_NOTIONAL, TRADE_RECEIVE_RATE, TRADE_RECEIVE_SPREAD, TRADE_RECEIVE_INDEX,
     TRADE_RECEIVE_LAST_FIXING},
    {TRADE_PAY_NOTIONAL, TRADE_PAY_RATE, TRADE_PAY_SPREAD, TRADE_PAY_INDEX, TRADE_PAY_LAST_FIXING}};

#define VOCABULARY(name, ...)                                                                      \
    static const char *name(size_t index)                                                          \
    {                                                                                              \
        static const char *const words[] = {__VA_ARGS__, NULL};                                    \
        return words[index];                                                                       \
    }

VOCABULARY(roll_word, "unadjusted", "following", "modified_following")
VOCABULARY(day_count_word, "ACT/365F", "ACT/360", "30/360", "30E/360", "ACT/ACT")
VOCABULARY(settlement_word, "physical", "cash")
VOCABULARY(payer_word, "payer", "receiver")

/* A trade as it is being read. */
typedef struct {
    cvr_draft *draft;
    cvr_row *row;
    cvr_trade *trade;
    cvr_schedule schedule;
    bool sound; /* its schedule and currencies are known */
} terms;

/* A convention that needs dates. Its first word is the default, and is all that times can do. */
static size_t read_convention(const terms *read, size_t field, cvr_vocabulary *words)
{
    size_t word = cvr_row_word(read->row, field, words, 0);
    if (word == CVR_NOT_FOUND)
        return 0;
    if (word > 0 && read->sound && !read->schedule.dated)
        cvr_warn(read->row->reader, read->row->cells[field],
                 "%s has no effect, since neither start nor maturity is a date",
                 read->row->schema->fields[field].key);
    return word;
}

static void check_order(terms *read)
{
    const cvr_row *row = read->row;
    const cvr_schedule *schedule = &read->schedule;
    const cvr_node *start = row->cells[TRADE_START];
    const cvr_node *maturity = row->cells[TRADE_MATURITY];
    if (!start)
        return;
    if (cvr_schedule_roll(schedule, schedule->start) >= read->trade->maturity) {
        cvr_report(row->reader, start, "start %.40s is not before the maturity, %.40s", start->text,
                   maturity->text);
        read->sound = false;
    } else if (cvr_is_date(start) && !cvr_is_date(maturity) && schedule->start != 0) {
        cvr_warn(row->reader, maturity,
                 "maturity is a time, which counts from today and not from start; give a date");
    }
}

/* Reads what the legs share, and gives the trade its legs, with their currencies alone. */
static terms open_trade(cvr_draft *draft, cvr_row *row, cvr_trade *trade, size_t leg_count,
                        const size_t currencies[2])
{
    bool starts_on_date = cvr_is_date(row->cells[TRADE_START]);
    bool ends_on_date = cvr_is_date(row->cells[TRADE_MATURITY]);
    double start = cvr_row_number(row, TRADE_START, 0);
    trade->quantity = 1;
    draft->has_legs = true;
    trade->legs = CVR_NEW(&draft->reader->input->arena, cvr_swap_leg, leg_count);
    terms read = {draft,
                  row,
                  trade,
                  {.dated = starts_on_date || ends_on_date},
                  trade->legs && !isnan(start) && !isnan(trade->maturity) &&
                      currencies[0] != CVR_NOT_FOUND && currencies[1] != CVR_NOT_FOUND};
    cvr_schedule *schedule = &read.schedule;
    schedule->roll = (cvr_roll)read_convention(&read, TRADE_ROLL, roll_word);
    if (!read.sound)
        return read;
    for (; trade->leg_count < leg_count; trade->leg_count++) {
        trade->legs[trade->leg_count].currency = currencies[trade->leg_count];
        schedule->places[trade->leg_count] = draft->holidays[currencies[trade->leg_count]];
    }
    schedule->today = schedule->dated ? (long)draft->reader->as_of : 0;
    schedule->start = cvr_schedule_time(schedule, start, starts_on_date);
    schedule->maturity = cvr_schedule_time(schedule, trade->maturity, ends_on_date);
    trade->maturity = cvr_schedule_roll(schedule, schedule->maturity);
    schedule->starts_today = !row->cells[TRADE_START];
    check_order(&read);
    return read;
}

static terms open_in_one_currency(cvr_draft *draft, cvr_row *row, cvr_trade *trade,
                                  size_t leg_count)
{
    if (!cvr_row_has(row, TRADE_CURRENCY) && draft->book->currency_count > 1)
        cvr_warn(row->reader, row->node, "the trade names no currency, so it is in %s",
                 draft->book->currencies->name);
    size_t currency = cvr_row_currency(row, TRADE_CURRENCY, 0);
    return open_trade(draft, row, trade, leg_count, (const size_t[]){currency, currency});
}

static terms open_in_two_currencies(cvr_draft *draft, cvr_row *row, cvr_trade *trade)
{
    size_t received = cvr_row_currency(row, TRADE_RECEIVE_CURRENCY, CVR_NOT_FOUND);
    size_t paid = cvr_row_currency(row, TRADE_PAY_CURRENCY, CVR_NOT_FOUND);
    return open_trade(draft, row, trade, 2, (const size_t[]){received, paid});
}

static cvr_points read_notionals(const terms *read, size_t field, double sign)
{
    static const cvr_field from = {"time", CVR_TIME, 0, -CVR_LONGEST_YEARS, CVR_LONGEST_YEARS,
                                   NULL,   0};
    const cvr_row *row = read->row;
    const cvr_schedule *schedule = &read->schedule;
    bool is_map = row->cells[field] && row->cells[field]->kind == CVR_MAP;
    if (is_map && field != TRADE_NOTIONAL) {
        cvr_row_number(row, field, NAN); /* reports it */
        return (cvr_points){0};
    }
    cvr_points points = cvr_row_points(row, field, &from, CVR_MAX_POINTS);
    for (cvr_point *point = points.at; point && point < points.at + points.count; point++) {
        if (point->value < 0)
            cvr_report(row->reader, point->node,
                       "notional is negative; side gives a trade's direction");
        point->value = sign * cvr_checked_size(row, field, point->value);
        point->time =
            read->sound ? cvr_schedule_time(schedule, point->time, point->dated) : point->time;
    }
    points = cvr_sort_points(row->reader, points);
    double latest = fmax(0, fmax(schedule->start, cvr_schedule_roll(schedule, schedule->start)));
    if (read->sound && is_map && points.count > 0 && points.at->time > latest)
        cvr_report(row->reader, points.at->node,
                   "notional begins at %.40s; give it from the trade's start", points.at->label);
    return points;
}

static void schedule_leg(const terms *read, cvr_points notionals, cvr_swap_leg *leg)
{
    const cvr_row *row = read->row;
    bool fixed = leg->coupon == CVR_FIXED_COUPON;
    double period =
        cvr_row_number(row, fixed ? TRADE_FIXED_PERIOD : TRADE_FLOAT_PERIOD, fixed ? 1 : 0.5);
    size_t day_count = read_convention(read, fixed ? TRADE_FIXED_DAY_COUNT : TRADE_FLOAT_DAY_COUNT,
                                       day_count_word);
    if (!read->sound || isnan(period) || notionals.count == 0)
        return;
    size_t count = cvr_most_periods(&read->schedule, period);
    bool had_room = read->draft->period_count <= CVR_MAX_BOOK_PERIODS;
    read->draft->period_count += count;
    if (count > CVR_MAX_PERIODS)
        cvr_report(row->reader, row->node, "a leg has more than the limit of %d periods",
                   CVR_MAX_PERIODS);
    else if (read->draft->period_count <= CVR_MAX_BOOK_PERIODS)
        cvr_schedule_leg(&read->schedule, period, (cvr_day_count)day_count, notionals,
                         &row->reader->input->arena, leg);
    else if (had_room)
        cvr_report(row->reader, row->node, "the book passes the limit of %d periods",
                   CVR_MAX_BOOK_PERIODS);
}

static void read_index(const terms *read, size_t field, cvr_swap_leg *leg)
{
    const cvr_case *book = read->draft->book;
    const cvr_row *row = read->row;
    const char *name = cvr_row_name(row, field);
    leg->coupon = name && cvr_is_one_of(name, "overnight") ? CVR_OVERNIGHT_COUPON : CVR_TERM_COUPON;
    if (!name || cvr_is_one_of(name, "term overnight"))
        return;
    size_t listed_before = row->reader->mistakes.count;
    size_t index = cvr_names_resolve(row->reader, &read->draft->indices, name, row->cells[field]);
    if (row->reader->mistakes.count > listed_before)
        cvr_hint(&row->reader->mistakes.listed[listed_before],
                 " (an index is term, overnight, or one of market.indices)");
    if (index == CVR_NOT_FOUND || !read->sound)
        return;
    leg->index = &book->indices[index];
    if (leg->index->currency != leg->currency && leg->index->currency != CVR_NOT_FOUND)
        cvr_report(row->reader, row->cells[field], "the index %s is in %s, but its leg is in %s",
                   name, book->currencies[leg->index->currency].name,
                   book->currencies[leg->currency].name);
}

static void read_last_fixing(const terms *read, size_t field, cvr_swap_leg *leg)
{
    double fixing = cvr_row_number(read->row, field, 0);
    if (leg->period_count == 0 || leg->dates[0] >= 0)
        return;
    leg->last_fixing = fixing;
    if (!cvr_row_has(read->row, field))
        cvr_report(read->row->reader, read->row->node,
                   "a floating coupon began before today, so the trade needs a value for %s: %s",
                   read->row->schema->fields[field].key,
                   leg->coupon == CVR_TERM_COUPON ? "the rate that was fixed"
                                                  : "the mean rate so far");
}

/* The sign is 1 for a leg that is received. After a mistake the keys are still checked. */
static void read_leg(const terms *read, size_t index, const leg_keys *keys, bool fixed, double sign)
{
    cvr_swap_leg spare = {0};
    cvr_swap_leg *leg = read->sound ? &read->trade->legs[index] : &spare;
    leg->rate = cvr_row_number(read->row, fixed ? keys->rate : keys->spread, 0);
    if (!fixed)
        read_index(read, keys->index, leg);
    if (read->sound)
        cvr_check_mark(read->row->reader, read->row->cells[keys->notional], leg->currency);
    schedule_leg(read, read_notionals(read, keys->notional, sign), leg);
    if (!fixed)
        read_last_fixing(read, keys->last_fixing, leg);
}

static void read_swap(cvr_draft *draft, cvr_row *row, cvr_trade *trade)
{
    terms read = open_in_one_currency(draft, row, trade, 2);
    double side = cvr_row_word(row, TRADE_SIDE, payer_word, 0) == 0 ? 1 : -1;
    read_leg(&read, 0, &SWAP_LEG, true, -side);
    read_leg(&read, 1, &SWAP_LEG, false, side);
}

static void read_swaption(cvr_draft *draft, cvr_row *row, cvr_trade *trade)
{
    terms read = open_in_one_currency(draft, row, trade, 2);
    double side = strcmp(trade->type, "payer_swaption") == 0 ? 1 : -1;
    trade->quantity = cvr_row_side(row);
    size_t settlement = cvr_row_word(row, TRADE_SETTLEMENT, settlement_word, 0);
    trade->settles_in_cash = settlement == 1;
    double expiry = cvr_schedule_roll(&read.schedule, read.schedule.start);
    if (read.sound && trade->settles_in_cash)
        trade->maturity = expiry;
    if (read.sound && row->cells[TRADE_START] && settlement == 0 && expiry <= 0 &&
        trade->maturity > 0)
        cvr_report(row->reader, row->cells[TRADE_START],
                   "the swaption has expired; if it was exercised, enter it as a swap");
    if (expiry <= 0) {
        read.sound = false;
        trade->leg_count = 0;
    }
    read_leg(&read, 0, &SWAP_LEG, true, -side);
    read_leg(&read, 1, &SWAP_LEG, false, side);
}

static void read_cap(cvr_draft *draft, cvr_row *row, cvr_trade *trade)
{
    terms read = open_in_one_currency(draft, row, trade, 1);
    cvr_field rate = row->schema->fields[TRADE_FIXED_RATE];
    rate.key = "strike";
    const cvr_node *strike = row->cells[TRADE_STRIKE];
    trade->strike = strike ? cvr_read_number(row->reader, &rate, strike) : NAN;
    trade->quantity = cvr_row_side(row);
    read_leg(&read, 0, &SWAP_LEG, false, 1);
    if (read.sound && trade->legs->coupon == CVR_OVERNIGHT_COUPON)
        cvr_report(row->reader, row->cells[TRADE_INDEX],
                   "a %s must be on a term rate, which is fixed as its period starts", trade->type);
}

static void read_fx_forward(cvr_draft *draft, cvr_row *row, cvr_trade *trade)
{
    terms read = open_in_two_currencies(draft, row, trade);
    for (size_t i = 0; i < 2; i++) {
        size_t field = SIDES[i].notional;
        double notional = cvr_checked_size(row, field, cvr_row_number(row, field, NAN));
        if (!read.sound)
            continue;
        cvr_check_mark(row->reader, row->cells[field], trade->legs[i].currency);
        trade->legs[i].notional = i == 0 ? notional : -notional;
        trade->legs[i].exchanges = true;
        trade->legs[i].dates = CVR_NEW(&row->reader->input->arena, double, 1);
        if (trade->legs[i].dates)
            *trade->legs[i].dates = trade->maturity;
    }
    if (read.sound && trade->legs[0].currency == trade->legs[1].currency)
        cvr_report(row->reader, row->cells[TRADE_PAY_CURRENCY],
                   "an fx_forward needs two currencies, but both are %s",
                   row->cells[TRADE_PAY_CURRENCY]->text);
}

static void read_cross_currency_swap(cvr_draft *draft, cvr_row *row, cvr_trade *trade)
{
    terms read = open_in_two_currencies(draft, row, trade);
    for (size_t i = 0; i < 2; i++) {
        const leg_keys *keys = &SIDES[i];
        bool fixed = cvr_row_has(row, keys->rate);
        const char *who = i == 0 ? "a leg with a receive_rate" : "a leg with a pay_rate";
        for (size_t field = keys->spread; fixed && field <= keys->last_fixing; field++)
            cvr_row_forbid(row, field, who);
        read_leg(&read, i, keys, fixed, i == 0 ? 1 : -1);
        if (read.sound)
            trade->legs[i].exchanges = true;
    }
}

#define FIXED (CVR_KEY(FIXED_PERIOD) | CVR_KEY(FIXED_DAY_COUNT))
#define FLOATING (CVR_KEY(FLOAT_PERIOD) | CVR_KEY(FLOAT_DAY_COUNT) | CVR_KEY(START) | CVR_KEY(ROLL))
#define CAP                                                                                        \
    (FLOATING | CVR_KEY(CURRENCY) | CVR_KEY(SIDE) | CVR_KEY(FLOAT_SPREAD) | CVR_KEY(INDEX) |       \
     CVR_KEY(LAST_FIXING))
#define SWAP (CVR_KEY(NOTIONAL) | CVR_KEY(FIXED_RATE))
#define EXCHANGE                                                                                   \
    (CVR_KEY(RECEIVE_CURRENCY) | CVR_KEY(RECEIVE_NOTIONAL) | CVR_KEY(PAY_CURRENCY) |               \
     CVR_KEY(PAY_NOTIONAL))
#define COUPONS(side)                                                                              \
    (CVR_KEY(side##_RATE) | CVR_KEY(side##_SPREAD) | CVR_KEY(side##_INDEX) |                       \
     CVR_KEY(side##_LAST_FIXING))

cvr_trade_type cvr_type_with_legs(size_t index)
{
    static const cvr_trade_type types[] = {
        {"swap", SWAP | CVR_KEY(SIDE), CAP | FIXED, CVR_SWAP, read_swap},
        {"cap", CVR_KEY(NOTIONAL) | CVR_KEY(STRIKE), CAP, CVR_CAP, read_cap},
        {"floor", CVR_KEY(NOTIONAL) | CVR_KEY(STRIKE), CAP, CVR_FLOOR, read_cap},
        {"payer_swaption", SWAP | CVR_KEY(START), CAP | FIXED | CVR_KEY(SETTLEMENT), CVR_SWAPTION,
         read_swaption},
        {"receiver_swaption", SWAP | CVR_KEY(START), CAP | FIXED | CVR_KEY(SETTLEMENT),
         CVR_SWAPTION, read_swaption},
        {"fx_forward", EXCHANGE, CVR_KEY(ROLL), CVR_SWAP, read_fx_forward},
        {"cross_currency_swap", EXCHANGE, FIXED | FLOATING | COUPONS(RECEIVE) | COUPONS(PAY),
         CVR_SWAP, read_cross_currency_swap},
    };
    _Static_assert(CVR_COUNT(types) == CVR_TYPES_WITH_LEGS, "count a new type");
    return types[index];
}
