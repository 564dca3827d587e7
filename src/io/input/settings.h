/* The keys under risk and method. */
#ifndef CVR_IO_INPUT_SETTINGS_H
#define CVR_IO_INPUT_SETTINGS_H

#include "io/input/field.h"

/* Fills the settings in the case, defaults too, and lists them in the input. Either section may be
 * NULL. Without `is_case`, only the request's keys exist. */
void cvr_read_settings(cvr_reader *reader, const cvr_node *risk, const cvr_node *method,
                       bool is_case);

/* "risk" or "method" for one of their keys; otherwise NULL. */
const char *cvr_section_of_setting(const char *key);

enum { CVR_MAX_PROFILE_TIMES = 400 };

/* For `profile: true`: even steps of a round length, up to the book's last payment. */
void cvr_choose_profile_times(cvr_breakdown *breakdown, double last_payment);

#endif
