#include "example.h"

#include <hdf5.h>
#include <sys/stat.h>

static cvr_record write_and_read(const cvr_record *written, cvr_arena *arena)
{
    cvr_record record;
    cvr_error error;
    write_record(PATH, written);
    if (cvr_results_read(PATH, true, arena, &record, &error))
        fail_msg("%s", error.message);
    return record;
}

#define assert_same(got, wanted, field)                                                            \
    assert_memory_equal(&(got)->field, &(wanted)->field, sizeof(wanted)->field)

static void assert_same_figures(const cvarisk_figures *got, const cvarisk_figures *wanted)
{
    assert_int_equal(got->count, wanted->count);
    assert_memory_equal(got->items, wanted->items, wanted->count * sizeof *wanted->items);
}

static void assert_same_tables(const cvarisk_results *got, const cvarisk_results *wanted)
{
    assert_same_figures(&got->probability, &wanted->probability);
    assert_same_figures(&got->var, &wanted->var);
    assert_same_figures(&got->es, &wanted->es);
    assert_same_figures(&got->tail, &wanted->tail);
    assert_same(got, wanted, level_count);
    assert_memory_equal(got->levels, wanted->levels, wanted->level_count * sizeof *got->levels);
    assert_same(got, wanted, counterparty_count);
    for (size_t i = 0; i < wanted->counterparty_count; i++) {
        assert_string_equal(got->counterparties[i].name, wanted->counterparties[i].name);
        assert_same(got, wanted, counterparties[i].cva);
    }
}

#define assert_same_array(got, wanted, field, count)                                               \
    assert_memory_equal((got)->field, (wanted)->field, (count) * sizeof *(wanted)->field)

static void assert_same_contributions(const cvarisk_contributions *got,
                                      const cvarisk_contributions *wanted)
{
    assert_same(got, wanted, name_count);
    assert_same(got, wanted, confidence_count);
    for (size_t i = 0; i < wanted->name_count; i++)
        assert_string_equal(got->names[i], wanted->names[i]);
    assert_same_array(got, wanted, confidences, wanted->confidence_count);
    assert_same_array(got, wanted, es, wanted->name_count * wanted->confidence_count);
}

static void assert_same_sensitivities(const cvarisk_results *got, const cvarisk_results *wanted)
{
    assert_same(got, wanted, sensitivity_count);
    for (size_t i = 0; i < wanted->sensitivity_count; i++) {
        assert_string_equal(got->sensitivities[i].factor, wanted->sensitivities[i].factor);
        assert_string_equal(got->sensitivities[i].kind, wanted->sensitivities[i].kind);
        assert_same(got, wanted, sensitivities[i].delta);
    }
}

static void assert_same_exposure(const cvarisk_exposure *got, const cvarisk_exposure *wanted)
{
    assert_same(got, wanted, name_count);
    assert_same(got, wanted, time_count);
    assert_same(got, wanted, pfe_confidence);
    for (size_t i = 0; i < wanted->name_count; i++)
        assert_string_equal(got->names[i], wanted->names[i]);
    assert_same_array(got, wanted, times, wanted->time_count);
    assert_same_array(got, wanted, expected, wanted->name_count * wanted->time_count);
    assert_same_array(got, wanted, pfe, wanted->name_count * wanted->time_count);
}

static void assert_same_results(const cvarisk_results *got, const cvarisk_results *wanted)
{
    assert_same_tables(got, wanted);
    assert_same_contributions(&got->contributions, &wanted->contributions);
    assert_same_sensitivities(got, wanted);
    assert_same_exposure(&got->exposure, &wanted->exposure);
    assert_same(got, wanted, has_cva);
    assert_same(got, wanted, has_dva);
    assert_same(got, wanted, cva);
    assert_same(got, wanted, dva);
    assert_same(got, wanted, level_threshold);
    assert_same(got, wanted, rates);
    assert_same(got, wanted, estimator);
    assert_same(got, wanted, isa);
    assert_same(got, wanted, ranks);
    assert_same(got, wanted, tolerance);
    assert_same(got, wanted, loss_deviation);
    assert_same(got, wanted, seconds);
    assert_same(got, wanted, inner_samples);
    assert_same(got, wanted, work);
}

static void assert_same_input(const cvr_input *got, const cvr_input *wanted)
{
    assert_same(got, wanted, book_digest);
    assert_same(got, wanted, book.request.study);
    assert_same(got, wanted, source_count);
    for (size_t i = 0; i < wanted->source_count; i++) {
        assert_string_equal(got->sources[i].name, wanted->sources[i].name);
        assert_string_equal(got->sources[i].text, wanted->sources[i].text);
    }
    assert_same(got, wanted, override_count);
    for (size_t i = 0; i < wanted->override_count; i++)
        assert_string_equal(got->overrides[i], wanted->overrides[i]);
    assert_string_equal(got->as_of, wanted->as_of ? wanted->as_of : "");
    assert_string_equal(got->currency, wanted->currency ? wanted->currency : "");
    assert_same(got, wanted, warning_count);
    for (size_t i = 0; i < wanted->warning_count; i++)
        assert_string_equal(got->warnings[i], wanted->warnings[i]);
    assert_same(got, wanted, setting_count);
    for (size_t i = 0; i < wanted->setting_count; i++) {
        assert_string_equal(got->settings[i].key, wanted->settings[i].key);
        assert_string_equal(got->settings[i].value, wanted->settings[i].value);
        assert_same(got, wanted, settings[i].may_change);
    }
}

/* Comparing the whole plan also finds a member that cvr_plan_fields leaves out. */
static void assert_same_state(const cvr_state *got, const cvr_state *wanted)
{
    assert_same(got, wanted, plan);
    assert_same(got, wanted, constant_count);
    assert_memory_equal(got->constants, wanted->constants, got->constant_count * sizeof(double));
    assert_same(got, wanted, sum_count);
    assert_memory_equal(got->sums, wanted->sums, got->sum_count * sizeof(cvr_sum));
}

static void every_field_comes_back_to_the_bit(void **unused)
{
    (void)unused;
    example written;
    make_example(&written);
    for (cvr_run_status status = 0; status < CVR_RUN_STATUS_COUNT; status++) {
        cvr_arena arena = {0};
        written.record.status = status;
        cvr_record got = write_and_read(&written.record, &arena);
        assert_int_equal(got.status, status);
        assert_string_equal(got.reason, "the time was up");
        assert_string_equal(got.mpi_version, "Some MPI 4");
        assert_string_equal(got.origin.cvarisk_version, CVR_VERSION);
        assert_false(got.origin.edited);
        assert_same_results(got.results, &written.results);
        assert_same_input(got.input, &written.input);
        assert_same_state(got.state, &written.state);
        cvr_arena_free(&arena);
    }
}

static void a_record_with_nothing_in_it_comes_back(void **unused)
{
    (void)unused;
    const cvarisk_results results = {0};
    const cvr_input input = {0};
    const cvr_state state = {0};
    cvr_arena arena = {0};
    cvr_record got = write_and_read(
        &(cvr_record){.results = &results, .input = &input, .state = &state}, &arena);
    assert_string_equal(got.reason, "");
    assert_same_results(got.results, &results);
    assert_same_input(got.input, &input);
    assert_same_state(got.state, &state);
    cvr_arena_free(&arena);
}

static void zeros_in_the_state_take_no_room(void **unused)
{
    (void)unused;
    enum { LENGTH = 1000000, SPACING = 1001 };
    cvr_arena arena = {0};
    example written;
    make_example(&written);
    written.state.sum_count = written.state.constant_count = LENGTH;
    written.state.sums = CVR_NEW(&arena, cvr_sum, LENGTH);
    written.state.constants = CVR_NEW(&arena, double, LENGTH);
    for (int i = 0; i < LENGTH; i += SPACING) {
        written.state.sums[i].limb[i % CVR_SUM_LIMBS] = -1 - i;
        written.state.constants[i] = 0.1 * i;
    }
    assert_same_state(write_and_read(&written.record, &arena).state, &written.state);
    struct stat facts;
    assert_int_equal(stat(PATH, &facts), 0);
    assert_in_range(facts.st_size, 1, 200000);
    cvr_arena_free(&arena);
}

static void bytes_that_are_not_utf8_are_replaced(void **unused)
{
    (void)unused;
    cvr_arena arena = {0};
    example written;
    make_example(&written);
    written.record.reason = "caf\xe9 é€😀 \xed\xa0\x80 \xc0\xaf \xf4\x90\x80\x80 \xe2\x82";
    assert_string_equal(write_and_read(&written.record, &arena).reason, "caf? é€😀 ??? ?? ???? ??");
    cvr_arena_free(&arena);
}

static void a_figure_that_is_not_finite_is_not_written(void **unused)
{
    (void)unused;
    static small_file last;
    write_example(PATH);
    load_bytes(PATH, &last);

    example written;
    make_example(&written);
    written.results.var.items = &(cvarisk_figure){0.99, NAN, 1};
    cvr_output output;
    cvr_error error;
    assert_int_equal(cvr_output_claim(PATH, &output, &error), CVARISK_OK);
    assert_int_equal(cvr_results_write(&output, &written.record, &error), CVARISK_FAILURE);
    cvr_output_release(&output);
    assert_mentions(error, "\"value at risk\" is not a finite number");
    assert_holds(PATH, &last);
}

static herr_t count_error(hid_t stack, void *count)
{
    (void)stack;
    ++*(int *)count;
    return 0;
}

static void hdf5_is_left_as_the_caller_had_it(void **unused)
{
    (void)unused;
    int errors = 0;
    cvr_error error;
    H5Eset_auto2(H5E_DEFAULT, count_error, &errors);
    write_example(PATH);
    assert_int_equal(try_reading(PATH, &error), CVARISK_OK);
    hid_t file = H5Fopen(PATH, H5F_ACC_RDWR, H5P_DEFAULT);
    H5Ldelete(file, "levels/mean", H5P_DEFAULT);
    H5Fclose(file);
    assert_int_equal(try_reading(PATH, &error), CVARISK_BAD_INPUT);

    assert_int_equal(errors, 0);
    assert_int_equal(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
    H5Fclose(H5I_INVALID_HID);
    assert_int_equal(errors, 1);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        in_new_folder(every_field_comes_back_to_the_bit),
        in_new_folder(a_record_with_nothing_in_it_comes_back),
        in_new_folder(zeros_in_the_state_take_no_room),
        in_new_folder(bytes_that_are_not_utf8_are_replaced),
        in_new_folder(a_figure_that_is_not_finite_is_not_written),
        in_new_folder(hdf5_is_left_as_the_caller_had_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
