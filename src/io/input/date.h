/* Dates as people write them: 2028-04-03  3 April 2028  03-Apr-28  03.04.2028  25/04/2028. */
#ifndef CVR_IO_INPUT_DATE_H
#define CVR_IO_INPUT_DATE_H

/* Of a date such as 03/04/2028. */
typedef enum { CVR_ORDER_UNKNOWN, CVR_ORDER_DAY_FIRST, CVR_ORDER_MONTH_FIRST } cvr_date_order;

typedef enum {
    CVR_DATE_OK,
    CVR_DATE_NONE, /* not shaped like a date */
    CVR_DATE_IMPOSSIBLE,
    CVR_DATE_SHORT_YEAR,
    CVR_DATE_AMBIGUOUS
} cvr_date_status;

typedef struct {
    cvr_date_status status;
    long day;             /* counted from 1970-01-01 */
    cvr_date_order order; /* the one that this date proves, if any */
} cvr_date;

/* A time of day after the date is ignored. */
cvr_date cvr_date_parse(const char *text, cvr_date_order order);

/* A spreadsheet's count of days, such as 47557, from 1970 on. */
cvr_date cvr_date_from_serial(const char *text);

typedef struct {
    char text[64];
} cvr_iso_date;

cvr_iso_date cvr_date_text(long day);

#endif
