/* Builds the results file in memory. */
#include "io/results/cursor.h"
#include "io/results/image.h"

#include <hdf5_hl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#ifdef __clang__
#define COMPILER __VERSION__
#else
#define COMPILER "GCC " __VERSION__
#endif

/* The length of the well-formed UTF-8 character at text, or 0. */
static size_t character_length(const unsigned char *text)
{
    if (text[0] < 0x80)
        return 1;
    if (text[0] < 0xC2 || text[0] > 0xF4)
        return 0;
    unsigned lowest = text[0] == 0xE0 ? 0xA0 : text[0] == 0xF0 ? 0x90 : 0x80;
    unsigned highest = text[0] == 0xED ? 0x9F : text[0] == 0xF4 ? 0x8F : 0xBF;
    if (text[1] < lowest || text[1] > highest)
        return 0;
    size_t length = text[0] < 0xE0 ? 2 : text[0] < 0xF0 ? 3 : 4;
    for (size_t i = 2; i < length; i++)
        if ((text[i] & 0xC0) != 0x80)
            return 0;
    return length;
}

/* A path may be in any encoding, and one stray byte would keep xarray from opening the group. */
static char *as_utf8(const char *text, cvr_arena *arena)
{
    char *copy = cvr_arena_string(arena, text ? text : "");
    for (char *next = copy; next && *next;) {
        size_t length = character_length((unsigned char *)next);
        if (length == 0)
            *next = '?';
        next += length;
    }
    return copy;
}

/* The item's values side by side, or NULL. */
static void *gather(const cvr_item *item, cvr_arena *arena)
{
    const size_t size = cvr_kind_size(item->kind);
    void *values = cvr_arena_alloc(arena, item->count, size);
    for (size_t i = 0; values && i < item->count; i++) {
        if (item->kind == CVR_TEXT)
            ((char **)values)[i] = as_utf8(*(char **)cvr_item_value(item, i), arena);
        else
            memcpy((char *)values + i * size, cvr_item_value(item, i), size);
    }
    return arena->failed ? NULL : values;
}

/* Tracking the order of creation lets readers list members in it, and gives headers a checksum. */
static hid_t creation_properties(hid_t class)
{
    hid_t properties = H5Pcreate(class);
    H5Pset_obj_track_times(properties, false);
    H5Pset_attr_creation_order(properties, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
    if (class != H5P_DATASET_CREATE) {
        H5Pset_link_creation_order(properties, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
        /* Up to this many, they stay in the header and need no heap or tree of their own. */
        H5Pset_attr_phase_change(properties, 64, 64);
        H5Pset_link_phase_change(properties, 64, 64);
    }
    return properties;
}

static hid_t space_of(const cvr_item *item)
{
    hsize_t length = item->count;
    if (item->second_axis)
        return H5Screate_simple(2, (hsize_t[]){length / item->row_length, item->row_length}, NULL);
    return cvr_item_is_scalar(item) ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &length, NULL);
}

static bool write_attribute(const cvr_cursor *cursor, hid_t owner, const cvr_item *item,
                            const void *values)
{
    hid_t type = cvr_cursor_type(cursor, item->kind);
    hid_t space = space_of(item);
    hid_t attribute = H5Acreate2(owner, item->name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    bool done = H5Awrite(attribute, type, values) >= 0;
    H5Sclose(space);
    return H5Aclose(attribute) >= 0 && done;
}

static bool attach_scale(const cvr_cursor *cursor, hid_t array, const char *name,
                         unsigned dimension)
{
    hid_t scale = H5Dopen2(cvr_cursor_group(cursor), name, H5P_DEFAULT);
    bool done = H5DSattach_scale(array, scale, dimension) >= 0;
    return H5Dclose(scale) >= 0 && done;
}

static bool attach_axes(const cvr_cursor *cursor, hid_t array, const cvr_item *item)
{
    if (strcmp(item->axis, item->name) == 0)
        return H5DSset_scale(array, item->name) >= 0;
    return attach_scale(cursor, array, item->axis, 0) &&
           (!item->second_axis || attach_scale(cursor, array, item->second_axis, 1));
}

static bool write_array(const cvr_cursor *cursor, const cvr_item *item, const void *values)
{
    static const cvr_item long_name = {.name = "long_name", .kind = CVR_TEXT, .count = 1};
    hid_t type = cvr_cursor_type(cursor, item->kind);
    hid_t space = space_of(item);
    hid_t properties = creation_properties(H5P_DATASET_CREATE);
    hid_t array = H5Dcreate2(cvr_cursor_group(cursor), item->name, type, space, H5P_DEFAULT,
                             properties, H5P_DEFAULT);
    bool done = H5Dwrite(array, type, H5S_ALL, H5S_ALL, cursor->transfer, values) >= 0 &&
                write_attribute(cursor, array, &long_name, &item->long_name) &&
                (!item->axis || attach_axes(cursor, array, item));
    H5Pclose(properties);
    H5Sclose(space);
    return H5Dclose(array) >= 0 && done;
}

static void write_item(cvr_visitor *visitor, const cvr_item *item)
{
    const cvr_cursor *cursor = (cvr_cursor *)visitor;
    cvr_arena arena = {0};
    const void *values = gather(item, &arena);
    if (!values)
        cvr_visitor_fail(visitor, "out of memory");
    else if (item->long_name ? !write_array(cursor, item, values)
                             : !write_attribute(cursor, cvr_cursor_group(cursor), item, values))
        cvr_visitor_fail(visitor, "HDF5 could not make %s/%s", cursor->path, item->name);
    cvr_arena_free(&arena);
}

static void create_group(cvr_visitor *visitor, const char *name)
{
    cvr_cursor *cursor = (cvr_cursor *)visitor;
    hid_t properties = creation_properties(H5P_GROUP_CREATE);
    hid_t group = H5Gcreate2(cvr_cursor_group(cursor), name, H5P_DEFAULT, properties, H5P_DEFAULT);
    H5Pclose(properties);
    cvr_cursor_enter(cursor, name, group);
    if (group < 0)
        cvr_visitor_fail(visitor, "HDF5 could not make %s", cursor->path);
}

/* The bounds give superblock version 0 under any HDF5. Every release of cvarisk can read that one,
 * and H5Fget_file_image in HDF5 1.10 spoils the later ones. */
static hid_t create_file(void)
{
    hid_t properties = creation_properties(H5P_FILE_CREATE);
    hid_t access = cvr_memory_access();
    H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_V18);
    hid_t file = H5Fcreate(CVR_IMAGE_NAME, H5F_ACC_TRUNC, properties, access);
    H5Pclose(access);
    H5Pclose(properties);
    return file;
}

static void write_record(cvr_visitor *visitor, const cvr_record *record)
{
    unsigned hdf5[3] = {0};
    char hdf5_version[40];
    H5get_libversion(&hdf5[0], &hdf5[1], &hdf5[2]);
    snprintf(hdf5_version, sizeof hdf5_version, "%u.%u.%u", hdf5[0], hdf5[1], hdf5[2]);

    cvr_contents contents = cvr_contents_of(record);
    contents.record.origin = (cvr_origin){.format_version = {CVR_FORMAT_MAJOR, CVR_FORMAT_MINOR},
                                          .sampling_version = CVR_SAMPLING_VERSION,
                                          .cvarisk_version = CVR_VERSION,
                                          .hdf5_version = hdf5_version,
                                          .yaml_version = yaml_get_version_string(),
                                          .compiler = COMPILER};
    cvr_walk_contents(visitor, &contents);

    cvr_arena arena = {0};
    cvr_state state = *record->state;
    cvr_walk_state(visitor, &contents.record.origin, &state, &arena);
    cvr_arena_free(&arena);
}

static bool take_image(hid_t file, cvr_image *image)
{
    ssize_t size = H5Fflush(file, H5F_SCOPE_GLOBAL) < 0 ? -1 : H5Fget_file_image(file, NULL, 0);
    if (size <= 0)
        return false;
    image->size = (size_t)size;
    image->bytes = malloc(image->size + CVR_SEAL_SIZE);
    return image->bytes && H5Fget_file_image(file, image->bytes, image->size) == size;
}

static bool build_image(const cvr_record *record, cvr_image *image, cvr_error *reason)
{
    cvr_cursor cursor = {.visitor = {create_group, cvr_cursor_leave, write_item, .error = reason}};
    hid_t file = create_file();
    cvr_cursor_open(&cursor, file);
    write_record(&cursor.visitor, record);
    if (!cursor.visitor.failed && !take_image(file, image))
        cvr_visitor_fail(&cursor.visitor, "out of memory");
    cvr_cursor_close(&cursor);
    return !cursor.visitor.failed;
}

cvarisk_status cvr_results_write(const cvr_output *output, const cvr_record *record,
                                 cvr_error *error)
{
    cvr_image image = {0};
    cvr_error reason;
    bool built = false;
    H5E_BEGIN_TRY /* HDF5 prints nothing until the end of this block */
    {
        built = build_image(record, &image, &reason);
    }
    H5E_END_TRY;

    cvarisk_status status = CVARISK_FAILURE;
    if (built) {
        cvr_image_seal(&image);
        status = cvr_output_replace(output, image.bytes, image.size + CVR_SEAL_SIZE, error);
    } else {
        cvr_fail(error, status, "%s: cannot write it: %s", output->path, reason.message);
    }
    free(image.bytes);
    return status;
}
