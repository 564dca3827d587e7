#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

cvarisk_status cvr_fail(cvr_error *error, cvarisk_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return status;
}

void cvr_add_line(cvr_error *error, const char *format, ...)
{
    size_t length = strlen(error->message);
    if (length > 0 && length + 1 < sizeof error->message)
        error->message[length++] = '\n';
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message + length, sizeof error->message - length, format, arguments);
    va_end(arguments);
}

cvarisk_status cvr_out_of_memory(cvr_error *error)
{
    return cvr_fail(error, CVARISK_FAILURE, "out of memory");
}
