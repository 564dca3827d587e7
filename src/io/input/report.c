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

cvr_mistake *cvr_report(cvr_reader *reader, const cvr_node *at, const char *format, ...)
{
    reader->mistake_count++;
    if (at->kind == CVR_BROKEN)
        return NULL;
    cvr_mistake mistake = {.file = at->origin->name, .lines = {at->line}, .line_count = 1};
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(mistake.cause, sizeof mistake.cause, format, arguments);
    va_end(arguments);

    for (size_t i = 0; i < reader->listed_count; i++) {
        cvr_mistake *listed = &reader->mistakes[i];
        if (listed->file == mistake.file && strcmp(listed->cause, mistake.cause) == 0) {
            add_line(listed, at->line);
            return NULL;
        }
    }
    if (reader->listed_count == CVR_MAX_MISTAKES) {
        reader->unlisted_count++;
        return NULL;
    }
    reader->mistakes[reader->listed_count] = mistake;
    return &reader->mistakes[reader->listed_count++];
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

cvarisk_status cvr_verdict(cvr_reader *reader, cvr_error *error)
{
    enum { ROOM_FOR_COUNT = 48 };
    if (reader->scratch.failed || reader->input->arena.failed)
        return cvr_out_of_memory(error);
    if (reader->mistake_count == 0)
        return CVARISK_OK;

    sort_mistakes(reader->mistakes, reader->listed_count);
    error->message[0] = '\0';
    size_t shown = 0;
    for (; shown < reader->listed_count; shown++) {
        char line[2048] = "";
        describe(&reader->mistakes[shown], line, sizeof line);
        if (strlen(error->message) + strlen(line) + ROOM_FOR_COUNT > sizeof error->message)
            break;
        cvr_append(error->message, sizeof error->message, "%s%s", shown ? "\n" : "", line);
    }
    size_t hidden = reader->listed_count - shown + reader->unlisted_count;
    if (hidden > 0)
        cvr_append(error->message, sizeof error->message, "\nand %zu more", hidden);
    return CVARISK_BAD_INPUT;
}
