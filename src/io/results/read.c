/* Reads the results file from its bytes, and trusts none of them. */
#include "io/results/cursor.h"
#include "io/results/image.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static void fail_on(cvr_cursor *cursor, const char *name)
{
    cvr_visitor_fail(&cursor->visitor, "%s/%s is missing, or is not as this version writes it",
                     cursor->path, name);
}

/* Closes the space. Negative on failure. */
static hssize_t count_in(hid_t space)
{
    hssize_t count = H5Sget_simple_extent_npoints(space);
    H5Sclose(space);
    return count;
}

static bool read_attribute(const cvr_cursor *cursor, const cvr_item *item, void *values)
{
    hid_t attribute = H5Aopen(cvr_cursor_group(cursor), item->name, H5P_DEFAULT);
    bool done = count_in(H5Aget_space(attribute)) == (hssize_t)item->count &&
                H5Aread(attribute, cvr_cursor_type(cursor, item->kind), values) >= 0;
    H5Aclose(attribute);
    return done;
}

static bool read_array(const cvr_cursor *cursor, const cvr_item *item, void *values)
{
    hid_t type = cvr_cursor_type(cursor, item->kind);
    hid_t array = H5Dopen2(cvr_cursor_group(cursor), item->name, H5P_DEFAULT);
    bool done = count_in(H5Dget_space(array)) == (hssize_t)item->count &&
                H5Dread(array, type, H5S_ALL, H5S_ALL, cursor->transfer, values) >= 0;
    H5Dclose(array);
    return done;
}

/* Moves a string from HDF5's memory to the arena. */
static const char *adopt_text(cvr_visitor *visitor, char *text)
{
    const char *copy = cvr_arena_string(visitor->arena, text ? text : "");
    H5free_memory(text);
    if (!copy)
        cvr_visitor_fail(visitor, "out of memory");
    return copy ? copy : "";
}

static void scatter(cvr_visitor *visitor, const cvr_item *item, const void *values)
{
    const size_t size = cvr_kind_size(item->kind);
    for (size_t i = 0; i < item->count; i++) {
        void *place = cvr_item_value(item, i);
        if (item->kind == CVR_TEXT)
            *(const char **)place = adopt_text(visitor, ((char *const *)values)[i]);
        else if (item->kind == CVR_FLAG)
            *(bool *)place = ((const uint8_t *)values)[i] != 0;
        else
            memcpy(place, (const char *)values + i * size, size);
    }
}

static void read_item(cvr_visitor *visitor, const cvr_item *item)
{
    cvr_cursor *cursor = (cvr_cursor *)visitor;
    void *values = calloc(item->count + 1, cvr_kind_size(item->kind));
    if (!values)
        cvr_visitor_fail(visitor, "out of memory");
    else if ((item->long_name ? read_array : read_attribute)(cursor, item, values))
        scatter(visitor, item, values);
    else
        fail_on(cursor, item->name);
    free(values);
}

static void open_group(cvr_visitor *visitor, const char *name)
{
    cvr_cursor *cursor = (cvr_cursor *)visitor;
    hid_t group = visitor->failed ? -1 : H5Gopen2(cvr_cursor_group(cursor), name, H5P_DEFAULT);
    if (group < 0)
        fail_on(cursor, name);
    cvr_cursor_enter(cursor, name, group);
}

static bool has_member(cvr_visitor *visitor, const char *name)
{
    cvr_cursor *cursor = (cvr_cursor *)visitor;
    htri_t found = visitor->failed ? 0 : H5Lexists(cvr_cursor_group(cursor), name, H5P_DEFAULT);
    if (found < 0)
        fail_on(cursor, name);
    return found > 0;
}

/* 0 for an array that is missing, which the visit that follows reports. */
static size_t array_length(cvr_visitor *visitor, const char *name)
{
    if (visitor->failed)
        return 0;
    hid_t array = H5Dopen2(cvr_cursor_group((cvr_cursor *)visitor), name, H5P_DEFAULT);
    hssize_t count = count_in(H5Dget_space(array));
    H5Dclose(array);
    return count < 0 ? 0 : (size_t)count;
}

/* Comes first, since another major version may lay out all else differently. */
static void check_version(cvr_cursor *cursor)
{
    int64_t version[2] = {0};
    const cvr_item item = {.name = "format_version", .kind = CVR_INTEGER, .count = 2};
    htri_t has_format = H5Aexists(cvr_cursor_group(cursor), "format");
    if (has_format < 0)
        cvr_visitor_fail(&cursor->visitor, "damaged: HDF5 cannot open it");
    else if (!has_format || !read_attribute(cursor, &item, version))
        cvr_visitor_fail(&cursor->visitor, "not a cvarisk results file");
    else if (version[0] != CVR_FORMAT_MAJOR)
        cvr_visitor_fail(&cursor->visitor,
                         "its format version is %" PRId64 ".%" PRId64
                         ", and cvarisk %s reads only version %d%s",
                         version[0], version[1], CVR_VERSION, CVR_FORMAT_MAJOR,
                         version[0] > CVR_FORMAT_MAJOR ? "; use a newer cvarisk" : "");
}

static hid_t open_file(const cvr_image *image)
{
    hid_t access = cvr_memory_access();
    hid_t file = H5Pset_file_image(access, image->bytes, image->size) < 0
                     ? H5I_INVALID_HID
                     : H5Fopen(CVR_IMAGE_NAME, H5F_ACC_RDONLY, access);
    H5Pclose(access);
    return file;
}

static cvarisk_status read_image(const cvr_image *image, cvr_contents *contents, cvr_state *state,
                                 cvr_arena *arena, cvr_error *reason)
{
    cvr_cursor cursor = {.visitor = {open_group, cvr_cursor_leave, read_item, has_member,
                                     array_length, arena, .error = reason}};
    cvr_cursor_open(&cursor, open_file(image));
    check_version(&cursor);
    cvr_walk_contents(&cursor.visitor, contents);
    if (state)
        cvr_walk_state(&cursor.visitor, &contents->record.origin, state, arena);
    cvr_cursor_close(&cursor);
    if (arena->failed)
        return cvr_out_of_memory(reason);
    return cursor.visitor.failed ? CVARISK_BAD_INPUT : CVARISK_OK;
}

cvarisk_status cvr_results_read(const char *path, bool with_state, cvr_arena *arena,
                                cvr_record *record, cvr_error *error)
{
    cvr_contents *contents = CVR_NEW(arena, cvr_contents, 1);
    cvr_state *state = with_state ? CVR_NEW(arena, cvr_state, 1) : NULL;
    if (arena->failed)
        return cvr_out_of_memory(error);

    cvr_image image;
    cvr_error reason;
    cvarisk_status status = cvr_image_load(path, &image, &reason);
    H5E_BEGIN_TRY /* HDF5 prints nothing until the end of this block */
    {
        if (status == CVARISK_OK)
            status = read_image(&image, contents, state, arena, &reason);
    }
    H5E_END_TRY;
    free(image.bytes);
    if (status != CVARISK_OK)
        return cvr_fail(error, status, "%s: %s", path, reason.message);

    *record = contents->record;
    record->results = &contents->results;
    record->input = &contents->input;
    record->state = record->origin.sampling_version == CVR_SAMPLING_VERSION ? state : NULL;
    record->origin.edited = !image.sealed;
    return CVARISK_OK;
}
