/* The periods of a swap's leg, rolled back from its maturity so that a short one comes first. */
#ifndef CVR_IO_INPUT_SCHEDULE_H
#define CVR_IO_INPUT_SCHEDULE_H

#include "io/input/calendar.h"
#include "io/input/points.h"

enum { CVR_MAX_PERIODS = 5000, CVR_MAX_BOOK_PERIODS = 50000000 };

/* What the legs of a trade share. Times are years from today: with dates, days over 365. */
typedef struct {
    double start; /* both before any roll */
    double maturity;
    bool starts_today; /* no start was given, so a roll cannot move it into the past */
    bool dated;        /* the rest count only if so */
    long today;
    cvr_roll roll;
    cvr_holidays places[2];
} cvr_schedule;

/* In a schedule with dates, a time such as 6m is that many calendar months from today. */
double cvr_schedule_time(const cvr_schedule *schedule, double time, bool is_date);

double cvr_schedule_roll(const cvr_schedule *schedule, double time);

/* A little more than the number of periods that end after today. */
size_t cvr_most_periods(const cvr_schedule *schedule, double period);

/* Fills the leg's dates, accruals and notionals. Each of the notionals holds from its time on, and
 * the first before it too. */
void cvr_schedule_leg(const cvr_schedule *schedule, double period, cvr_day_count day_count,
                      cvr_points notionals, cvr_arena *arena, cvr_swap_leg *leg);

#endif
