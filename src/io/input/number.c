#include "io/input/number.h"

#include "base/array.h"
#include "io/input/text.h"

#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 100, LARGEST_EXPONENT = 9999 };

static const struct {
    const char *name;
    const char *spellings;
    int power_of_ten;
    double times, over;
} units[CVR_UNIT_UNKNOWN] = {
    [CVR_UNIT_NONE] = {"", "", 0, 1, 1},
    [CVR_UNIT_PERCENT] = {"%", "% pct percent", -2, 1, 1},
    [CVR_UNIT_BASIS_POINTS] = {"bp", "bp bps basispoints", -4, 1, 1},
    [CVR_UNIT_DAYS] = {"days", "d day days", 0, 1, 365},
    [CVR_UNIT_WEEKS] = {"weeks", "w wk wks week weeks", 0, 7, 365},
    [CVR_UNIT_MONTHS] = {"months", "m mo month months", 0, 1, 12},
    [CVR_UNIT_YEARS] = {"years", "y yr yrs year years", 0, 1, 1},
};

cvr_unit cvr_unit_named(const char *word)
{
    if (!*word)
        return CVR_UNIT_NONE;
    cvr_unit unit = CVR_UNIT_PERCENT;
    cvr_folded folded = cvr_fold(word);
    while (unit < CVR_UNIT_UNKNOWN && !cvr_is_listed(&folded, units[unit].spellings))
        unit++;
    return unit;
}

const char *cvr_unit_name(cvr_unit unit)
{
    return units[unit].name;
}

static bool is_digit(char character)
{
    return isdigit((unsigned char)character);
}

/* A number's text, cut up. */
typedef struct {
    bool negative;
    char figures[LONGEST_NUMBER + 1]; /* digits and marks */
    bool has_exponent;
    long exponent;
    cvr_unit unit;
    cvr_currency_mark currency;
} pieces;

static const char *take_figures(const char *text, char *figures)
{
    size_t length = 0;
    for (; text[length]; length++) {
        if (is_digit(text[length]))
            continue;
        bool spacer = strchr(" '_", text[length]) && length > 0 && is_digit(text[length + 1]);
        if (!spacer && !strchr(".,", text[length]))
            break;
    }
    memcpy(figures, text, length);
    return text + length;
}

static const char *take_exponent(const char *text, pieces *cut)
{
    if (tolower((unsigned char)*text) != 'e' ||
        !is_digit(text[text[1] == '+' || text[1] == '-' ? 2 : 1]))
        return text;
    char *end = NULL;
    cut->has_exponent = true;
    cut->exponent = strtol(text + 1, &end, 10);
    return end;
}

/* Takes a currency's mark from before or after the figures, wherever the sign is: -$5, $(5). */
static void take_currency(char *text, pieces *cut)
{
    char *start = text + strspn(text, "(+-");
    size_t length = strcspn(start, "0123456789.,(+- ");
    if (length == 0) {
        char *end = text + strlen(text);
        end -= end[-1] == ')';
        for (start = end; start > text && !strchr("0123456789.,) ", start[-1]);)
            start--;
        length = (size_t)(end - start);
    }
    cut->currency = cvr_mark_of(start, length);
    if (!*cut->currency.text)
        return;
    const char *rest = start + length + (start[length] == ' ');
    start -= start > text && start[-1] == ' ';
    memmove(start, rest, strlen(rest) + 1);
}

static bool cut_up(const char *text, pieces *cut)
{
    size_t length = strlen(text);
    if (length > LONGEST_NUMBER || !strpbrk(text, "0123456789"))
        return false;
    char copy[LONGEST_NUMBER + 1];
    memcpy(copy, text, length + 1);
    if (!is_digit(copy[0]) || !is_digit(copy[length - 1]))
        take_currency(copy, cut);
    length = strlen(copy);
    bool bracketed = copy[0] == '(' && copy[length - 1] == ')'; /* an accountant's minus */
    if (bracketed)
        copy[length - 1] = '\0';
    bool trailing =
        is_digit(copy[0]) && copy[length - 1] == '-' && is_digit(copy[length - 2]); /* a ledger's */
    if (trailing)
        copy[length - 1] = '\0';
    cut->negative = bracketed || trailing || copy[0] == '-';

    const char *rest =
        take_figures(copy + (bracketed || copy[0] == '-' || copy[0] == '+'), cut->figures);
    if (!strpbrk(cut->figures, "0123456789"))
        return false;
    rest = take_exponent(rest, cut);
    rest += *rest == ' ';
    cut->unit = cvr_unit_named(rest);
    return cut->unit != CVR_UNIT_UNKNOWN && !strpbrk(rest, "-()") &&
           cut->exponent >= -LARGEST_EXPONENT && cut->exponent <= LARGEST_EXPONENT;
}

/* Whether the figures are plain digits, or groups of three behind one kind of mark. */
static bool is_whole(const char *figures, size_t length)
{
    size_t lead = strspn(figures, "0123456789");
    if (lead >= length)
        return true;
    if (lead == 0 || lead > 3 || figures[0] == '0' || (length - lead) % 4 != 0)
        return false;
    for (size_t i = lead; i < length; i++)
        if ((i - lead) % 4 == 0 ? figures[i] != figures[lead] : !is_digit(figures[i]))
            return false;
    return true;
}

/* The length of the figures before the decimal mark. */
static size_t whole_length(const pieces *cut, cvr_number_style style, cvr_number *number)
{
    const char *figures = cut->figures;
    size_t length = strlen(figures);
    const char *mark = NULL;
    for (const char *next = strpbrk(figures, ".,"); next; next = strpbrk(next + 1, ".,"))
        mark = next;
    if (!mark)
        return length;
    if (strchr(figures, *mark) != mark) {
        number->decimal_mark = *mark == '.' ? ',' : '.';
        return length;
    }
    if (cut->has_exponent || !is_whole(figures, length))
        number->decimal_mark = *mark;
    else if (*mark == style.thousands_mark)
        return length;
    else if (*mark != style.decimal_mark)
        number->status = CVR_NUMBER_AMBIGUOUS;
    return (size_t)(mark - figures);
}

/* The digits times a power of ten, rounded to binary only once; or NaN past a double's range. */
static double scaled(const char *figures, long power)
{
    static const double tens[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12};
    char digits[LONGEST_NUMBER + 32];
    size_t length = 0;
    double whole = 0;
    for (; *figures; figures++)
        if (is_digit(*figures)) {
            digits[length++] = *figures;
            whole = 10 * whole + (*figures - '0');
        }
    if (length <= DBL_DIG && (size_t)labs(power) < CVR_COUNT(tens)) /* both are exact */
        return power < 0 ? whole / tens[-power] : whole * tens[power];
    (void)snprintf(digits + length, sizeof digits - length, "e%ld", power);
    errno = 0;
    double size = strtod(digits, NULL);
    return errno == 0 ? size : NAN;
}

static bool convert(const pieces *cut, size_t decimals, cvr_unit unit, double *value)
{
    long power = cut->exponent - (long)decimals + units[unit].power_of_ten;
    double size = scaled(cut->figures, power) * units[unit].times / units[unit].over;
    *value = cut->negative && size != 0 ? -size : size;
    return isfinite(size);
}

cvr_number cvr_number_parse(const char *text, cvr_number_style style)
{
    const cvr_number malformed = {.status = CVR_NUMBER_MALFORMED};
    pieces cut = {0};
    if (!cut_up(text, &cut))
        return malformed;
    cvr_number number = {.unit = cut.unit == CVR_UNIT_NONE ? style.unit : cut.unit,
                         .currency = *cut.currency.text ? cut.currency : style.currency};
    size_t whole = whole_length(&cut, style, &number);
    const char *decimals = cut.figures + whole + (cut.figures[whole] != '\0');
    if (!is_whole(cut.figures, whole) || decimals[strspn(decimals, "0123456789")] != '\0' ||
        !convert(&cut, strlen(decimals), number.unit, &number.value))
        return malformed;
    return number;
}

cvr_numeral cvr_number_text(double value)
{
    cvr_numeral numeral;
    for (int digits = 15; digits <= 17; digits++) {
        (void)snprintf(numeral.text, sizeof numeral.text, "%.*g", digits, value);
        if (strtod(numeral.text, NULL) == value)
            break;
    }
    return numeral;
}

cvr_numeral cvr_time_text(double years)
{
    static const cvr_unit coarsest_first[] = {CVR_UNIT_YEARS, CVR_UNIT_MONTHS, CVR_UNIT_DAYS};
    for (size_t i = 0; i < CVR_COUNT(coarsest_first); i++) {
        double per_year = units[coarsest_first[i]].over;
        double count = round(years * per_year);
        if (count / per_year == years) {
            cvr_numeral numeral = cvr_number_text(count);
            cvr_append(numeral.text, sizeof numeral.text, "%.1s", units[coarsest_first[i]].name);
            return numeral;
        }
    }
    return cvr_number_text(years);
}
