#include "cli/duration.h"

#include "base/array.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR };

/* The parsers give 0 for text that is not theirs. */
static double parse_with_unit(const char *text)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"s", 1}, {"sec", 1}, {"m", MINUTE}, {"min", MINUTE}, {"h", HOUR}, {"d", DAY}};
    char *end = NULL;
    double number = strtod(text, &end);
    if (end != text + strspn(text, DIGITS "."))
        return 0;
    end += strspn(end, " ");
    for (size_t i = 0; i < CVR_COUNT(units); i++) {
        if (strcasecmp(end, units[i].name) == 0)
            return number * units[i].seconds;
    }
    return 0;
}

static double parse_slurm(const char *text)
{
    /* Each form is told by the marks between its numbers. */
    static const struct {
        const char *marks;
        double units[4];
    } forms[] = {
        {":", {MINUTE, 1}},          {"::", {HOUR, MINUTE, 1}},       {"-", {DAY, HOUR}},
        {"-:", {DAY, HOUR, MINUTE}}, {"-::", {DAY, HOUR, MINUTE, 1}},
    };
    char marks[5] = "";
    double numbers[4] = {0};
    for (size_t n = 0; n < 4 && (n == 0 || marks[n - 1]); n++) {
        size_t length = strspn(text, DIGITS);
        if (length == 0)
            return 0;
        numbers[n] = strtod(text, NULL);
        marks[n] = text[length];
        text += length + 1;
    }
    double seconds = 0;
    for (size_t i = 0; i < CVR_COUNT(forms); i++) {
        for (size_t n = 0; n < 4 && strcmp(marks, forms[i].marks) == 0; n++)
            seconds += numbers[n] * forms[i].units[n];
    }
    return seconds;
}

bool cvr_parse_duration(const char *text, double *seconds)
{
    *seconds = strpbrk(text, ":-") ? parse_slurm(text) : parse_with_unit(text);
    return *seconds > 0 && isfinite(*seconds);
}

cvr_duration_text cvr_clock_time(double seconds)
{
    cvr_duration_text result;
    long whole = (long)seconds;
    snprintf(result.text, sizeof result.text, "%ld:%02ld:%02ld", whole / HOUR,
             whole % HOUR / MINUTE, whole % MINUTE);
    return result;
}

cvr_duration_text cvr_rough_time(double seconds)
{
    cvr_duration_text result;
    if (seconds < 100)
        snprintf(result.text, sizeof result.text, "%.0f s", ceil(seconds));
    else if (seconds < 100 * MINUTE)
        snprintf(result.text, sizeof result.text, "%.0f min", seconds / MINUTE);
    else if (seconds < 2 * DAY)
        snprintf(result.text, sizeof result.text, "%.1f h", seconds / HOUR);
    else if (seconds < 730 * DAY)
        snprintf(result.text, sizeof result.text, "%.0f days", seconds / DAY);
    else
        snprintf(result.text, sizeof result.text, "years");
    return result;
}
