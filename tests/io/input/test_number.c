#include "io/input/number.h"
#include "testing.h"

static const cvr_number_style UNKNOWN = {0};
static const cvr_number_style ENGLISH = {.decimal_mark = '.', .thousands_mark = ','};
static const cvr_number_style GERMAN = {.decimal_mark = ',', .thousands_mark = '.'};

static void assert_reads(const char *text, cvr_number_style style, double wanted)
{
    cvr_number number = cvr_number_parse(text, style);
    if (number.status != CVR_NUMBER_OK || number.value != wanted)
        fail_msg("'%s' gave %.17g, with status %d", text, number.value, number.status);
}

static void most_numbers_mean_the_same_in_any_style(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        double value;
    } numbers[] = {
        {"0.55", 0.55},      {"0,55", 0.55},
        {"0.125", 0.125},    {"0,125", 0.125},
        {".5", 0.5},         {"5.", 5},
        {"+5", 5},           {"1234.567", 1234.567},
        {"1,234.5", 1234.5}, {"1.234,5", 1234.5},
        {"1 234,5", 1234.5}, {"1'234.5", 1234.5},
        {"1_000", 1000},     {"1,234,567", 1234567},
        {"1.000.000", 1e6},  {"(1,200.00)", -1200},
        {"1.234e3", 1234},   {"-5.0E-4", -5.0e-4},
        {"1e15", 1e15},      {"1e-12", 1e-12},
        {"2.5%", 0.025},     {"97,5 %", 0.975},
        {"120bp", 0.012},    {"7 BPS", 0.0007},
        {"1.1%", 0.011},     {"10d", 10.0 / 365},
        {"2w", 14.0 / 365},  {"18M", 1.5},
        {"1.5 years", 1.5},  {"1,234.567", 1234.567},
    };
    for (size_t i = 0; i < COUNT(numbers); i++) {
        assert_reads(numbers[i].text, UNKNOWN, numbers[i].value);
        assert_reads(numbers[i].text, ENGLISH, numbers[i].value);
        assert_reads(numbers[i].text, GERMAN, numbers[i].value);
    }
}

static void one_mark_before_three_digits_needs_a_style(void **state)
{
    (void)state;
    assert_int_equal(cvr_number_parse("1,234", UNKNOWN).status, CVR_NUMBER_AMBIGUOUS);
    assert_int_equal(cvr_number_parse("-50.000", UNKNOWN).status, CVR_NUMBER_AMBIGUOUS);
    assert_reads("1,234", ENGLISH, 1234);
    assert_reads("1.234", ENGLISH, 1.234);
    assert_reads("1,234", GERMAN, 1.234);
    assert_reads("1.234", GERMAN, 1234);
}

static void a_unit_of_its_own_overrides_the_columns(void **state)
{
    (void)state;
    const cvr_number_style basis_points = {.unit = CVR_UNIT_BASIS_POINTS};
    assert_reads("120", basis_points, 0.012);
    assert_reads("1.2%", basis_points, 0.012);
}

static void anything_else_is_malformed(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "",     "-",    ".",       "%",        "nan",   "inf",   ".inf",
        "0x10", "1e",   "1e999",   "1e-999",   "1 2",   "1,2,3", "1..2",
        "--1",  "-1-",  "12,34.5", "1.5.2028", "5k",    "$$5",   "1,234 567,000",
        "(5",   "(-5)", "5%-",     "about 5",  "1e5.5", "5y6m"};
    for (size_t i = 0; i < COUNT(texts); i++)
        if (cvr_number_parse(texts[i], ENGLISH).status != CVR_NUMBER_MALFORMED)
            fail_msg("'%s' was read", texts[i]);
}

static void zero_has_no_sign(void **state)
{
    (void)state;
    assert_false(signbit(cvr_number_parse("-0.0", ENGLISH).value));
}

static void written_numbers_are_short_and_exact(void **state)
{
    (void)state;
    assert_string_equal(cvr_number_text(0.975).text, "0.975");
    assert_string_equal(cvr_number_text(0.1 + 0.2).text, "0.30000000000000004");
    assert_string_equal(cvr_time_text(10.0 / 365).text, "10d");
    assert_string_equal(cvr_time_text(1.5).text, "18m");
    assert_string_equal(cvr_time_text(0.33).text, "0.33");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(most_numbers_mean_the_same_in_any_style),
        cmocka_unit_test(one_mark_before_three_digits_needs_a_style),
        cmocka_unit_test(a_unit_of_its_own_overrides_the_columns),
        cmocka_unit_test(anything_else_is_malformed),
        cmocka_unit_test(zero_has_no_sign),
        cmocka_unit_test(written_numbers_are_short_and_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
