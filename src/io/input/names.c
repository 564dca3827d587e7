#include "io/input/names.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *cvr_keep(cvr_reader *reader, const char *text)
{
    return text ? cvr_arena_string(&reader->input->arena, text) : NULL;
}

static int by_name(const void *left, const void *right)
{
    return strcasecmp(((const cvr_name *)left)->name, ((const cvr_name *)right)->name);
}

static int by_name_then_row(const void *left, const void *right)
{
    int order = by_name(left, right);
    return order ? order : CVR_ORDER(((const cvr_name *)left)->row, ((const cvr_name *)right)->row);
}

static void sort_and_drop_repeats(cvr_reader *reader, cvr_names *names)
{
    qsort(names->entries, names->count, sizeof *names->entries, by_name_then_row);
    size_t kept = 0;
    for (size_t i = 0; i < names->count; i++) {
        const cvr_name *entry = &names->entries[i];
        if (kept == 0 || by_name(entry, &names->entries[kept - 1]) != 0)
            names->entries[kept++] = *entry;
        else
            cvr_hint_place(cvr_report(reader, entry->node, "the %s '%s' is repeated", names->noun,
                                      entry->name),
                           "; it is also on ", names->entries[kept - 1].node);
    }
    names->count = kept;
}

/* Counts them, if there is not yet room for them. */
static size_t list_aliases(const cvr_names *names, cvr_table table)
{
    size_t count = 0;
    for (const cvr_node *row = table.first; row; row = row->next)
        for (const cvr_node *cell = row->first; cell; cell = cell->next) {
            const cvr_node *name = cell->origin->labels ? cvr_node_find(row, "name") : NULL;
            if (name && names->aliases)
                names->aliases[count] = (cvr_name){cell->text, name};
            count += name != NULL;
        }
    return count;
}

/* A file may have a ticker beside each name. One that two rows share stands for neither. */
static void read_aliases(cvr_arena *arena, cvr_table table, cvr_names *names)
{
    cvr_name *aliases = names->aliases = CVR_NEW(arena, cvr_name, list_aliases(names, table));
    if (!aliases)
        return;
    size_t count = list_aliases(names, table);
    qsort(aliases, count, sizeof *aliases, by_name);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || by_name(&aliases[i], &aliases[kept - 1]) != 0)
            aliases[kept++] = aliases[i];
        else if (aliases[i].node != aliases[kept - 1].node)
            aliases[kept - 1].node = NULL;
    names->alias_count = kept;
}

void *cvr_read_named(cvr_reader *reader, cvr_table table, cvr_item_reader *read, size_t item_size,
                     cvr_names *names)
{
    char *as_written = cvr_arena_alloc(&reader->scratch, table.count, item_size);
    char *items = cvr_arena_alloc(&reader->input->arena, table.count + 1, item_size);
    names->entries = CVR_NEW(&reader->scratch, cvr_name, table.count);
    names->incomplete = table.unread;
    if (!as_written || !items || !names->entries)
        return NULL;

    size_t position = 0;
    for (const cvr_node *node = table.first; node; node = node->next, position++) {
        cvr_row row;
        cvr_table_row(&row, reader, table, node);
        const char *name = read(&row, as_written + position * item_size);
        if (name)
            names->entries[names->count++] = (cvr_name){name, row.cells[0], node, position};
        names->incomplete |= !name;
    }
    sort_and_drop_repeats(reader, names);
    read_aliases(&reader->scratch, table, names);
    for (size_t i = 0; i < names->count; i++)
        memcpy(items + i * item_size, as_written + names->entries[i].row * item_size, item_size);
    return items;
}

static const cvr_name *search(const cvr_name *entries, size_t count, const char *name)
{
    const cvr_name wanted = {.name = name};
    return count ? bsearch(&wanted, entries, count, sizeof wanted, by_name) : NULL;
}

size_t cvr_names_find(const cvr_names *names, const char *name)
{
    const cvr_name *found = search(names->entries, names->count, name);
    const cvr_name *alias = found ? NULL : search(names->aliases, names->alias_count, name);
    if (alias && alias->node)
        found = search(names->entries, names->count, alias->node->text);
    return found ? (size_t)(found - names->entries) : CVR_NOT_FOUND;
}

size_t cvr_names_resolve(cvr_reader *reader, const cvr_names *names, const char *name,
                         const cvr_node *at)
{
    size_t index = name ? cvr_names_find(names, name) : CVR_NOT_FOUND;
    if (index != CVR_NOT_FOUND || !name || names->incomplete)
        return index;
    cvr_mistake *mistake = cvr_report(reader, at, "unknown %s '%.200s'", names->noun, name);
    cvr_guess guess = {.typed = name};
    for (size_t i = 0; mistake && i < names->count; i++)
        cvr_guess_try(&guess, names->entries[i].name);
    cvr_hint_guess(mistake, &guess);
    return CVR_NOT_FOUND;
}

const char *cvr_driver_name(const cvr_case *book, size_t driver)
{
    if (driver < book->asset_count)
        return book->assets[driver].name;
    if (driver < cvr_market_drivers(book))
        return book->currencies[driver - book->asset_count].name;
    return driver < cvr_market_drivers(book) + book->party_count
               ? book->parties[driver - cvr_market_drivers(book)].name
               : CVR_CREDIT_NAME;
}
