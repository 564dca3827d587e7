/* A static program on another machine finds none of the C library's converters. */
#include "reading.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <unistd.h>

iconv_t iconv_open(const char *to, const char *from) /* NOLINT: libc's names are reserved */
{
    (void)to;
    (void)from;
    errno = EINVAL;
    return (iconv_t)-1; /* NOLINT: the interface's own sign of failure */
}

static cvarisk_status read_with_comment(const char *comment, cvr_error *error)
{
    char path[] = "/tmp/cvarisk-case-XXXXXX";
    int file = mkstemp(path);
    assert_true(dprintf(file, "# %s\n%s", comment, SMALL_CASE) > 0);
    assert_int_equal(close(file), 0);
    cvr_input input;
    cvarisk_status status = cvr_input_read(path, NULL, 0, &input, error);
    cvr_input_free(&input);
    assert_int_equal(unlink(path), 0);
    return status;
}

static void only_other_encodings_than_utf8_need_a_converter(void **state)
{
    (void)state;
    cvr_error error;
    assert_int_equal(read_with_comment("Zurich", &error), CVARISK_OK);
    assert_int_equal(read_with_comment("Z\xC3\xBCrich", &error), CVARISK_OK);
    assert_int_equal(read_with_comment("Z\xFCrich", &error), CVARISK_BAD_INPUT);
    assert_non_null(strstr(error.message, "save the file as UTF-8"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_other_encodings_than_utf8_need_a_converter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
