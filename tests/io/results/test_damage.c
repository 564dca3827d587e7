#include "example.h"

#include "io/results/image.h"

#include <fcntl.h>
#include <hdf5.h>
#include <sys/stat.h>

static small_file good;

static int start_with_a_good_file(void **folder)
{
    int status = enter_folder(folder);
    write_example(PATH);
    load_bytes(PATH, &good);
    return status;
}

#define with_a_good_file(test)                                                                     \
    cmocka_unit_test_setup_teardown(test, start_with_a_good_file, remove_folder)

static void assert_refused(const char *path, const char *words)
{
    cvr_error error;
    assert_int_equal(try_reading(path, &error), CVARISK_BAD_INPUT);
    assert_mentions(error, path);
    assert_mentions(error, words);
}

static void a_flipped_bit_in_any_byte_is_refused(void **unused)
{
    (void)unused;
    int file = open(PATH, O_WRONLY);
    for (size_t i = 0; i < good.size; i++) {
        unsigned char flipped = (unsigned char)(good.bytes[i] ^ 1 << i % 8);
        assert_int_equal(pwrite(file, &flipped, 1, (off_t)i), 1);
        assert_refused(PATH, "damaged");
        assert_int_equal(pwrite(file, &good.bytes[i], 1, (off_t)i), 1);
    }
    close(file);
    cvr_error error;
    assert_int_equal(try_reading(PATH, &error), CVARISK_OK);
}

static void a_file_cut_short_is_refused(void **unused)
{
    (void)unused;
    for (size_t size = good.size - 1; size > 200; size -= size > good.size - 100 ? 1 : 199) {
        assert_int_equal(truncate(PATH, (off_t)size), 0);
        if (size != good.size - CVR_SEAL_SIZE) /* which is whole, as HDF5 */
            assert_refused(PATH, "cut short");
    }
}

static void a_file_that_ends_in_zeros_or_has_grown_is_refused(void **unused)
{
    (void)unused;
    for (size_t kept = good.size - 1; kept > 1000; kept -= 997) {
        assert_int_equal(truncate(PATH, (off_t)kept), 0);
        assert_int_equal(truncate(PATH, (off_t)good.size), 0);
        assert_refused(PATH, "damaged");
    }
    save_bytes(PATH, good.bytes, good.size + 1);
    assert_refused(PATH, "damaged");
}

static void what_is_not_a_results_file_is_refused(void **unused)
{
    (void)unused;
    assert_refused("missing.h5", "No such file");
    assert_refused(".", "not a regular file");
    assert_int_equal(mkfifo("pipe", 0600), 0);
    assert_refused("pipe", "not a regular file");
    save_bytes(PATH, "", 0);
    assert_refused(PATH, "it is empty");
    save_bytes(PATH, "risk: {horizon: 10d}\n", 21);
    assert_refused(PATH, "it is not HDF5");
    H5Fclose(H5Fcreate(PATH, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
    assert_refused(PATH, "not a cvarisk results file");
}

static void set_version(int major, int minor)
{
    hid_t file = H5Fopen(PATH, H5F_ACC_RDWR, H5P_DEFAULT);
    hid_t attribute = H5Aopen(file, "format_version", H5P_DEFAULT);
    assert_true(H5Awrite(attribute, H5T_NATIVE_INT, (int[]){major, minor}) >= 0);
    H5Aclose(attribute);
    H5Fclose(file);
}

static void a_file_that_is_open_elsewhere_is_read(void **unused)
{
    (void)unused;
    cvr_error error;
    for (unsigned mode = H5F_ACC_RDONLY; mode <= H5F_ACC_RDWR; mode++) {
        hid_t file = H5Fopen(PATH, mode, H5P_DEFAULT);
        assert_true(file >= 0);
        assert_int_equal(try_reading(PATH, &error), CVARISK_OK);
        H5Fclose(file);
        assert_int_equal(try_reading(PATH, &error), CVARISK_OK);
    }
}

static void a_newer_major_version_is_refused(void **unused)
{
    (void)unused;
    set_version(CVR_FORMAT_MAJOR + 1, 3);
    assert_refused(PATH, "use a newer cvarisk");
}

static void a_newer_minor_version_is_read(void **unused)
{
    (void)unused;
    set_version(CVR_FORMAT_MAJOR, 99);
    hid_t file = H5Fopen(PATH, H5F_ACC_RDWR, H5P_DEFAULT);
    H5Gclose(H5Gcreate2(file, "greeks", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    H5Fclose(file);

    cvr_arena arena = {0};
    cvr_record record;
    cvr_error error;
    assert_int_equal(cvr_results_read(PATH, true, &arena, &record, &error), CVARISK_OK);
    assert_int_equal(record.origin.format_version[1], 99);
    assert_true(record.origin.edited);
    assert_int_equal(record.state->sums[2].limb[3], 4);
    cvr_arena_free(&arena);
}

static void overwrite(const char *path, const double values[2])
{
    hid_t file = H5Fopen(PATH, H5F_ACC_RDWR, H5P_DEFAULT);
    hid_t array = H5Dopen2(file, path, H5P_DEFAULT);
    assert_true(H5Dwrite(array, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0);
    H5Dclose(array);
    H5Fclose(file);
}

static void edited_sums_are_refused(void **unused)
{
    (void)unused;
    overwrite("state/limb_2", (double[]){3, 1});
    assert_refused(PATH, "/state does not match its checksum");
}

static void an_edited_figure_must_be_finite(void **unused)
{
    (void)unused;
    overwrite("probability/estimate", (double[]){0.5, INFINITY});
    assert_refused(PATH, "not a finite number");
}

static void a_missing_or_misshapen_part_is_named(void **unused)
{
    (void)unused;
    static const char *const parts[] = {"/var", "/levels/level", "/input/text", "/state/plan"};
    for (size_t i = 0; i < 2 * COUNT(parts); i++) {
        save_bytes(PATH, good.bytes, good.size);
        hid_t file = H5Fopen(PATH, H5F_ACC_RDWR, H5P_DEFAULT);
        assert_true(H5Ldelete(file, parts[i / 2], H5P_DEFAULT) >= 0);
        if (i % 2)
            assert_true(H5Lcreate_soft("/tail/loss", file, parts[i / 2], 0, 0) >= 0);
        H5Fclose(file);
        assert_refused(PATH, "is missing, or is not as this version writes it");
        assert_refused(PATH, i == 3 ? "/levels/samples" : parts[i / 2]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        with_a_good_file(a_flipped_bit_in_any_byte_is_refused),
        with_a_good_file(a_file_cut_short_is_refused),
        with_a_good_file(a_file_that_ends_in_zeros_or_has_grown_is_refused),
        with_a_good_file(what_is_not_a_results_file_is_refused),
        with_a_good_file(a_file_that_is_open_elsewhere_is_read),
        with_a_good_file(a_newer_major_version_is_refused),
        with_a_good_file(a_newer_minor_version_is_read),
        with_a_good_file(edited_sums_are_refused),
        with_a_good_file(an_edited_figure_must_be_finite),
        with_a_good_file(a_missing_or_misshapen_part_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
