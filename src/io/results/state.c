/* /state. Sums and constants are mostly zeros, so only the others are saved, with their indices. */
#include "io/results/walk.h"

#include <stdio.h>
#include <string.h>
#include <zlib.h>

_Static_assert(CVR_SUM_LIMBS == 4, "SUM_COLUMNS lists the limbs");

/* A saved row is an index and then the element, in 64-bit words. */
#define WORD(n) ((n) * sizeof(uint64_t))

static const cvr_column SUM_COLUMNS[] = {
    {"sum", "index of a sum that is not zero", CVR_UNSIGNED, WORD(0)},
    {"limb_0", "multiples of 2^-80", CVR_INTEGER, WORD(1)},
    {"limb_1", "multiples of 2^-40", CVR_INTEGER, WORD(2)},
    {"limb_2", "multiples of 1", CVR_INTEGER, WORD(3)},
    {"limb_3", "multiples of 2^40", CVR_INTEGER, WORD(4)},
    {0}};

static const cvr_column CONSTANT_COLUMNS[] = {
    {"constant", "index of a constant that is not zero", CVR_UNSIGNED, WORD(0)},
    {"constant_bits", "the constant's bits as a double", CVR_UNSIGNED, WORD(1)},
    {0}};

typedef struct {
    const char *count_name;
    const cvr_column *columns;
    size_t words; /* in an element */
    uint64_t element_count;
    size_t row_count;
    uint64_t *rows;
} sparse_array;

static bool is_zero(const char *element, size_t words)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < words; i++) {
        uint64_t word = 0;
        memcpy(&word, element + WORD(i), sizeof word);
        bits |= word;
    }
    return bits == 0;
}

static void pack(sparse_array *sparse, const char *elements, size_t count, cvr_arena *arena)
{
    const size_t size = WORD(sparse->words);
    sparse->element_count = count;
    /* Room for all, to pass over the elements once; pages that stay unused cost nothing. */
    uint64_t *row = sparse->rows = cvr_arena_alloc(arena, count, WORD(1) + size);
    for (size_t i = 0; row && i < count; i++) {
        if (is_zero(elements + i * size, sparse->words))
            continue;
        row[0] = i;
        memcpy(row + 1, elements + i * size, size);
        row += 1 + sparse->words;
        sparse->row_count++;
    }
}

static void *unpack(cvr_visitor *visitor, const sparse_array *sparse, size_t *count)
{
    const size_t size = WORD(sparse->words);
    *count = sparse->element_count;
    char *elements = cvr_arena_alloc(visitor->arena, *count, size);
    for (size_t i = 0; elements && i < sparse->row_count; i++) {
        const uint64_t *row = sparse->rows + i * (1 + sparse->words);
        if (row[0] < *count)
            memcpy(elements + row[0] * size, row + 1, size);
        else
            cvr_visitor_fail(visitor, "damaged: an index in /state is out of range");
    }
    return elements;
}

static void walk_sparse(cvr_visitor *visitor, sparse_array *sparse)
{
    const cvr_table table = {WORD(1 + sparse->words), sparse->columns};
    cvr_walk_attribute(visitor, sparse->count_name, CVR_UNSIGNED, &sparse->element_count);
    sparse->rows = cvr_walk_table(visitor, &table, sparse->rows, &sparse->row_count);
}

/* Fields of one length share a scale, which the first of them writes. */
static void walk_plan_axis(cvr_visitor *visitor, const cvr_plan_field *field, const char *axis,
                           cvr_arena *arena)
{
    for (const cvr_plan_field *earlier = cvr_plan_fields; earlier < field; earlier++)
        if (earlier->count == field->count)
            return;
    uint64_t *indices = CVR_NEW(arena, uint64_t, field->count);
    if (!indices)
        return;
    for (size_t i = 0; i < field->count; i++)
        indices[i] = i;
    cvr_walk_item(visitor, &(cvr_item){axis, "index", axis, CVR_UNSIGNED, field->count, WORD(1),
                                       .first = indices});
}

static void walk_plan(cvr_visitor *visitor, cvr_plan *plan, cvr_arena *arena)
{
    visitor->enter(visitor, "plan");
    for (const cvr_plan_field *field = cvr_plan_fields; field->name; field++) {
        char axis[32];
        snprintf(axis, sizeof axis, "index_%zu", field->count);
        if (field->count > 1 && !cvr_is_reading(visitor))
            walk_plan_axis(visitor, field, axis, arena);
        cvr_walk_item(visitor,
                      &(cvr_item){field->name, field->description, field->count > 1 ? axis : NULL,
                                  field->is_integer ? CVR_INTEGER : CVR_REAL, field->count, WORD(1),
                                  .first = (char *)plan + field->offset});
    }
    visitor->leave(visitor);
}

static uLong add_sparse(uLong crc, const sparse_array *sparse)
{
    crc = crc32_z(crc, (const Bytef *)&sparse->element_count, WORD(1));
    return crc32_z(crc, (const Bytef *)sparse->rows, sparse->row_count * WORD(1 + sparse->words));
}

/* The file's seal is lost when another program rewrites it. This one stays, so that a file with
 * notes added can be resumed, and one with other sums cannot. Starting from the sampling version
 * keeps release 1.0, which knows of none, from going on with sums that are not its kind. */
static uint64_t checksum(const cvr_plan *plan, const sparse_array *constants,
                         const sparse_array *sums)
{
    uLong crc = add_sparse(add_sparse(CVR_SAMPLING_VERSION, constants), sums);
    for (const cvr_plan_field *field = cvr_plan_fields; field->name; field++)
        crc = crc32_z(crc, (const Bytef *)plan + field->offset, WORD(field->count));
    return crc;
}

static void walk_sums_and_plan(cvr_visitor *visitor, cvr_state *state, cvr_arena *arena)
{
    sparse_array constants = {"constant_count", CONSTANT_COLUMNS, .words = 1};
    sparse_array sums = {"sum_count", SUM_COLUMNS, .words = CVR_SUM_LIMBS};
    uint64_t saved_checksum = 0;
    if (!cvr_is_reading(visitor)) {
        pack(&constants, (const char *)state->constants, state->constant_count, arena);
        pack(&sums, (const char *)state->sums, state->sum_count, arena);
        saved_checksum = checksum(&state->plan, &constants, &sums);
    }

    cvr_walk_attribute(visitor, "checksum", CVR_UNSIGNED, &saved_checksum);
    walk_sparse(visitor, &constants);
    walk_sparse(visitor, &sums);
    walk_plan(visitor, &state->plan, arena);

    if (cvr_is_reading(visitor) && saved_checksum != checksum(&state->plan, &constants, &sums))
        cvr_visitor_fail(visitor, "damaged: /state does not match its checksum");
    if (cvr_is_reading(visitor) && !visitor->failed) {
        state->constants = unpack(visitor, &constants, &state->constant_count);
        state->sums = unpack(visitor, &sums, &state->sum_count);
    }
    if (arena->failed)
        cvr_visitor_fail(visitor, "out of memory");
}

void cvr_walk_state(cvr_visitor *visitor, cvr_origin *origin, cvr_state *state, cvr_arena *arena)
{
    visitor->enter(visitor, "state");
    if (origin->format_version[1] == 0)
        origin->sampling_version = 1;
    else
        cvr_walk_attribute(visitor, "sampling_version", CVR_INTEGER, &origin->sampling_version);
    if (origin->sampling_version == CVR_SAMPLING_VERSION)
        walk_sums_and_plan(visitor, state, arena);
    visitor->leave(visitor);
}
