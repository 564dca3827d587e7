#include "io/input/date.h"

#include "io/input/calendar.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char DIGITS[] = "0123456789";

typedef struct {
    long value;
    size_t digits; /* 0 for a month's name */
    char mark;     /* what follows it */
} part;

/* These return the text after what they took, or NULL. */
static const char *take_month(const char *text, part *month)
{
    static const char *const names[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
    size_t length = 0;
    while (isalpha((unsigned char)text[length]))
        length++;
    for (long i = 0; length >= 3 && i < 12; i++)
        if (strncasecmp(text, names[i], length) == 0) {
            *month = (part){.value = i + 1, .mark = text[length]};
            return text + length;
        }
    return NULL;
}

static const char *take_part(const char *text, part *taken)
{
    size_t digits = strspn(text, DIGITS);
    if (digits == 0)
        return take_month(text, taken);
    *taken = (part){.value = strtol(text, NULL, 10), .digits = digits, .mark = text[digits]};
    return digits <= 2 || digits == 4 ? text + digits : NULL;
}

static bool is_time_of_day(const char *text)
{
    return (*text == ' ' || *text == 'T') && strchr(text, ':') &&
           text[strspn(text, "0123456789:.+- TZAPMapm")] == '\0';
}

static bool split(const char *text, part parts[3])
{
    for (int i = 0; i < 3 && text; i++)
        text = take_part(text + (i > 0 ? strspn(text, " -/.,") : 0), &parts[i]);
    return text && parts[2].digits > 0 && (!*text || is_time_of_day(text));
}

static cvr_date from_calendar(long year, long month, long day)
{
    if (year < 1 || month < 1 || month > 12 || day < 1 || day > cvr_days_in_month(year, month))
        return (cvr_date){.status = CVR_DATE_IMPOSSIBLE};
    return (cvr_date){.day = cvr_day_of((cvr_civil){year, month, day})};
}

static cvr_date from_either_order(long first, long second, long year, cvr_date_order order)
{
    cvr_date day_first = from_calendar(year, second, first);
    cvr_date month_first = from_calendar(year, first, second);
    if (order != CVR_ORDER_UNKNOWN || first == second)
        return order == CVR_ORDER_DAY_FIRST ? day_first : month_first;
    if (day_first.status == CVR_DATE_OK && month_first.status == CVR_DATE_OK)
        return (cvr_date){.status = CVR_DATE_AMBIGUOUS};
    day_first.order = CVR_ORDER_DAY_FIRST;
    month_first.order = CVR_ORDER_MONTH_FIRST;
    return day_first.status == CVR_DATE_OK ? day_first : month_first;
}

cvr_date cvr_date_parse(const char *text, cvr_date_order order)
{
    if (strspn(text, DIGITS) == 8 && !text[8]) {
        long packed = strtol(text, NULL, 10);
        return from_calendar(packed / 10000, packed / 100 % 100, packed % 100);
    }
    part parts[3] = {{0}};
    if (!split(text, parts) || parts[0].digits + parts[1].digits == 0)
        return (cvr_date){.status = CVR_DATE_NONE};
    if (parts[0].digits == 4)
        return from_calendar(parts[0].value, parts[1].value, parts[2].value);

    long year = parts[2].value + (parts[2].digits == 4 ? 0 : 2000);
    if (parts[0].digits == 0)
        return from_calendar(year, parts[0].value, parts[1].value);
    if (parts[1].digits == 0)
        return from_calendar(year, parts[1].value, parts[0].value);
    if (order == CVR_ORDER_UNKNOWN && parts[2].digits != 4)
        return (cvr_date){.status = CVR_DATE_SHORT_YEAR};
    if (order == CVR_ORDER_UNKNOWN && parts[0].mark == '.')
        order = CVR_ORDER_DAY_FIRST; /* as in every country that writes dates with points */
    return from_either_order(parts[0].value, parts[1].value, year, order);
}

cvr_date cvr_date_from_serial(const char *text)
{
    enum { SERIAL_OF_1970 = 25569, LAST_SERIAL = 90000 }; /* in 2146 */
    const char *rest = text + strspn(text, DIGITS);
    long serial = rest == text + 5 ? strtol(text, NULL, 10) : 0;
    if (*rest == '.' || *rest == ',')
        rest += 1 + strspn(rest + 1, "0");
    if (*rest || serial < SERIAL_OF_1970 || serial > LAST_SERIAL)
        return (cvr_date){.status = CVR_DATE_NONE};
    return (cvr_date){.day = serial - SERIAL_OF_1970};
}

cvr_iso_date cvr_date_text(long day)
{
    cvr_civil date = cvr_civil_of(day);
    cvr_iso_date iso;
    (void)snprintf(iso.text, sizeof iso.text, "%04ld-%02ld-%02ld", date.year, date.month, date.day);
    return iso;
}
