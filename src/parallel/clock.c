#include "parallel/clock.h"

#include <time.h>

double cvr_now(void)
{
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void cvr_nap(double seconds)
{
    const struct timespec span = {.tv_nsec = (long)(1e9 * seconds)};
    (void)nanosleep(&span, NULL);
}
