#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

cvarisk_status cvr_fail(cvr_error *error, cvarisk_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return status;
}

cvarisk_status cvr_out_of_memory(cvr_error *error)
{
    return cvr_fail(error, CVARISK_FAILURE, "out of memory");
}
