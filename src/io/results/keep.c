/* Moves an old results file out of a new run's way. */
#include "io/results.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_COPIES = 1000 };

cvarisk_status cvr_output_keep(const cvr_output *output, cvr_arena *arena, const char **kept,
                               cvr_error *error)
{
    const char *path = output->path;
    const char *dot = strrchr(path, '.');
    const char *ending = dot && dot > strrchr(path, '/') + 1 ? dot : path + strlen(path);
    const int stem = (int)(ending - path);
    const size_t size = strlen(path) + sizeof ".before-" CVR_VERSION "-1000";
    char *name = CVR_NEW(arena, char, size);
    if (!name)
        return cvr_out_of_memory(error);

    struct stat taken;
    (void)snprintf(name, size, "%.*s.before-%s%s", stem, path, CVR_VERSION, ending);
    for (int copy = 2; lstat(name, &taken) == 0; copy++) {
        if (copy > MOST_COPIES)
            return cvr_fail(error, CVARISK_BAD_INPUT, "%s: cannot keep it: %s exists", path, name);
        (void)snprintf(name, size, "%.*s.before-%s-%d%s", stem, path, CVR_VERSION, copy, ending);
    }
    if (rename(path, name) != 0)
        return cvr_fail(error, CVARISK_BAD_INPUT, "%s: cannot keep it as %s: %s", path, name,
                        strerror(errno));
    *kept = name;
    return CVARISK_OK;
}
