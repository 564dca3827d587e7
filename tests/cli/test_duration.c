#include "cli/duration.h"
#include "testing.h"

static void times_are_read_with_a_unit_or_as_slurm_writes_them(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        double seconds;
    } times[] = {
        {"90s", 90},    {"0.5s", 0.5},   {"55min", 3300},    {"55 min", 3300},
        {"1.5H", 5400}, {"2d", 172800},  {"01:30:05", 5405}, {"48:00:00", 172800},
        {"10:30", 630}, {"1-02", 93600}, {"1-02:03", 93780}, {"1-02:03:04", 93784},
    };
    for (size_t i = 0; i < COUNT(times); i++) {
        double seconds = 0;
        assert_true(cvr_parse_duration(times[i].text, &seconds));
        assert_near(seconds, times[i].seconds, 0);
    }
}

static void anything_else_is_refused(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "",     "55",    "s",  "0s", "0:00", "-5s",     "+5s",       "nans",  "infs", "0x10s",
        "1,5h", "1h30m", "5w", "1:", ":30",  "1:2:3:4", "1-2:3:4:5", "1:2-3", "1:2x", "1.5:00",
    };
    for (size_t i = 0; i < COUNT(texts); i++) {
        double seconds = 0;
        if (cvr_parse_duration(texts[i], &seconds))
            fail_msg("'%s' was read as %g seconds", texts[i], seconds);
    }
}

static void times_are_written_for_people(void **state)
{
    (void)state;
    assert_string_equal(cvr_clock_time(59.9).text, "0:00:59");
    assert_string_equal(cvr_clock_time(90061).text, "25:01:01");
    assert_string_equal(cvr_rough_time(0.2).text, "1 s");
    assert_string_equal(cvr_rough_time(720).text, "12 min");
    assert_string_equal(cvr_rough_time(12600).text, "3.5 h");
    assert_string_equal(cvr_rough_time(864000).text, "10 days");
    assert_string_equal(cvr_rough_time(1e300).text, "years");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(times_are_read_with_a_unit_or_as_slurm_writes_them),
        cmocka_unit_test(anything_else_is_refused),
        cmocka_unit_test(times_are_written_for_people),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
