/* Days of the Gregorian calendar, business days, and the market's ways to count the years between
 * two days (ISDA 2006 Definitions, sections 4.12 and 4.16). Days count from 1970-01-01. */
#ifndef CVR_IO_INPUT_CALENDAR_H
#define CVR_IO_INPUT_CALENDAR_H

#include <stddef.h>

typedef struct {
    long year, month, day;
} cvr_civil;

long cvr_days_in_month(long year, long month);
long cvr_day_of(cvr_civil date);
cvr_civil cvr_civil_of(long day);

/* The same day of the month, or the month's last if it has no such day. */
long cvr_add_months(long day, long months);

/* Saturdays and Sundays need no listing. */
typedef struct {
    size_t count;
    long *days; /* rising */
} cvr_holidays;

void cvr_sort_holidays(cvr_holidays *holidays);

typedef enum { CVR_UNADJUSTED, CVR_FOLLOWING, CVR_MODIFIED_FOLLOWING } cvr_roll;

/* Moves a day to one that is a business day in both places. */
long cvr_rolled(long day, cvr_roll roll, const cvr_holidays places[2]);

typedef enum { CVR_ACT_365F, CVR_ACT_360, CVR_30_360, CVR_30E_360, CVR_ACT_ACT } cvr_day_count;

double cvr_year_fraction(cvr_day_count day_count, long from, long to);

#endif
