/* How a call ends. The library never prints and never exits. */
#ifndef CVARISK_STATUS_H
#define CVARISK_STATUS_H

#define CVARISK_API __attribute__((visibility("default")))

/* The values are the program's exit statuses. */
typedef enum {
    CVARISK_OK = 0,         /* done; for a run, every figure meets the tolerance */
    CVARISK_FAILURE = 1,    /* something failed while running */
    CVARISK_BAD_INPUT = 2,  /* the input or the usage is wrong; nothing was sampled */
    CVARISK_STOPPED = 3,    /* stopped early; the results file can be resumed */
    CVARISK_UNCONVERGED = 4 /* a limit was reached short of the tolerance */
} cvarisk_status;

#endif
