#include "io/input/tables.h"

#include "io/input/sheet.h"
#include "io/input/source.h"

void cvr_table_load(cvr_reader *reader, const cvr_schema *schema, cvr_node *node)
{
    if (node->kind != CVR_SCALAR)
        return;
    cvr_file file = cvr_source_load(reader, node->text, node);
    const cvr_node *rows = file.text ? cvr_sheet_read(reader, schema, file) : NULL;
    if (rows)
        cvr_node_become(node, rows);
    else
        node->kind = CVR_BROKEN;
}

cvr_table cvr_table_open(const cvr_row *section, size_t field)
{
    cvr_reader *reader = section->reader;
    const cvr_field *entry = &section->schema->fields[field];
    cvr_node *node = section->cells[field];
    cvr_table table = {.schema = cvr_table_schema(reader, entry->key), .unread = true};
    if (!node || !table.schema) {
        table.unread = cvr_row_has(section, field);
        return table;
    }
    bool from_file = node->kind == CVR_SCALAR;
    cvr_table_load(reader, table.schema, node);
    if (node->kind != CVR_LIST)
        cvr_report(reader, node, "%s must be a list, each row after a dash, or a CSV file's name",
                   entry->key);
    else if (from_file && !node->first && entry->flags & CVR_REQUIRED)
        cvr_report(reader, node, "there are no %s below the header", entry->key);
    else
        table = (cvr_table){table.schema, node->first, cvr_node_count(node), false};
    return table;
}

cvr_table cvr_table_open_up_to(const cvr_row *section, size_t field, size_t most)
{
    cvr_table table = cvr_table_open(section, field);
    if (table.count <= most)
        return table;
    cvr_report(section->reader, table.first, "%zu %s are more than the limit of %zu", table.count,
               section->schema->fields[field].key, most);
    return (cvr_table){.schema = table.schema, .unread = true};
}
