#include "io/input/reader.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void add_line(cvr_mistake *mistake, uint32_t line)
{
    for (size_t i = 0; i < mistake->line_count && i < CVR_COUNT(mistake->lines); i++)
        if (mistake->lines[i] == line)
            return;
    if (mistake->line_count < CVR_COUNT(mistake->lines))
        mistake->lines[mistake->line_count] = line;
    mistake->line_count++;
}

__attribute__((format(printf, 3, 0))) static cvr_mistake *
record(cvr_findings *findings, const cvr_node *at, const char *format, va_list arguments)
{
    if (at->kind == CVR_BROKEN)
        return NULL;
    cvr_mistake found = {.file = at->origin->name, .lines = {at->line}, .line_count = 1};
    (void)vsnprintf(found.cause, sizeof found.cause, format, arguments);
    for (size_t i = 0; i < findings->count; i++) {
        cvr_mistake *listed = &findings->listed[i];
        if (listed->file == found.file && strcmp(listed->cause, found.cause) == 0) {
            add_line(listed, at->line);
            return NULL;
        }
    }
    if (findings->count == CVR_MAX_MISTAKES) {
        findings->unlisted_count++;
        return NULL;
    }
    findings->listed[findings->count] = found;
    return &findings->listed[findings->count++];
}

cvr_mistake *cvr_report(cvr_reader *reader, const cvr_node *at, const char *format, ...)
{
    reader->mistake_count++;
    va_list arguments;
    va_start(arguments, format);
    cvr_mistake *mistake = record(&reader->mistakes, at, format, arguments);
    va_end(arguments);
    return mistake;
}

cvr_mistake *cvr_warn(cvr_reader *reader, const cvr_node *at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    cvr_mistake *warning = record(&reader->warnings, at, format, arguments);
    va_end(arguments);
    return warning;
}

void cvr_hint(cvr_mistake *mistake, const char *format, ...)
{
    if (!mistake)
        return;
    size_t used = strlen(mistake->hint);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(mistake->hint + used, sizeof mistake->hint - used, format, arguments);
    va_end(arguments);
}

void cvr_hint_guess(cvr_mistake *mistake, const cvr_guess *guess)
{
    if (guess->nearest)
        cvr_hint(mistake, "; did you mean '%s'?", guess->nearest);
}

void cvr_hint_place(cvr_mistake *mistake, const char *before, const cvr_node *other)
{
    if (other->line == 0)
        cvr_hint(mistake, "%s%s", before, other->origin->name);
    else if (mistake && mistake->file == other->origin->name)
        cvr_hint(mistake, "%sline %u", before, other->line);
    else
        cvr_hint(mistake, "%s%s:%u", before, other->origin->name, other->line);
}

void cvr_note(cvr_reader *reader, const char *format, ...)
{
    char note[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
    cvr_tidy(note);

    cvr_input *input = reader->input;
    if (!input->notes)
        input->notes = CVR_NEW(&input->arena, const char *, CVR_MAX_NOTES);
    if (input->notes && input->note_count < CVR_MAX_NOTES)
        input->notes[input->note_count++] = cvr_arena_string(&input->arena, note);
}

static void describe(const cvr_mistake *mistake, char *text, size_t size)
{
    cvr_append(text, size, "%.1000s", mistake->file);
    if (mistake->lines[0] > 0)
        cvr_append(text, size, ":%u", mistake->lines[0]);
    cvr_append(text, size, ": %s%s", mistake->cause, mistake->hint);

    size_t shown = 1;
    if (mistake->line_count > 1)
        cvr_append(text, size, " (likewise line%s ", mistake->line_count > 2 ? "s" : "");
    for (; shown < mistake->line_count && shown < CVR_COUNT(mistake->lines); shown++)
        cvr_append(text, size, "%s%u", cvr_joint(shown - 1, mistake->line_count - 1, " and "),
                   mistake->lines[shown]);
    if (shown < mistake->line_count)
        cvr_append(text, size, " and %zu more", mistake->line_count - shown);
    if (mistake->line_count > 1)
        cvr_append(text, size, ")");

    /* A quotation may have been cut inside a character, and an override may span lines. */
    for (uint32_t code = 0; *text; text += cvr_utf8_character(text, &code))
        if (cvr_utf8_character(text, &code) == 0 || code < ' ')
            *text = '?';
}

/* Files stay in the order in which their first mistakes were found. */
static void sort_mistakes(cvr_mistake *mistakes, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        cvr_mistake moved = mistakes[i];
        size_t place = i;
        for (size_t j = 0; j < i; j++) {
            if (mistakes[j].file != moved.file)
                continue;
            place = mistakes[j].lines[0] <= moved.lines[0] ? j + 1 : j;
            if (place == j)
                break;
        }
        memmove(&mistakes[place + 1], &mistakes[place], (i - place) * sizeof moved);
        mistakes[place] = moved;
    }
}

/* A line for each finding that is listed, and one that counts the rest. */
static const char **list_findings(cvr_findings *findings, cvr_arena *arena, size_t *count)
{
    sort_mistakes(findings->listed, findings->count);
    *count = findings->count + (findings->unlisted_count > 0);
    const char **lines = CVR_NEW(arena, const char *, *count);
    for (size_t i = 0; lines && i < *count; i++) {
        char line[2048] = "";
        if (i < findings->count)
            describe(&findings->listed[i], line, sizeof line);
        else
            cvr_append(line, sizeof line, "and %zu more", findings->unlisted_count);
        lines[i] = cvr_arena_string(arena, line);
    }
    return lines;
}

static cvarisk_status refuse(const char *const *lines, size_t count, size_t unlisted_count,
                             cvr_error *error)
{
    enum { ROOM_FOR_COUNT = 48 };
    error->message[0] = '\0';
    size_t shown = 0;
    for (; shown < count; shown++) {
        if (strlen(error->message) + strlen(lines[shown]) + ROOM_FOR_COUNT > sizeof error->message)
            break;
        cvr_append(error->message, sizeof error->message, "%s%s", shown ? "\n" : "", lines[shown]);
    }
    size_t hidden = count - shown + unlisted_count;
    if (hidden > 0)
        cvr_append(error->message, sizeof error->message, "\nand %zu more", hidden);
    return CVARISK_BAD_INPUT;
}

cvarisk_status cvr_verdict(cvr_reader *reader, cvr_error *error)
{
    cvr_input *input = reader->input;
    size_t count = 0;
    const char **mistakes = list_findings(&reader->mistakes, &reader->scratch, &count);
    const char **warnings = list_findings(&reader->warnings, &input->arena, &count);
    if (reader->scratch.failed || input->arena.failed)
        return cvr_out_of_memory(error);
    if (reader->mistake_count > 0)
        return refuse(mistakes, reader->mistakes.count, reader->mistakes.unlisted_count, error);
    input->warnings = warnings;
    input->warning_count = count;
    return CVARISK_OK;
}

cvarisk_status cvr_input_refuse_warnings(const cvr_input *input, cvr_error *error)
{
    return input->warning_count ? refuse(input->warnings, input->warning_count, 0, error)
                                : CVARISK_OK;
}
