/* A record with a different value in every field, and a folder to write it in. */
#ifndef CVR_TESTS_IO_RESULTS_EXAMPLE_H
#define CVR_TESTS_IO_RESULTS_EXAMPLE_H

#include "io/results.h"
#include "testing.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PATH "out.h5"
#define in_new_folder(test) cmocka_unit_test_setup_teardown(test, enter_folder, remove_folder)
#define assert_mentions(error, words) check_mentions((error).message, words, __FILE__, __LINE__)

static inline void check_mentions(const char *message, const char *words, const char *file,
                                  int line)
{
    if (strstr(message, words))
        return;
    print_error("\"%s\" does not say \"%s\"\n", message, words);
    _fail(file, line);
}

static inline int enter_folder(void **folder)
{
    *folder = strdup("/tmp/cvarisk-test-XXXXXX");
    return *folder && mkdtemp(*folder) ? chdir(*folder) : -1;
}

/* Counts the files in the current folder, and may remove them. */
static inline int list_files(bool remove_them)
{
    int count = 0;
    DIR *folder = opendir(".");
    if (!folder)
        return -1;
    for (struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0)
            continue;
        count++;
        if (remove_them)
            remove(entry->d_name);
    }
    closedir(folder);
    return count;
}

static inline int remove_folder(void **folder)
{
    list_files(true);
    int status = chdir("/") || rmdir(*folder);
    free(*folder);
    return status;
}

static inline cvarisk_results example_results(void)
{
    static cvarisk_figure probability[] = {{5e-4, 0.0203, 2e-4}, {-1e300, 1, 5e-324}};
    static cvarisk_figure var[] = {{0.99, 6.41e-4, 3e-6}};
    static cvarisk_figure es[] = {{0.975, 8.14e-4, 4e-6}};
    static cvarisk_figure tail[] = {{1, 0.5, 0.01}, {2, 0.25, 0.02}, {3, 0.125, 0.03}};
    static cvarisk_counterparty parties[] = {{"ACME", {7, 0.7}}, {"Société \"Γ\" 銀行", {8, 0.8}}};
    static cvarisk_level levels[] = {{2, INT64_C(1) << 40, 1, 2, 3, 4, 5, 6, 7, 8, 9},
                                     {3, 5000000001, 11, 12, 13, 14, 15, 16, 17, 18, 19}};
    static char *names[] = {"ACME", "(hedges)", "C"};
    static double places[] = {0.975, 0.99};
    static cvarisk_value values[] = {{1, 2}, {3, 4}, {5, 6}, {-7, 8}, {9, 10}, {11, 12}};
    static cvarisk_sensitivity deltas[] = {{"ACME", "spread", {21, 2.1}},
                                           {"X", "spot", {-22, 2.2}}};
    return (cvarisk_results){.probability = {COUNT(probability), probability},
                             .var = {COUNT(var), var},
                             .es = {COUNT(es), es},
                             .tail = {COUNT(tail), tail},
                             .has_cva = true,
                             .has_dva = true,
                             .cva = {15, 1.5},
                             .dva = {16, 1.6},
                             .counterparty_count = COUNT(parties),
                             .counterparties = parties,
                             .level_count = COUNT(levels),
                             .levels = levels,
                             .level_threshold = 5e-4,
                             .rates = {0.9, 1.1, 1.2},
                             .estimator = "smoothed",
                             .isa = "avx2",
                             .ranks = 5,
                             .tolerance = 0.01,
                             .loss_deviation = 2.5e-4,
                             .seconds = 12.5,
                             .inner_samples = UINT64_MAX - 1,
                             .work = 3e20,
                             .contributions = {3, names, 2, places, values},
                             .sensitivity_count = COUNT(deltas),
                             .sensitivities = deltas,
                             .exposure = {1, names + 2, 2, places, 0.95, values + 1, values + 3}};
}

static inline cvr_input example_input(void)
{
    static cvr_source sources[] = {{"case.yaml", "risk:\n  horizon: 10d\n"}, {"trades.csv", ""}};
    static const char *overrides[] = {"method.seed=7"};
    static const char *warnings[] = {"trades.csv:2: a slip"};
    static cvr_setting settings[] = {{"method.seed", "7", false},
                                     {"method.tolerance", "0.01", true}};
    return (cvr_input){.book.request.study = true,
                       .source_count = COUNT(sources),
                       .sources = sources,
                       .override_count = COUNT(overrides),
                       .overrides = overrides,
                       .setting_count = COUNT(settings),
                       .settings = settings,
                       .as_of = "2026-03-02",
                       .currency = "EUR",
                       .warning_count = COUNT(warnings),
                       .warnings = warnings,
                       .book_digest = UINT64_C(0xfedcba9876543211)};
}

static inline cvr_state example_state(void)
{
    static double constants[] = {0, -0.0, 1.5, 0, INFINITY};
    static cvr_sum sums[] = {{{1, -2, 3, INT64_MIN}}, {{0}}, {{0, 0, 0, 4}}, {{0}}};
    cvr_state state = {.constant_count = COUNT(constants),
                       .constants = constants,
                       .sum_count = COUNT(sums),
                       .sums = sums};
    for (size_t i = 0; i < sizeof state.plan; i++)
        ((unsigned char *)&state.plan)[i] = (unsigned char)(1 + i % 101);
    return state;
}

/* The record points into its example. */
typedef struct {
    cvarisk_results results;
    cvr_input input;
    cvr_state state;
    cvr_record record;
} example;

static inline void make_example(example *made)
{
    *made = (example){example_results(), example_input(), example_state(),
                      .record = {CVR_RUN_STOPPED, "the time was up", &made->results, &made->input,
                                 &made->state, .mpi_version = "Some MPI 4"}};
}

static inline void write_record(const char *path, const cvr_record *record)
{
    cvr_output output;
    cvr_error error;
    if (cvr_output_claim(path, &output, &error) || cvr_results_write(&output, record, &error))
        fail_msg("%s", error.message);
    cvr_output_release(&output);
}

static inline void write_example(const char *path)
{
    example written;
    make_example(&written);
    write_record(path, &written.record);
}

/* Reads all of a file, for the status alone. */
static inline cvarisk_status try_reading(const char *path, cvr_error *error)
{
    cvr_arena arena = {0};
    cvr_record record;
    cvarisk_status status = cvr_results_read(path, true, &arena, &record, error);
    cvr_arena_free(&arena);
    return status;
}

typedef struct {
    size_t size;
    char bytes[1 << 17];
} small_file;

static inline void load_bytes(const char *path, small_file *file)
{
    FILE *stream = fopen(path, "rb");
    assert_non_null(stream);
    file->size = fread(file->bytes, 1, sizeof file->bytes, stream);
    assert_in_range(file->size, 0, sizeof file->bytes - 1);
    assert_int_equal(fclose(stream), 0);
}

static inline void save_bytes(const char *path, const char *bytes, size_t size)
{
    FILE *stream = fopen(path, "wb");
    assert_non_null(stream);
    assert_int_equal(fwrite(bytes, 1, size, stream), size);
    assert_int_equal(fclose(stream), 0);
}

static inline void assert_holds(const char *path, const small_file *wanted)
{
    static small_file found;
    load_bytes(path, &found);
    assert_int_equal(found.size, wanted->size);
    assert_memory_equal(found.bytes, wanted->bytes, wanted->size);
}

#endif
