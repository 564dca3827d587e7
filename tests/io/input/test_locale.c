/* A program that calls the library may have set any locale. */
#include "reading.h"

#include <locale.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>

extern char **environ;

static void run(char *const *words)
{
    pid_t child = 0;
    int status = 0;
    assert_int_equal(posix_spawnp(&child, words[0], NULL, NULL, words, environ), 0);
    assert_int_equal(waitpid(child, &status, 0), child);
}

static void use_decimal_commas(void)
{
    char folder[] = "/tmp/cvarisk-locale-XXXXXX";
    assert_non_null(mkdtemp(folder));
    char compiled[64];
    snprintf(compiled, sizeof compiled, "%s/comma", folder);
    run((char *[]){"localedef", "--quiet", "--force", "--charmap=tests/data/locale/charmap",
                   "--inputfile=tests/data/locale/comma", compiled, NULL});
    assert_int_equal(setenv("LOCPATH", folder, 1), 0);
    const char *chosen = setlocale(LC_NUMERIC, "comma");
    assert_int_equal(unsetenv("LOCPATH"), 0);
    run((char *[]){"rm", "-r", folder, NULL});
    assert_non_null(chosen);
}

static void a_decimal_comma_changes_nothing_and_is_left_in_force(void **state)
{
    (void)state;
    uint64_t plain = digest_of((variation){0});
    use_decimal_commas();
    cvr_input input = accepted((variation){"[1000]", "[0.5, 2.25]"});
    assert_int_equal(input.book_digest, plain);
    assert_string_equal(input.settings[2].value, "[0.5, 2.25]");
    cvr_input_free(&input);
    assert_string_equal(localeconv()->decimal_point, ",");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_decimal_comma_changes_nothing_and_is_left_in_force),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
