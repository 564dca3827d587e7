#include "io/input/notation.h"

#include <string.h>

typedef struct {
    bool point, comma; /* seen as the decimal mark */
    bool day_first, month_first;
} evidence;

static void gather(evidence *seen, cvr_column *column, const char *text)
{
    if (column->field->kind == CVR_TIME && strcspn(text, "/-. ") <= 2) {
        cvr_date date = cvr_date_parse(text, CVR_ORDER_UNKNOWN);
        seen->day_first |= date.status == CVR_DATE_OK && date.order == CVR_ORDER_DAY_FIRST;
        seen->month_first |= date.status == CVR_DATE_OK && date.order == CVR_ORDER_MONTH_FIRST;
    }
    if (column->field->kind != CVR_TEXT && strpbrk(text, ".,")) {
        char mark = cvr_number_parse(text, (cvr_number_style){0}).decimal_mark;
        column->shows_point |= mark == '.';
        seen->point |= mark == '.';
        seen->comma |= mark == ',';
    }
}

static void settle_column(cvr_column *column, evidence seen, char separator)
{
    /* Semicolons go with decimal commas, so there a point must be proved column by column. */
    bool doubtful = separator == ';' && seen.point && !column->shows_point;
    cvr_origin *origin = &column->origin;
    if (seen.point != seen.comma && !doubtful) {
        origin->style.decimal_mark = seen.point ? '.' : ',';
        origin->style.thousands_mark = seen.point ? ',' : '.';
    }
    if (origin->date_order == CVR_ORDER_UNKNOWN && seen.day_first != seen.month_first)
        origin->date_order = seen.day_first ? CVR_ORDER_DAY_FIRST : CVR_ORDER_MONTH_FIRST;
}

static void note_layout(cvr_reader *reader, const cvr_node *header, evidence seen, char separator)
{
    static const char *const separators[] = {
        [','] = "commas", [';'] = "semicolons", ['\t'] = "tabs", ['|'] = "bars"};
    char note[128] = "";
    if (header->line > 1)
        cvr_append(note, sizeof note, ", header on line %u", header->line);
    if (seen.comma)
        cvr_append(note, sizeof note, ", decimal commas");
    if (seen.day_first != seen.month_first)
        cvr_append(note, sizeof note, ", dates with the %s first",
                   seen.day_first ? "day" : "month");
    if (*note || separator != ',')
        cvr_note(reader, "%s: separated by %s%s", header->origin->name,
                 separators[(unsigned char)separator], note);
}

void cvr_settle_notation(cvr_reader *reader, const cvr_header *header, char separator)
{
    evidence seen = {.point = separator == ','};
    for (cvr_column *column = header->columns; column < header->columns + header->count; column++)
        for (size_t i = 0; column->field && i < column->cell_count; i++)
            gather(&seen, column, column->cells[i]->text);
    for (size_t i = 0; i < header->count; i++)
        settle_column(&header->columns[i], seen, separator);
    note_layout(reader, header->row, seen, separator);
}
