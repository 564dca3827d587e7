/* cmocka, with the headers that it needs first and a comparison of doubles. */
#ifndef CVR_TESTS_TESTING_H
#define CVR_TESTS_TESTING_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define assert_near(got, wanted, margin) check_near(got, wanted, margin, #got, __FILE__, __LINE__)

static inline void check_near(double got, double wanted, double margin, const char *expression,
                              const char *file, int line)
{
    if (fabs(got - wanted) <= margin)
        return;
    print_error("%s is %.17g, not within %.3g of %.17g\n", expression, got, margin, wanted);
    _fail(file, line);
}

#endif
