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

void cvr_read_defaults(cvr_reader *reader, const cvr_node *section)
{
    static const char EXAMPLE[] = "as in 'defaults: {counterparties: {spread_vol: 60%}}'";
    if (section && section->kind != CVR_MAP) {
        cvr_report(reader, section, "defaults must be tables with values, %s", EXAMPLE);
        return;
    }
    reader->defaults = section;
    for (const cvr_node *table = section ? section->first : NULL; table; table = table->next) {
        if (!cvr_table_schema(reader, table->key))
            cvr_report(reader, table, "unknown table '%.60s' in defaults; name one %s", table->key,
                       EXAMPLE);
        else if (cvr_node_find(section, table->key) != table && !table->merged)
            cvr_report(reader, table, "the key '%.60s' is repeated", table->key);
        for (cvr_node *value = table->first; value; value = value->next)
            value->is_default = true;
    }
}

/* A row in which nothing is required. NULL if memory ran out. */
static cvr_row *open_defaults(cvr_reader *reader, const cvr_schema *schema)
{
    cvr_field fields[CVR_MAX_FIELDS];
    for (size_t i = 0; i < schema->count; i++) {
        fields[i] = schema->fields[i];
        fields[i].flags &= ~(unsigned)CVR_REQUIRED;
    }
    const cvr_node *node = reader->defaults ? cvr_node_find(reader->defaults, schema->table) : NULL;
    cvr_row *row = CVR_NEW(&reader->scratch, cvr_row, 1);
    if (!row)
        return NULL;
    cvr_row_open(row, reader, &(cvr_schema){"a table's defaults", fields, schema->count},
                 node && node->kind != CVR_EMPTY ? node : NULL);
    row->schema = schema;
    return row;
}

/* Reports at the header, and not on each row, what neither a column nor an override gives. */
static void check_columns(const cvr_node *rows, const cvr_row *defaults)
{
    const cvr_schema *schema = defaults->schema;
    for (size_t i = 0; i < schema->count; i++) {
        if (!(schema->fields[i].flags & CVR_REQUIRED) || rows->origin->columns >> i & 1 ||
            cvr_row_has(defaults, i) ||
            (rows->first && cvr_node_find(rows->first, schema->fields[i].key)))
            continue;
        cvr_hint_defaults(cvr_report(defaults->reader, rows, "the header has no column for %s",
                                     schema->fields[i].key),
                          schema, i);
    }
}

void cvr_table_row(cvr_row *row, cvr_reader *reader, cvr_table table, const cvr_node *node)
{
    cvr_row_open_over(row, reader, table.schema, node, table.defaults);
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
    cvr_table_load(reader, table.schema, node);
    bool from_file = node->origin->columns != 0;
    cvr_row *defaults = open_defaults(reader, table.schema);
    size_t mistakes_before = reader->mistake_count;
    if (from_file && defaults && node->kind == CVR_LIST)
        check_columns(node, defaults);
    if (node->kind != CVR_LIST)
        cvr_report(reader, node, "%s must be a list, each row after a dash, or a CSV file's name",
                   entry->key);
    else if (reader->mistake_count > mistakes_before)
        return table;
    else if (from_file && !node->first && entry->flags & CVR_REQUIRED)
        cvr_report(reader, node, "there are no %s below the header", entry->key);
    else
        table = (cvr_table){table.schema, node->first, cvr_node_count(node), false, defaults};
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
