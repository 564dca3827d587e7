#include "io/input/text.h"

#include "base/array.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

size_t cvr_utf8_character(const char *text, uint32_t *code)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    *code = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
        return 0;
    size_t length = 2U + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    *code &= 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = *code >= 0xD800 && *code <= 0xDFFF;
    return *code < smallest[length] || *code > 0x10FFFF || surrogate ? 0 : length;
}

size_t cvr_line_length(const char *text)
{
    size_t length = 0;
    while (text[length] && text[length] != '\r' && text[length] != '\n')
        length++;
    length += text[length] == '\r';
    return length + (text[length] == '\n');
}

uint32_t cvr_line_at(const char *text, size_t offset)
{
    uint32_t line = 1;
    for (size_t i = 0; i < offset; i++)
        line += text[i] == '\n' || (text[i] == '\r' && text[i + 1] != '\n');
    return line;
}

enum { INVISIBLE = 0, NO_LOOKALIKE = -1 };

static int ascii_lookalike(uint32_t code)
{
    if (code <= ' ' || (code >= 0x7F && code <= 0xA0) || (code >= 0x2000 && code <= 0x200A) ||
        code == 0x202F || code == 0x3000)
        return ' ';
    if (code == 0xAD || code == 0x200B || code == 0x200E || code == 0x200F || code == 0xFEFF)
        return INVISIBLE;
    if ((code >= 0x2010 && code <= 0x2014) || code == 0x2212)
        return '-';
    if (code == 0x2019)
        return '\'';
    if (code >= 0xFF01 && code <= 0xFF5E)
        return (int)(code - 0xFF01 + '!');
    return code < 0x80 ? (int)code : NO_LOOKALIKE;
}

/* The two bytes of the Western European letter that has this accent, or NULL. */
static const char *accented(char letter, uint32_t accent)
{
    static const struct {
        uint32_t accent;
        const char *plain;
        const char *composed;
    } accents[] = {
        {0x300, "AEIOUaeiou", "ÀÈÌÒÙàèìòù"},
        {0x301, "AEIOUYaeiouy", "ÁÉÍÓÚÝáéíóúý"},
        {0x302, "AEIOUaeiou", "ÂÊÎÔÛâêîôû"},
        {0x303, "ANOano", "ÃÑÕãñõ"},
        {0x308, "AEIOUaeiouy", "ÄËÏÖÜäëïöüÿ"},
        {0x30A, "Aa", "Åå"},
        {0x327, "Cc", "Çç"},
    };
    for (size_t i = 0; i < CVR_COUNT(accents); i++) {
        const char *found = accents[i].accent == accent ? strchr(accents[i].plain, letter) : NULL;
        if (found)
            return accents[i].composed + 2 * (found - accents[i].plain);
    }
    return NULL;
}

void cvr_tidy(char *text)
{
    char *end = text;
    while (*end > ' ' && *end < 0x7F) /* most text needs nothing */
        end++;
    for (const char *next = end; *next;) {
        uint32_t code = 0;
        size_t length = cvr_utf8_character(next, &code);
        int ascii = length ? ascii_lookalike(code) : '?';
        const char *letter = ascii == NO_LOOKALIKE && end > text ? accented(end[-1], code) : NULL;
        if (letter) {
            end[-1] = letter[0];
            *end++ = letter[1];
        } else if (ascii == NO_LOOKALIKE) {
            memmove(end, next, length);
            end += length;
        } else if (ascii != INVISIBLE && (ascii != ' ' || (end > text && end[-1] != ' '))) {
            *end++ = (char)ascii;
        }
        next += length ? length : 1;
    }
    if (end > text && end[-1] == ' ')
        end--;
    *end = '\0';
}

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static char lower(char character)
{
    return (char)(character >= 'A' && character <= 'Z' ? character + ('a' - 'A') : character);
}

static bool parts_words(char character)
{
    static const bool marks[UCHAR_MAX + 1] = {
        [' '] = true, ['_'] = true, ['-'] = true, ['.'] = true, ['/'] = true,
        ['('] = true, [')'] = true, ['['] = true, [']'] = true};
    return marks[(unsigned char)character];
}

cvr_folded cvr_fold(const char *text)
{
    cvr_folded folded = {{0}};
    size_t length = 0;
    for (size_t i = 0; text[i] && length + 1 < sizeof folded.text; i++)
        /* A mark inside a number stays, or a tenor of 1.5y would become 15y. */
        if (!parts_words(text[i]) || (i > 0 && is_digit(text[i - 1]) && is_digit(text[i + 1])))
            folded.text[length++] = lower(text[i]);
    return folded;
}

bool cvr_folds_alike(const char *left, const char *right)
{
    size_t i = 0;
    while (left[i] && lower(left[i]) == lower(right[i]))
        i++;
    if (!parts_words(left[i]) && !parts_words(right[i]))
        return left[i] == right[i];
    return strcmp(cvr_fold(left).text, cvr_fold(right).text) == 0;
}

const char *cvr_next_word(const char *words, cvr_folded *word)
{
    if (!words || !*words)
        return NULL;
    size_t length = strcspn(words, " ");
    size_t kept = length < sizeof word->text ? length : sizeof word->text - 1;
    memcpy(word->text, words, kept);
    word->text[kept] = '\0';
    return words + length + (words[length] == ' ');
}

bool cvr_is_listed(const cvr_folded *folded, const char *words)
{
    for (const char *at = words; at && *at; at += *at == ' ') {
        const char *wanted = folded->text;
        for (; *wanted && *wanted == *at; at++)
            wanted++;
        if (!*wanted && (*at == ' ' || !*at))
            return true;
        while (*at && *at != ' ')
            at++;
    }
    return false;
}

bool cvr_is_one_of(const char *text, const char *words)
{
    cvr_folded folded = cvr_fold(text);
    return cvr_is_listed(&folded, words);
}

static unsigned least(unsigned left, unsigned right)
{
    return left < right ? left : right;
}

/* Letters added, dropped, changed or swapped, after folding. */
static size_t edit_distance(const char *left, const char *right)
{
    cvr_folded folded[] = {cvr_fold(left), cvr_fold(right)};
    const char *a = folded[0].text;
    const char *b = folded[1].text;
    unsigned rows[3][sizeof folded->text] = {{0}}; /* only the last three are needed */
    unsigned b_length = (unsigned)strlen(b);
    for (unsigned j = 0; j <= b_length; j++)
        rows[0][j] = j;
    for (unsigned i = 1; a[i - 1]; i++) {
        unsigned *row = rows[i % 3];
        const unsigned *above = rows[(i + 2) % 3];
        row[0] = i;
        for (unsigned j = 1; j <= b_length; j++) {
            row[j] = least(least(above[j], row[j - 1]) + 1, above[j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = least(row[j], rows[(i + 1) % 3][j - 2] + 1);
        }
    }
    return rows[strlen(a) % 3][b_length];
}

bool cvr_is_like(const char *text, const char *patterns)
{
    cvr_folded folded = cvr_fold(text);
    cvr_folded pattern;
    while ((patterns = cvr_next_word(patterns, &pattern))) {
        const char *word = pattern.text + 1;
        if (pattern.text[0] == '*'   ? strstr(folded.text, word) != NULL
            : pattern.text[0] == '~' ? edit_distance(text, word) <= 1U + (strlen(word) >= 10)
                                     : strcmp(folded.text, pattern.text) == 0)
            return true;
    }
    return false;
}

bool cvr_is_placeholder(const char *text)
{
    return (*text == 'N' || *text == 'n' || *text == '<') &&
           cvr_is_one_of(text, "na <na> nan nat none");
}

bool cvr_guess_try(cvr_guess *guess, const char *candidate)
{
    cvr_folded typed = cvr_fold(guess->typed);
    cvr_folded offered = cvr_fold(candidate);
    size_t shorter = least((unsigned)strlen(typed.text), (unsigned)strlen(offered.text));
    size_t distance = edit_distance(typed.text, offered.text);
    bool abbreviates = shorter >= 3 && strncmp(typed.text, offered.text, shorter) == 0;
    bool near = abbreviates || 3 * distance <= strlen(offered.text) + 1;
    bool wins_tie = abbreviates && distance == guess->distance;
    if (!near || (guess->nearest && distance >= guess->distance && !wins_tie))
        return false;
    guess->nearest = candidate;
    guess->distance = distance;
    return true;
}

void cvr_append(char *buffer, size_t size, const char *format, ...)
{
    size_t used = strlen(buffer);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(buffer + used, size - used, format, arguments);
    va_end(arguments);
}

const char *cvr_joint(size_t index, size_t count, const char *last)
{
    if (index == 0)
        return "";
    return index + 1 == count ? last : ", ";
}
