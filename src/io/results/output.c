/* Claims and replaces the results file. Beside NAME lie .NAME.lock while a run holds it, and
 * .NAME.partial-PID-N while it is written. The next claim clears what a killed run left. */
#define _XOPEN_SOURCE 700 /* NOLINT: for realpath */

#include "io/results/image.h"
#include "io/results/lock.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_TRIES = 100, PROBE_SIZE = 4096 };
static const char PARTIAL[] = "partial-";

/* The static functions below give false or -1 on failure, with the cause in errno. */

static const char *name_in(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* The folder of `path`, with `name` in it. */
static bool beside(const char *path, const char *name, char result[PATH_MAX])
{
    int length = snprintf(result, PATH_MAX, "%.*s%s", (int)(name_in(path) - path), path, name);
    if (length >= PATH_MAX)
        errno = ENAMETOOLONG;
    return length < PATH_MAX;
}

static bool hidden_beside(const char *path, const char *ending, char result[PATH_MAX])
{
    char name[2 * PATH_MAX];
    snprintf(name, sizeof name, ".%s.%s", name_in(path), ending);
    return beside(path, name, result);
}

/* A rename would replace a link itself. Unlike realpath, this follows one to a file to come. */
static bool follow_links(char path[PATH_MAX])
{
    for (int links = 0; links < MOST_LINKS; links++) {
        char target[PATH_MAX] = "";
        char next[PATH_MAX];
        if (readlink(path, target, sizeof target - 1) < 0)
            return true;
        if (!beside(target[0] == '/' ? "" : path, target, next))
            return false;
        memcpy(path, next, strlen(next) + 1);
    }
    errno = ELOOP;
    return false;
}

static bool resolve(const char *given, char resolved[PATH_MAX])
{
    char path[PATH_MAX];
    char folder[PATH_MAX];
    char absolute[PATH_MAX + 1];
    if (!beside("", given, path) || !follow_links(path) || !beside(path, ".", folder) ||
        !realpath(folder, absolute))
        return false;
    if (strcmp(absolute, "/") != 0)
        memcpy(absolute + strlen(absolute), "/", sizeof "/");
    return beside(absolute, name_in(path), resolved);
}

static bool write_all(int file, const char *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write(file, bytes + done, size - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno != EINTR)
            return false;
    }
    return true;
}

/* Each writer has a name of its own, so that the file stays whole even where locks do not work. */
static int create_partial(const char *path, char partial[PATH_MAX])
{
    for (int attempt = 0; attempt < MOST_TRIES; attempt++) {
        char ending[64];
        snprintf(ending, sizeof ending, "%s%ld-%d", PARTIAL, (long)getpid(), attempt);
        if (!hidden_beside(path, ending, partial))
            return -1;
        int file = open(partial, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (file >= 0 || errno != EEXIST)
            return file;
    }
    return -1;
}

/* Without `keep`, this only finds out whether the folder takes a file. */
static bool write_and_rename(const char *path, const char *bytes, size_t size, bool keep)
{
    char partial[PATH_MAX];
    int file = create_partial(path, partial);
    if (file < 0)
        return false;
    struct stat last;
    if (stat(path, &last) == 0)
        (void)fchmod(file, last.st_mode & 0777);

    /* EINVAL is from a file system that has no fsync. */
    bool written = write_all(file, bytes, size) && (!keep || fsync(file) == 0 || errno == EINVAL);
    int cause = written ? 0 : errno;
    if (close(file) != 0 && !cause)
        cause = errno;
    if (keep && !cause && rename(partial, path) != 0)
        cause = errno;
    if (!keep || cause)
        unlink(partial);
    errno = cause;
    return !cause;
}

static DIR *open_folder_of(const char *path)
{
    char folder[PATH_MAX];
    return beside(path, ".", folder) ? opendir(folder) : NULL;
}

cvarisk_status cvr_output_replace(const cvr_output *output, const char *bytes, size_t size,
                                  cvr_error *error)
{
    if (!write_and_rename(output->path, bytes, size, true))
        return cvr_fail(error, CVARISK_FAILURE, "%s: cannot write it: %s", output->path,
                        strerror(errno));
    cvr_lock_renew(output->lock);
    /* Makes the rename outlast a power cut, on the file systems that can. */
    DIR *folder = open_folder_of(output->path);
    if (folder) {
        (void)fsync(dirfd(folder));
        closedir(folder);
    }
    return CVARISK_OK;
}

/* Unless they are known to be orphans, those that a run may still be writing stay. */
static void remove_partials(const char *path, bool are_orphans)
{
    char pattern[PATH_MAX];
    DIR *folder = hidden_beside(path, PARTIAL, pattern) ? open_folder_of(path) : NULL;
    if (!folder)
        return;
    const char *start = name_in(pattern);
    for (struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        struct stat facts;
        if (strncmp(entry->d_name, start, strlen(start)) == 0 &&
            fstatat(dirfd(folder), entry->d_name, &facts, AT_SYMLINK_NOFOLLOW) == 0 &&
            (are_orphans || !cvr_lock_is_recent(facts.st_mtime)))
            unlinkat(dirfd(folder), entry->d_name, 0);
    }
    closedir(folder);
}

static cvarisk_status refuse(const char *path, cvr_error *error)
{
    int cause = errno;
    if (cause == ENOENT)
        return cvr_fail(error, CVARISK_BAD_INPUT, "%s: cannot write it: its folder does not exist",
                        path);
    bool is_fault = cause == ENOSPC || cause == EDQUOT || cause == EFBIG || cause == EIO;
    return cvr_fail(error, is_fault ? CVARISK_FAILURE : CVARISK_BAD_INPUT,
                    "%s: cannot write it: %s", path, strerror(cause));
}

static cvarisk_status claim(const char *given, cvr_output *output, cvr_error *error)
{
    static const char probe[PROBE_SIZE];
    struct stat facts;
    if (!resolve(given, output->path) || !hidden_beside(output->path, "lock", output->lock_path))
        return refuse(given, error);
    if (stat(output->path, &facts) == 0 && !S_ISREG(facts.st_mode))
        return cvr_fail(error, CVARISK_BAD_INPUT, "%s: cannot write it: it is %s", given,
                        S_ISDIR(facts.st_mode) ? "a folder" : "not a regular file");

    cvr_lock_holder last;
    output->lock = cvr_lock_take(output->lock_path, &last);
    if (output->lock < 0 && errno == EWOULDBLOCK)
        return cvr_fail(error, CVARISK_BAD_INPUT,
                        "%s: another run is writing it%s%s; if that run is dead, remove %s", given,
                        last.host[0] ? ", on " : "", last.host, output->lock_path);
    if (output->lock < 0)
        return refuse(given, error);
    remove_partials(output->path, last.is_dead);
    output->exists = stat(output->path, &facts) == 0;
    if ((output->exists && access(output->path, W_OK) != 0) ||
        !write_and_rename(output->path, probe, sizeof probe, false))
        return refuse(given, error);
    return CVARISK_OK;
}

cvarisk_status cvr_output_claim(const char *path, cvr_output *output, cvr_error *error)
{
    *output = (cvr_output){.path = malloc(PATH_MAX), .lock_path = malloc(PATH_MAX), .lock = -1};
    cvarisk_status status =
        output->path && output->lock_path ? claim(path, output, error) : cvr_out_of_memory(error);
    if (status != CVARISK_OK)
        cvr_output_release(output);
    return status;
}

void cvr_output_release(cvr_output *output)
{
    if (output->lock_path && output->lock >= 0)
        cvr_lock_release(output->lock, output->lock_path);
    free(output->lock_path);
    free(output->path);
    *output = (cvr_output){0};
}
