#define _DEFAULT_SOURCE /* NOLINT: for getmntent_r */

#include "io/results/lock.h"

#include "base/array.h"

#include <errno.h>
#include <fcntl.h>
#include <mntent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_TRIES = 100, SIGN_OF_LIFE_SECONDS = 600 };

bool cvr_lock_is_recent(time_t changed)
{
    return difftime(time(NULL), changed) < SIGN_OF_LIFE_SECONDS;
}

static long number_in(const char *variable)
{
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : 0;
}

static cvr_lock_holder this_run(void)
{
    cvr_lock_holder self = {.job = number_in("SLURM_JOB_ID"),
                            .restarts = number_in("SLURM_RESTART_COUNT")};
    (void)gethostname(self.host, sizeof self.host - 1);
    return self;
}

/* The file holds "JOB RESTARTS HOST". One that holds anything else names nobody. */
static cvr_lock_holder holder_of(int lock)
{
    cvr_lock_holder holder = {0};
    char text[sizeof holder.host] = "";
    char *rest = text;
    if (pread(lock, text, sizeof text - 1, 0) > 0) {
        holder.job = strtol(rest, &rest, 10);
        holder.restarts = strtol(rest, &rest, 10);
        if (sscanf(rest, " %255[-.0-9A-Z_a-z]", holder.host) != 1)
            holder = (cvr_lock_holder){0};
    }
    return holder;
}

/* Lustre's and NFS's options for locks that only this node sees. */
static bool is_mounted_with_local_locks(dev_t device)
{
    static const char *const options[] = {"localflock", "nolock", "local_lock=all",
                                          "local_lock=flock"};
    FILE *mounts = setmntent("/proc/self/mounts", "re");
    if (!mounts)
        return false;
    bool found = false;
    struct mntent mount;
    struct stat facts;
    char line[8192];
    while (!found && getmntent_r(mounts, &mount, line, sizeof line))
        for (size_t i = 0; !found && i < CVR_COUNT(options); i++)
            found = hasmntopt(&mount, options[i]) && stat(mount.mnt_dir, &facts) == 0 &&
                    facts.st_dev == device;
    endmntent(mounts);
    return found;
}

static bool is_named(int file, const char *path)
{
    struct stat opened;
    struct stat named;
    return fstat(file, &opened) == 0 && stat(path, &named) == 0 && opened.st_dev == named.st_dev &&
           opened.st_ino == named.st_ino;
}

typedef enum { TAKEN, HELD, ABANDONED } outcome;

static outcome try_lock(int lock, const cvr_lock_holder *self, cvr_lock_holder *last)
{
    bool is_locked = flock(lock, LOCK_EX | LOCK_NB) == 0;
    bool is_busy = !is_locked && errno == EWOULDBLOCK;
    *last = holder_of(lock);
    if (last->job != 0 && last->job == self->job && last->restarts < self->restarts) {
        last->is_dead = true;
        return ABANDONED;
    }
    if (is_busy)
        return HELD;
    if (!last->host[0] || strcmp(last->host, self->host) == 0) {
        last->is_dead = is_locked;
        return TAKEN;
    }
    struct stat facts;
    bool may_live = fstat(lock, &facts) == 0 && cvr_lock_is_recent(facts.st_mtime) &&
                    (!is_locked || is_mounted_with_local_locks(facts.st_dev));
    return may_live ? HELD : ABANDONED;
}

int cvr_lock_take(const char *path, cvr_lock_holder *last)
{
    const cvr_lock_holder self = this_run();
    bool has_taken_over = false;
    *last = (cvr_lock_holder){0};
    for (int attempt = 0; attempt < MOST_TRIES; attempt++) {
        int lock = open(path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
        if (lock < 0)
            return -1;
        cvr_lock_holder found;
        outcome result = try_lock(lock, &self, &found);
        if (result != TAKEN || !has_taken_over)
            *last = found;
        /* The last holder may have removed this file since we opened it. */
        if (result == TAKEN && is_named(lock, path)) {
            if (ftruncate(lock, 0) == 0) /* the lock serves without a name too */
                (void)dprintf(lock, "%ld %ld %s\n", self.job, self.restarts, self.host);
            return lock;
        }
        if (result == HELD) {
            close(lock);
            break;
        }
        /* A new file has no lingering lock, and the old holder will not remove it. */
        has_taken_over |= result == ABANDONED;
        cvr_lock_release(lock, path);
    }
    errno = EWOULDBLOCK;
    return -1;
}

void cvr_lock_renew(int lock)
{
    (void)futimens(lock, NULL);
}

void cvr_lock_release(int lock, const char *path)
{
    if (is_named(lock, path))
        unlink(path);
    close(lock);
}
