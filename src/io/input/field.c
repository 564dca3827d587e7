#include "io/input/field.h"

#include <math.h>
#include <string.h>

const char *cvr_read_text(cvr_reader *reader, const char *key, const cvr_node *node)
{
    if (node->kind == CVR_EMPTY)
        cvr_report(reader, node, "%s has no value", key);
    else if (node->kind != CVR_SCALAR)
        cvr_report(reader, node, "%s must be a single value", key);
    else if (strnlen(node->text, CVR_LONGEST_NAME + 1) > CVR_LONGEST_NAME)
        cvr_report(reader, node, "%s is longer than the limit of %d bytes", key, CVR_LONGEST_NAME);
    else
        return node->text;
    return NULL;
}

static cvr_date date_in(const cvr_node *node)
{
    const cvr_origin *origin = node->origin;
    cvr_date date = cvr_date_parse(node->text, origin->date_order);
    bool may_be_serial = origin->heading && origin->style.unit == CVR_UNIT_NONE;
    return date.status == CVR_DATE_NONE && may_be_serial ? cvr_date_from_serial(node->text) : date;
}

bool cvr_is_date(const cvr_node *node)
{
    return node && date_in(node).status != CVR_DATE_NONE;
}

double cvr_read_date(cvr_reader *reader, const char *key, const cvr_node *node)
{
    static const char *const flaws[] = {
        [CVR_DATE_NONE] = "is not a date such as 2028-04-03",
        [CVR_DATE_IMPOSSIBLE] = "is not a day of the calendar",
        [CVR_DATE_SHORT_YEAR] = "is ambiguous; write the year in full, as in 2028-04-03",
        [CVR_DATE_AMBIGUOUS] = ("is ambiguous: day or month first? Write it as year-month-day, or "
                                "add (dd/mm/yyyy) or (mm/dd/yyyy) to a CSV column's heading"),
    };
    const char *text = cvr_read_text(reader, key, node);
    if (!text)
        return NAN;
    cvr_date date = date_in(node);
    if (date.status == CVR_DATE_OK)
        return (double)date.day;
    cvr_report(reader, node, "%s '%.60s' %s", key, text, flaws[date.status]);
    return NAN;
}

static bool in_range(const cvr_field *field, double value)
{
    return (field->flags & CVR_ABOVE ? value > field->lowest : value >= field->lowest) &&
           (field->flags & CVR_BELOW ? value < field->highest : value <= field->highest);
}

static cvr_mistake *report_range(cvr_reader *reader, const cvr_field *field, const cvr_node *node)
{
    return cvr_report(
        reader, node, "%s %.60s is out of range: it must be %s %s and %s %s%s", field->key,
        node->text, field->flags & CVR_ABOVE ? "above" : "at least",
        cvr_number_text(field->lowest).text, field->flags & CVR_BELOW ? "below" : "at most",
        cvr_number_text(field->highest).text, field->kind >= CVR_DURATION ? " years" : "");
}

static double read_years_to_date(cvr_reader *reader, const cvr_field *field, const cvr_node *node)
{
    double day = cvr_read_date(reader, field->key, node);
    if (!isnan(day) && !reader->has_as_of) {
        cvr_report(reader, node,
                   "%s is a date, so the case file needs today's, as in 'as_of: 2026-12-21'",
                   field->key);
        return NAN;
    }
    double years = (day - reader->as_of) / 365;
    bool has_passed = years < 0 && field->flags & CVR_MAY_PASS;
    if (isnan(years) || in_range(field, years) || has_passed)
        return years;
    cvr_hint(report_range(reader, field, node), " from as_of");
    return NAN;
}

bool cvr_unit_suits(cvr_unit unit, cvr_field_kind kind)
{
    if (unit == CVR_UNIT_NONE)
        return true;
    return cvr_unit_is_time(unit) ? kind >= CVR_DURATION : kind == CVR_FRACTION;
}

static bool suits(const cvr_field *field, cvr_number number, cvr_number_style style)
{
    if (number.status == CVR_NUMBER_MALFORMED || !cvr_unit_suits(number.unit, field->kind) ||
        (*number.currency.text && field->kind != CVR_MONEY && !*style.currency.text))
        return false;
    return field->kind != CVR_WHOLE || fmod(number.value, field->flags & CVR_EVEN ? 2 : 1) == 0;
}

static const char *expectation(const cvr_field *field)
{
    static const char *const kinds[] = {
        [CVR_TEXT] = "a number",
        [CVR_AMOUNT] = "a number",
        [CVR_MONEY] = "a number",
        [CVR_WHOLE] = "a whole number",
        [CVR_FRACTION] = "a number such as 0.025, 2.5% or 250bp",
        [CVR_DURATION] = "a time such as 1.5, 10d, 2w, 18m or 5y",
        [CVR_TIME] = "a time such as 1.5, 10d, 2w, 18m, 5y or 2028-04-03",
    };
    return field->flags & CVR_EVEN ? "an even number" : kinds[field->kind];
}

static void report_ambiguous_mark(cvr_reader *reader, const cvr_field *field, const cvr_node *node)
{
    const char *text = node->text;
    int whole = (int)strcspn(text, ".,");
    const char *rest = text + whole + 1;
    cvr_report(reader, node,
               "%s '%s' is ambiguous: write %.*s%s for thousands, or %.*s.%.3s0%s for decimals",
               field->key, text, whole, text, rest, whole, text, rest, rest + 3);
}

/* The value is left out of the cause, so that a whole column gives one warning. */
static void warn_of_no_unit(cvr_reader *reader, const cvr_field *field, const cvr_node *node,
                            double value)
{
    cvr_mistake *warning = cvr_warn(reader, node, "%s has no unit", field->key);
    const char *text = node->text;
    if (field->kind == CVR_FRACTION)
        cvr_hint(warning, ", so %.40s is read as %g%%; write %.40s%% or %g%%, whichever is meant",
                 text, 100 * value, text, 100 * value);
    else
        cvr_hint(warning, ", so %.40s is read as years; write %.40sd, %.40sm or %.40sy", text, text,
                 text, text);
}

static double checked(cvr_reader *reader, const cvr_field *field, const cvr_node *node,
                      cvr_number number)
{
    const char *text = node->text;
    bool bare = number.unit == CVR_UNIT_NONE;
    if (bare && field->flags & CVR_SMALL && fabs(number.value) > 1) {
        cvr_report(reader, node,
                   "%s %.40s is ambiguous without a unit: write %.40sbp or %.40s%%, or add (bp) or "
                   "(%%) to a CSV column's heading",
                   field->key, text, text, text);
        return NAN;
    }
    double nearest = fmax(field->lowest, fmin(field->highest, number.value));
    if (field->flags & CVR_ROUNDED && fabs(nearest - number.value) <= CVR_ROUNDING)
        return nearest;
    if (in_range(field, number.value)) {
        if (bare && field->plausible > 0 && fabs(number.value) > field->plausible)
            warn_of_no_unit(reader, field, node, number.value);
        return number.value;
    }
    cvr_mistake *mistake = report_range(reader, field, node);
    if (bare && field->kind == CVR_FRACTION && fabs(number.value) > fabs(field->lowest) &&
        in_range(field, number.value / 100))
        cvr_hint(mistake, "; did you mean %s%%?", text);
    if (bare && field->kind >= CVR_DURATION && number.value > field->highest)
        cvr_hint(mistake, "; write days as 90d, and dates as 2028-04-03");
    return NAN;
}

double cvr_read_number(cvr_reader *reader, const cvr_field *field, const cvr_node *node)
{
    const char *text = cvr_read_text(reader, field->key, node);
    if (!text)
        return NAN;
    if (node->origin->unit_unknown) {
        cvr_report(
            reader, node->origin->heading,
            "the unit in the heading '%.60s' is not one that %s can have; give plain values, "
            "and remove it",
            node->origin->heading->text, field->key);
        return NAN;
    }
    if (field->kind == CVR_TIME && cvr_is_date(node))
        return read_years_to_date(reader, field, node);

    cvr_number number = cvr_number_parse(text, node->origin->style);
    if (number.status == CVR_NUMBER_AMBIGUOUS)
        report_ambiguous_mark(reader, field, node);
    else if (!suits(field, number, node->origin->style))
        cvr_report(reader, node, "%s '%.60s' is not %s", field->key, text, expectation(field));
    else
        return checked(reader, field, node, number);
    return NAN;
}
