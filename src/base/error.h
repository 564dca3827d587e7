/* Failures travel up as a status, with the reason in a caller's buffer. */
#ifndef CVR_BASE_ERROR_H
#define CVR_BASE_ERROR_H

#include "cvarisk/status.h"

typedef struct {
    char message[4096]; /* one line for each mistake, with no final newline */
} cvr_error;

/* Replaces the message and returns status. */
cvarisk_status cvr_fail(cvr_error *error, cvarisk_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Adds a line to the message, as far as there is room. */
void cvr_add_line(cvr_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

cvarisk_status cvr_out_of_memory(cvr_error *error);

#endif
