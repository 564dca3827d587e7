/* Wall time. It decides who samples what and when to save, and never what is sampled. */
#ifndef CVR_PARALLEL_CLOCK_H
#define CVR_PARALLEL_CLOCK_H

/* Seconds from an arbitrary moment. Setting the date does not move it. */
double cvr_now(void);

/* For less than a second. A signal ends it early. */
void cvr_nap(double seconds);

#endif
