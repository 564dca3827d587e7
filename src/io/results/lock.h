/* A lock file that names its holder, since flock alone fails on cluster file systems in two ways.
 * Where locks do not reach other nodes, a holder elsewhere counts as alive while it keeps saving.
 * Where a crashed node's lock lingers, a requeued Slurm job takes over from its earlier self. */
#ifndef CVR_IO_RESULTS_LOCK_H
#define CVR_IO_RESULTS_LOCK_H

#include <stdbool.h>
#include <time.h>

typedef struct {
    char host[256]; /* empty if unknown */
    long job;       /* Slurm's, or 0 */
    long restarts;
    bool is_dead; /* for certain */
} cvr_lock_holder;

/* Returns a descriptor, or -1 with the cause in errno: EWOULDBLOCK if another run has the lock.
 * Either way, `last` is whoever held it before. */
int cvr_lock_take(const char *path, cvr_lock_holder *last);

void cvr_lock_renew(int lock);
void cvr_lock_release(int lock, const char *path);

/* Whether a file changed at that time is a sign of life. */
bool cvr_lock_is_recent(time_t changed);

#endif
