/* Numbers as people write them: -1,234.5  1.234,5  (1 234)  2.5%  120bp  18m  $100. */
#ifndef CVR_IO_INPUT_NUMBER_H
#define CVR_IO_INPUT_NUMBER_H

#include "io/input/money.h"

typedef enum {
    CVR_UNIT_NONE,
    CVR_UNIT_PERCENT,
    CVR_UNIT_BASIS_POINTS,
    CVR_UNIT_DAYS, /* the units of time start here */
    CVR_UNIT_WEEKS,
    CVR_UNIT_MONTHS,
    CVR_UNIT_YEARS,
    CVR_UNIT_UNKNOWN
} cvr_unit;

/* What is known of a column's numbers. The marks decide only 1,234 and 1.234: any other number
 * shows by itself which mark is which. */
typedef struct {
    char decimal_mark;          /* '.', ',' or 0 if unknown */
    char thousands_mark;        /* likewise */
    cvr_unit unit;              /* of a number that carries none */
    cvr_currency_mark currency; /* likewise */
} cvr_number_style;

typedef enum { CVR_NUMBER_OK, CVR_NUMBER_MALFORMED, CVR_NUMBER_AMBIGUOUS } cvr_number_status;

typedef struct {
    cvr_number_status status;
    double value; /* a decimal, or years; 2.5% is exactly the double 0.025 */
    cvr_unit unit;
    char decimal_mark; /* the one that this number proves, or 0 */
    cvr_currency_mark currency;
} cvr_number;

cvr_number cvr_number_parse(const char *text, cvr_number_style style);

cvr_unit cvr_unit_named(const char *word);
const char *cvr_unit_name(cvr_unit unit);

static inline bool cvr_unit_is_time(cvr_unit unit)
{
    return unit >= CVR_UNIT_DAYS && unit <= CVR_UNIT_YEARS;
}

typedef struct {
    char text[32];
} cvr_numeral;

/* The shortest text that reads back as the same double. */
cvr_numeral cvr_number_text(double value);

/* The same for a time, in whole years, months or days where that is exact. */
cvr_numeral cvr_time_text(double years);

#endif
