#include "io/input/schedule.h"

#include <math.h>

static const double ROUNDING = 1e-9;

static long day_at(const cvr_schedule *schedule, double time)
{
    return schedule->today + lround(365 * time);
}

static double time_of(const cvr_schedule *schedule, long day)
{
    return (double)(day - schedule->today) / 365;
}

/* Moves a time on by a number of periods. Without dates, a result that is whole days and months is
 * made exact, so that one day is the same double in every trade, and today is 0. */
static double shifted(const cvr_schedule *schedule, double time, double period, long count)
{
    if (!schedule->dated) {
        const double grains = 365 * 12 * 100;
        time += (double)count * period;
        double exact = round(time * grains) / grains;
        return fabs(exact - time) < 1e-12 ? exact + 0.0 : time;
    }
    long day = day_at(schedule, time);
    long months = lround(12 * period);
    bool in_months = fabs(12 * period - (double)months) < ROUNDING;
    return time_of(schedule, in_months ? cvr_add_months(day, count * months)
                                       : day + count * lround(365 * period));
}

double cvr_schedule_time(const cvr_schedule *schedule, double time, bool is_date)
{
    return is_date ? time : shifted(schedule, 0, time, 1);
}

double cvr_schedule_roll(const cvr_schedule *schedule, double time)
{
    if (!schedule->dated)
        return time;
    return time_of(schedule, cvr_rolled(day_at(schedule, time), schedule->roll, schedule->places));
}

size_t cvr_most_periods(const cvr_schedule *schedule, double period)
{
    double length = fmax(0, schedule->maturity - fmax(0, schedule->start));
    if (schedule->dated) /* no month is shorter, and a roll can bring a past date to life */
        return 3 + (size_t)((length + 0.02) / fmin(period, (double)lround(365 * period) / 365));
    return 2 + (size_t)(length / period);
}

static double notional_at(cvr_points notionals, double time, size_t *next)
{
    while (*next > 0 && notionals.at[*next].time > time + ROUNDING)
        --*next;
    return notionals.at[*next].value;
}

/* Works back from the ends of the arrays, which hold `room` periods. Returns the first's index. */
static size_t roll_back(const cvr_schedule *schedule, double period, cvr_points notionals,
                        size_t room, cvr_swap_leg *leg)
{
    size_t first = room;
    size_t step = notionals.count - 1;
    leg->dates[room] = cvr_schedule_roll(schedule, schedule->maturity);
    double time = schedule->maturity;
    for (long count = 1; time > schedule->start && leg->dates[first] > 0 && first > 0; count++) {
        time = shifted(schedule, schedule->maturity, period, -count);
        time = time < schedule->start + ROUNDING ? schedule->start : time;
        double rolled = cvr_schedule_roll(schedule, time);
        rolled = schedule->starts_today ? fmax(0, rolled) : rolled;
        if (rolled >= leg->dates[first])
            continue;
        leg->dates[--first] = rolled;
        if (leg->notionals)
            leg->notionals[first] = notional_at(notionals, fmax(time, rolled), &step);
    }
    return first;
}

void cvr_schedule_leg(const cvr_schedule *schedule, double period, cvr_day_count day_count,
                      cvr_points notionals, cvr_arena *arena, cvr_swap_leg *leg)
{
    size_t room = cvr_most_periods(schedule, period);
    bool counts_days = schedule->dated && day_count != CVR_ACT_365F;
    leg->dates = CVR_NEW(arena, double, room + 1);
    leg->notionals = notionals.count > 1 ? CVR_NEW(arena, double, room) : NULL;
    leg->accruals = counts_days ? CVR_NEW(arena, double, room) : NULL;
    if (arena->failed)
        return;
    size_t first = roll_back(schedule, period, notionals, room, leg);
    leg->period_count = room - first;
    leg->dates += first;
    leg->notionals = leg->notionals ? leg->notionals + first : NULL;
    for (size_t i = 0; i < notionals.count; i++)
        if (fabs(notionals.at[i].value) > fabs(leg->notional))
            leg->notional = notionals.at[i].value;
    for (size_t i = 0; leg->accruals && i < leg->period_count; i++)
        leg->accruals[i] = cvr_year_fraction(day_count, day_at(schedule, leg->dates[i]),
                                             day_at(schedule, leg->dates[i + 1]));
}
