/* Cluster file systems, played by standing in for libc's flock, host name and table of mounts. */
#define _DEFAULT_SOURCE /* NOLINT: for syscall */

#include "example.h"

#include <errno.h>
#include <fcntl.h>
#include <mntent.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>

#define LOCK "." PATH ".lock"
#define PARTIAL "." PATH ".partial-1-0"

typedef enum { GLOBAL_LOCKS, LOCAL_LOCKS, LOCAL_LOCKS_UNDECLARED, NO_LOCKS } file_system;

static file_system mounted;
static const char *node = "one";

int flock(int file, int operation) /* NOLINT: libc's parameter names are reserved */
{
    errno = ENOSYS;
    if (mounted == NO_LOCKS)
        return -1;
    return mounted == GLOBAL_LOCKS ? (int)syscall(SYS_flock, file, operation) : 0;
}

int gethostname(char *name, size_t size) /* NOLINT */
{
    return snprintf(name, size, "%s", node) < 0;
}

FILE *setmntent(const char *path, const char *mode) /* NOLINT */
{
    static char local[] = "mds:/fs . lustre rw,localflock 0 0\n";
    static char global[] = "mds:/fs . lustre rw,flock 0 0\nnas:/x /proc nfs rw,nolock 0 0\n";
    char *table = mounted == LOCAL_LOCKS ? local : global;
    (void)path;
    (void)mode;
    return fmemopen(table, strlen(table), "r");
}

static cvarisk_status claim_on(const char *host, const char *job, const char *restarts,
                               cvr_output *output, cvr_error *error)
{
    node = host;
    assert_int_equal(setenv("SLURM_JOB_ID", job, 1), 0);
    assert_int_equal(setenv("SLURM_RESTART_COUNT", restarts, 1), 0);
    return cvr_output_claim(PATH, output, error);
}

/* Job 7, caught in the middle of a save. */
static cvr_output first_run(file_system kind)
{
    cvr_output output;
    mounted = kind;
    assert_int_equal(claim_on("one", "7", "0", &output, &(cvr_error){0}), CVARISK_OK);
    save_bytes(PARTIAL, "half", 4);
    return output;
}

static void assert_second_run(const char *job, const char *restarts, cvarisk_status status)
{
    cvr_output output;
    cvr_error error;
    assert_int_equal(claim_on("two", job, restarts, &output, &error), status);
    if (status != CVARISK_OK) {
        assert_mentions(error, "another run is writing it, on one");
        assert_mentions(error, LOCK);
    }
    cvr_output_release(&output);
}

static void age_by_an_hour(const char *path)
{
    const struct timespec then[2] = {{.tv_sec = time(NULL) - 3600}, {.tv_sec = time(NULL) - 3600}};
    assert_int_equal(utimensat(AT_FDCWD, path, then, 0), 0);
}

static void without_shared_locks_a_run_holds_its_file_while_it_keeps_saving(void **unused)
{
    (void)unused;
    const file_system kinds[] = {LOCAL_LOCKS, NO_LOCKS};
    for (size_t i = 0; i < COUNT(kinds); i++) {
        cvr_output first = first_run(kinds[i]);
        assert_second_run("8", "0", CVARISK_BAD_INPUT);
        assert_int_equal(access(PARTIAL, F_OK), 0);

        example saved;
        make_example(&saved);
        age_by_an_hour(LOCK);
        assert_int_equal(cvr_results_write(&first, &saved.record, &(cvr_error){0}), CVARISK_OK);
        assert_second_run("8", "0", CVARISK_BAD_INPUT);

        age_by_an_hour(LOCK);
        age_by_an_hour(PARTIAL);
        assert_second_run("8", "0", CVARISK_OK);
        assert_int_equal(list_files(false), 1);
        cvr_output_release(&first);
    }
}

static void another_nodes_save_is_left_alone_even_if_its_lock_cannot_be_seen(void **unused)
{
    (void)unused;
    cvr_output first = first_run(LOCAL_LOCKS_UNDECLARED);
    assert_second_run("8", "0", CVARISK_OK);
    assert_int_equal(access(PARTIAL, F_OK), 0);
    cvr_output_release(&first);
}

static void a_lock_that_died_with_its_run_on_another_node_blocks_nobody(void **unused)
{
    (void)unused;
    mounted = GLOBAL_LOCKS;
    save_bytes(LOCK, "7 0 one\n", 8);
    assert_second_run("8", "0", CVARISK_OK);
    assert_int_equal(list_files(false), 0);
}

static void only_its_own_job_requeued_takes_over_a_lingering_lock(void **unused)
{
    (void)unused;
    cvr_output crashed = first_run(GLOBAL_LOCKS);
    assert_second_run("8", "1", CVARISK_BAD_INPUT);
    assert_second_run("7", "0", CVARISK_BAD_INPUT);

    cvr_output requeued;
    assert_int_equal(claim_on("one", "7", "1", &requeued, &(cvr_error){0}), CVARISK_OK);
    assert_int_equal(access(PARTIAL, F_OK), -1);
    cvr_output_release(&crashed);
    assert_second_run("8", "0", CVARISK_BAD_INPUT);
    cvr_output_release(&requeued);
    assert_int_equal(list_files(false), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        in_new_folder(without_shared_locks_a_run_holds_its_file_while_it_keeps_saving),
        in_new_folder(another_nodes_save_is_left_alone_even_if_its_lock_cannot_be_seen),
        in_new_folder(a_lock_that_died_with_its_run_on_another_node_blocks_nobody),
        in_new_folder(only_its_own_job_requeued_takes_over_a_lingering_lock),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
