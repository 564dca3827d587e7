#include "run/meter.h"
#include "testing.h"

static cvr_outlook outlook_at(uint64_t inner_samples, double work_done, double work_left)
{
    return (cvr_outlook){.has_figures = true,
                         .has_forecast = true,
                         .inner_samples = inner_samples,
                         .work_done = work_done,
                         .work_left = work_left};
}

static void rates_leave_out_the_run_that_was_resumed(void **state)
{
    (void)state;
    const uint64_t earlier = UINT64_C(1) << 40;
    cvr_outlook outlook = outlook_at(earlier, 1e15, 0);
    cvr_meter meter = cvr_meter_start(&outlook, 1);
    outlook = outlook_at(earlier + 6000000000, 1e15 + 3e10, 5e11);
    cvarisk_progress progress = cvr_meter_read(&meter, &outlook, 4);
    assert_near(progress.samples_per_second, 2e9, 1);
    assert_near(progress.seconds_left, 50, 1e-6);
    assert_int_equal(progress.inner_samples, earlier + 6000000000);
}

static void rates_follow_a_change_of_speed(void **state)
{
    (void)state;
    cvr_outlook outlook = outlook_at(0, 0, 0);
    cvr_meter meter = cvr_meter_start(&outlook, 0);
    cvarisk_progress progress = {0};
    for (int second = 1; second <= 1200; second++) {
        outlook.inner_samples += second <= 1000 ? 100 : 10;
        progress = cvr_meter_read(&meter, &outlook, second);
    }
    assert_near(progress.samples_per_second, 10, 0.1);
}

static void there_is_no_forecast_without_work_or_time(void **state)
{
    (void)state;
    const cvr_outlook outlook = outlook_at(0, 0, INFINITY);
    cvr_meter meter = cvr_meter_start(&outlook, 0);
    for (int second = 0; second < 2; second++) {
        cvarisk_progress progress = cvr_meter_read(&meter, &outlook, second);
        assert_near(progress.samples_per_second, 0, 0);
        assert_near(progress.seconds_left, 0, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rates_leave_out_the_run_that_was_resumed),
        cmocka_unit_test(rates_follow_a_change_of_speed),
        cmocka_unit_test(there_is_no_forecast_without_work_or_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
