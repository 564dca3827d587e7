/* Values by tenor or date: spreads, zero rates, volatilities and notionals. */
#ifndef CVR_IO_INPUT_POINTS_H
#define CVR_IO_INPUT_POINTS_H

#include "io/input/field.h"

enum { CVR_MAX_TENORS = 100, CVR_MAX_POINTS = 2000 };

typedef struct {
    double time;
    double value;
    bool dated;
    const char *label; /* the time as it is written */
    const cvr_node *node;
} cvr_point;

/* By rising time, in the reader's scratch arena. There are none after a mistake. */
typedef struct {
    size_t count;
    cvr_point *at;
} cvr_points;

/* A map whose keys are `times`; or one number, which stands at a year. An absent field is 0. */
cvr_points cvr_row_points(const cvr_row *row, size_t field, const cvr_field *times, size_t most);

/* Sorts them, and reports a time that is repeated. */
cvr_points cvr_sort_points(cvr_reader *reader, cvr_points points);

/* A copy in the input's arena. A single point is flat, so it loses its time. */
cvr_term_structure cvr_keep_points(cvr_reader *reader, cvr_points points);

/* Of values that are 0 or more. */
double cvr_largest_value(const cvr_term_structure *structure);

#endif
