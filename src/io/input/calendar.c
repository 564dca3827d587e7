#include "io/input/calendar.h"

#include "base/array.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

static bool is_leap(long year)
{
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

/* Up to a month from 1 to 13. */
static long days_before(long year, long month)
{
    static const long days[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    return days[month - 1] + (month > 2 && is_leap(year));
}

long cvr_days_in_month(long year, long month)
{
    return days_before(year, month + 1) - days_before(year, month);
}

static long new_year(long year)
{
    enum { DAYS_TO_1970 = 719162 };
    long past = year - 1;
    return past * 365 + past / 4 - past / 100 + past / 400 - DAYS_TO_1970;
}

long cvr_day_of(cvr_civil date)
{
    return new_year(date.year) + days_before(date.year, date.month) + date.day - 1;
}

cvr_civil cvr_civil_of(long day)
{
    long year = 1971 + (long)floor((double)day / 365.2425);
    while (new_year(year) > day)
        year--;
    long in_year = day - new_year(year);
    long month = in_year / 31 + 1;
    month += month < 12 && days_before(year, month + 1) <= in_year;
    return (cvr_civil){year, month, in_year - days_before(year, month) + 1};
}

long cvr_add_months(long day, long months)
{
    cvr_civil date = cvr_civil_of(day);
    months += 12 * date.year + date.month - 1;
    date.year = months / 12;
    date.month = (months % 12 + 12) % 12 + 1;
    long last = cvr_days_in_month(date.year, date.month);
    date.day = date.day < last ? date.day : last;
    return cvr_day_of(date);
}

static int by_day(const void *left, const void *right)
{
    return CVR_ORDER(*(const long *)left, *(const long *)right);
}

void cvr_sort_holidays(cvr_holidays *holidays)
{
    if (holidays->count > 0)
        qsort(holidays->days, holidays->count, sizeof *holidays->days, by_day);
}

static bool is_closed(long day, const cvr_holidays places[2])
{
    bool closed = (day % 7 + 12) % 7 < 2; /* day 2 was a Saturday */
    for (size_t i = 0; i < 2 && !closed; i++)
        closed = places[i].count > 0 &&
                 bsearch(&day, places[i].days, places[i].count, sizeof day, by_day);
    return closed;
}

static long first_open(long day, long step, const cvr_holidays places[2])
{
    while (is_closed(day, places))
        day += step;
    return day;
}

long cvr_rolled(long day, cvr_roll roll, const cvr_holidays places[2])
{
    long next = roll == CVR_UNADJUSTED ? day : first_open(day, 1, places);
    if (roll == CVR_MODIFIED_FOLLOWING && next != day &&
        cvr_civil_of(next).month != cvr_civil_of(day).month)
        return first_open(day, -1, places);
    return next;
}

/* The bond basis keeps an end on the 31st, unless the start is on the 30th or 31st. */
static double thirty_360(cvr_civil from, cvr_civil to, bool european)
{
    from.day -= from.day == 31;
    to.day -= to.day == 31 && (european || from.day == 30);
    long months = 12 * (to.year - from.year) + to.month - from.month;
    return (double)(30 * months + to.day - from.day) / 360;
}

static double share_of_year(long day, long year)
{
    return (double)(day - new_year(year)) / (365 + is_leap(year));
}

double cvr_year_fraction(cvr_day_count day_count, long from, long to)
{
    if (day_count == CVR_ACT_365F || day_count == CVR_ACT_360)
        return (double)(to - from) / (day_count == CVR_ACT_360 ? 360 : 365);
    cvr_civil first = cvr_civil_of(from);
    cvr_civil last = cvr_civil_of(to);
    if (day_count != CVR_ACT_ACT)
        return thirty_360(first, last, day_count == CVR_30E_360);
    return (double)(last.year - first.year) + share_of_year(to, last.year) -
           share_of_year(from, first.year);
}
