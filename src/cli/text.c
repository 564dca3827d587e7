#define _XOPEN_SOURCE 700 /* wcwidth */

#include "cli/text.h"

#include "io/input/text.h"
#include "parallel/launch.h"

#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

enum { MOST_DIGITS = 10 };

/* Takes a character from the text. A malformed or a control character gives '?'. */
static uint32_t take_character(const char **text)
{
    uint32_t code = 0;
    size_t length = cvr_utf8_character(*text, &code);
    *text += length ? length : 1;
    return length == 0 || code < ' ' || (code >= 0x7F && code < 0xA0) ? '?' : code;
}

/* The user's own locale may know nothing of UTF-8. */
static int character_width(uint32_t code)
{
    static locale_t unicode;
    if (code < 0x80)
        return 1;
    if (!unicode)
        unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    locale_t before = uselocale(unicode);
    int width = wcwidth((wchar_t)code);
    uselocale(before);
    return width < 0 ? 1 : width;
}

int cvr_text_width(const char *text)
{
    int width = 0;
    while (*text)
        width += character_width(take_character(&text));
    return width;
}

void cvr_print_padded(FILE *stream, const char *text, int width)
{
    int padding = width > 0 ? width - cvr_text_width(text) : 0;
    while (*text) {
        const char *start = text;
        if (take_character(&text) == '?')
            fputc('?', stream);
        else
            fwrite(start, 1, (size_t)(text - start), stream);
    }
    fprintf(stream, "%*s", padding > 0 ? padding : 0, "");
}

cvr_phrase cvr_say(const char *format, ...)
{
    cvr_phrase result;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    return result;
}

cvr_phrase cvr_every_digit(double value)
{
    cvr_phrase number = cvr_say("%.15g", value);
    for (int digits = 16; digits <= 17 && strtod(number.text, NULL) != value; digits++)
        number = cvr_say("%.*g", digits, value);
    return strpbrk(number.text, ".e") ? number : cvr_say("%s.0", number.text);
}

/* mpirun gives its ranks a terminal even when its own output is piped. */
bool cvr_is_for_a_person(FILE *stream)
{
    return isatty(fileno(stream)) && cvr_launch_is_alone();
}

static int exponent_of(double value)
{
    return (int)floor(log10(fabs(value)));
}

/* Rounded at 10^place, with an exponent only where plain digits would be hard to count. */
static cvr_phrase rounded_at(double value, int place)
{
    if (fabs(value) < pow(10, place) / 2)
        return cvr_say("0");
    if (place >= -9 && fabs(value) < 1e13)
        return cvr_say("%.*f", place < 0 ? -place : 0, value);
    int decimals = exponent_of(value) - place;
    return cvr_say("%.*e", decimals > 0 ? decimals : 0, value);
}

static void add_separators(cvr_phrase *number)
{
    char *digits = number->text + (number->text[0] == '-');
    for (size_t left = strspn(digits, "0123456789"); left > 3;) {
        left -= 3;
        memmove(digits + left + 1, digits + left, strlen(digits + left) + 1);
        digits[left] = ',';
    }
}

cvr_rounded cvr_round(double estimate, double error, bool with_separators)
{
    cvr_rounded result = {cvr_say("%.*g", MOST_DIGITS, estimate), cvr_say("%.2g", error), {""}};
    if (error > fabs(estimate) * pow(10, 1 - MOST_DIGITS) && isfinite(error)) {
        int place = exponent_of(error) - 1;
        result.estimate = rounded_at(estimate, place);
        result.error = rounded_at(error, place);
        if (error < fabs(estimate))
            result.percentage = cvr_say("%.2g%%", 100 * error / fabs(estimate));
    }
    if (with_separators) {
        add_separators(&result.estimate);
        add_separators(&result.error);
    }
    return result;
}
