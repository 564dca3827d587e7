#include "io/input/date.h"
#include "testing.h"

#include <time.h>

static void assert_day(const char *text, cvr_date_order order, long wanted)
{
    cvr_date date = cvr_date_parse(text, order);
    if (date.status != CVR_DATE_OK || date.day != wanted)
        fail_msg("'%s' gave day %ld for %ld, with status %d", text, date.day, wanted, date.status);
}

static void agrees_with_the_c_library_on_every_day(void **state)
{
    (void)state;
    enum { DAYS_TO_2107 = 50000, SECONDS_IN_A_DAY = 86400 };
    for (long day = 0; day < DAYS_TO_2107; day++) {
        time_t moment = day * SECONDS_IN_A_DAY;
        struct tm calendar;
        assert_non_null(gmtime_r(&moment, &calendar));
        char text[64];
#define ASSERT_READS(format, order)                                                                \
    assert_true(strftime(text, sizeof text, format, &calendar) > 0);                               \
    assert_day(text, order, day)
        ASSERT_READS("%Y-%m-%d", CVR_ORDER_UNKNOWN);
        ASSERT_READS("%Y/%m/%d %H:%M:%S", CVR_ORDER_UNKNOWN);
        ASSERT_READS("%Y%m%d", CVR_ORDER_UNKNOWN);
        ASSERT_READS("%d.%m.%Y", CVR_ORDER_UNKNOWN);
        ASSERT_READS("%d-%b-%Y", CVR_ORDER_UNKNOWN);
        ASSERT_READS("%B %d, %Y", CVR_ORDER_UNKNOWN);
        ASSERT_READS("%d/%m/%Y", CVR_ORDER_DAY_FIRST);
        ASSERT_READS("%m/%d/%Y", CVR_ORDER_MONTH_FIRST);
    }
}

static void a_date_with_one_meaning_proves_its_order(void **state)
{
    (void)state;
    enum { APRIL_25_2028 = 21299 };
    assert_day("25/04/2028", CVR_ORDER_UNKNOWN, APRIL_25_2028);
    assert_day("4/25/2028", CVR_ORDER_UNKNOWN, APRIL_25_2028);
    assert_day("25-Apr-28", CVR_ORDER_UNKNOWN, APRIL_25_2028);
    assert_day("04/04/2028", CVR_ORDER_UNKNOWN, APRIL_25_2028 - 21);
    assert_int_equal(cvr_date_parse("25/04/2028", CVR_ORDER_UNKNOWN).order, CVR_ORDER_DAY_FIRST);
    assert_int_equal(cvr_date_parse("4/25/2028", CVR_ORDER_UNKNOWN).order, CVR_ORDER_MONTH_FIRST);
    assert_int_equal(cvr_date_parse("04/04/2028", CVR_ORDER_UNKNOWN).order, CVR_ORDER_UNKNOWN);
}

static void the_rest_are_told_apart(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        cvr_date_status status;
    } texts[] = {
        {"03/04/2028", CVR_DATE_AMBIGUOUS},
        {"03-04-2028", CVR_DATE_AMBIGUOUS},
        {"25/04/28", CVR_DATE_SHORT_YEAR},
        {"2027-02-29", CVR_DATE_IMPOSSIBLE},
        {"2100-02-29", CVR_DATE_IMPOSSIBLE},
        {"13/13/2028", CVR_DATE_IMPOSSIBLE},
        {"1.5", CVR_DATE_NONE},
        {"18m", CVR_DATE_NONE},
        {"Apr 2028", CVR_DATE_NONE},
        {"2028-04-03 or so", CVR_DATE_NONE},
    };
    for (size_t i = 0; i < COUNT(texts); i++)
        assert_int_equal(cvr_date_parse(texts[i].text, CVR_ORDER_UNKNOWN).status, texts[i].status);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_the_c_library_on_every_day),
        cmocka_unit_test(a_date_with_one_meaning_proves_its_order),
        cmocka_unit_test(the_rest_are_told_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
