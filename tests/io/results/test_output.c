#define _DEFAULT_SOURCE /* NOLINT: for syscall */

#include "example.h"

#include <errno.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>

static void assert_claim_fails(const char *path, cvarisk_status status, const char *words)
{
    cvr_output output;
    cvr_error error;
    assert_int_equal(cvr_output_claim(path, &output, &error), status);
    assert_mentions(error, words);
    cvr_output_release(&output);
}

static cvr_output claim(const char *path)
{
    cvr_output output;
    cvr_error error;
    if (cvr_output_claim(path, &output, &error))
        fail_msg("%s", error.message);
    return output;
}

static void a_claim_leaves_nothing_behind(void **unused)
{
    (void)unused;
    cvr_output output = claim(PATH);
    assert_false(output.exists);
    cvr_output_release(&output);
    cvr_output_release(&output);
    assert_int_equal(list_files(false), 0);

    write_example(PATH);
    assert_int_equal(list_files(false), 1);
    output = claim(PATH);
    assert_true(output.exists);
    cvr_output_release(&output);
}

static void one_file_has_one_claim_by_any_name(void **unused)
{
    (void)unused;
    assert_int_equal(symlink(PATH, "link.h5"), 0);
    cvr_output first = claim(PATH);
    assert_claim_fails(PATH, CVARISK_BAD_INPUT, "another run is writing it");
    assert_claim_fails("./" PATH, CVARISK_BAD_INPUT, "another run is writing it");
    assert_claim_fails("link.h5", CVARISK_BAD_INPUT, "another run is writing it");
    write_example("other.h5");
    cvr_output_release(&first);
    write_example(PATH);
}

static void a_killed_run_blocks_nobody_and_its_litter_is_cleared(void **unused)
{
    (void)unused;
    pid_t child = fork();
    if (child == 0) {
        claim(PATH);
        save_bytes("." PATH ".partial-1-0", "half", 4);
        raise(SIGKILL);
    }
    assert_int_equal(waitpid(child, NULL, 0), child);
    assert_int_equal(list_files(false), 2);
    write_example(PATH);
    assert_int_equal(list_files(false), 1);
}

static void a_destination_that_cannot_be_a_file_is_refused(void **unused)
{
    (void)unused;
    char long_name[5000] = "";
    memset(long_name, 'x', sizeof long_name - 1);
    assert_int_equal(mkfifo("pipe", 0600), 0);
    assert_int_equal(symlink("loop", "loop"), 0);
    assert_claim_fails("nowhere/" PATH, CVARISK_BAD_INPUT, "its folder does not exist");
    assert_claim_fails(".", CVARISK_BAD_INPUT, "it is a folder");
    assert_claim_fails("", CVARISK_BAD_INPUT, "it is a folder");
    assert_claim_fails("pipe", CVARISK_BAD_INPUT, "not a regular file");
    assert_claim_fails("loop", CVARISK_BAD_INPUT, strerror(ELOOP));
    assert_claim_fails(long_name, CVARISK_BAD_INPUT, "xxx");
    assert_claim_fails(long_name + 4700, CVARISK_BAD_INPUT, strerror(ENAMETOOLONG));
    assert_int_equal(list_files(false), 2);
}

static void a_read_only_folder_is_refused(void **unused)
{
    (void)unused;
    enum { NOBODY = 65534 };
    cvr_output output;
    cvr_error error;
    uid_t user = geteuid();
    assert_int_equal(chmod(".", 0555), 0);
    assert_int_equal(seteuid(user == 0 ? NOBODY : user), 0); /* root may write anywhere */
    cvarisk_status status = cvr_output_claim(PATH, &output, &error);
    assert_int_equal(seteuid(user), 0);
    assert_int_equal(status, CVARISK_BAD_INPUT);
    assert_mentions(error, strerror(EACCES));
}

/* A limit on file size makes a write fail part of the way, as a full disk does. */
static void limit_file_size(rlim_t bytes)
{
    struct rlimit limit;
    signal(SIGXFSZ, SIG_IGN);
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &limit), 0);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &limit), 0);
}

static void a_full_disk_leaves_the_last_file(void **unused)
{
    (void)unused;
    static small_file last;
    write_example(PATH);
    load_bytes(PATH, &last);
    example next;
    make_example(&next);
    next.record.status = CVR_RUN_CONVERGED;

    cvr_error error;
    cvr_output output = claim(PATH);
    limit_file_size(100);
    cvarisk_status written = cvr_results_write(&output, &next.record, &error);
    cvr_output_release(&output);
    cvarisk_status claimed = cvr_output_claim(PATH, &output, &(cvr_error){0});
    limit_file_size(RLIM_INFINITY);

    assert_int_equal(written, CVARISK_FAILURE);
    assert_mentions(error, strerror(EFBIG));
    assert_int_equal(claimed, CVARISK_FAILURE);
    assert_holds(PATH, &last);
    assert_int_equal(list_files(false), 1);
}

static void a_link_and_the_permissions_are_kept(void **unused)
{
    (void)unused;
    struct stat facts;
    assert_int_equal(symlink(PATH, "link.h5"), 0);
    write_example("link.h5");
    assert_int_equal(chmod(PATH, 0640), 0);
    write_example("link.h5");
    assert_true(lstat("link.h5", &facts) == 0 && S_ISLNK(facts.st_mode));
    assert_true(lstat(PATH, &facts) == 0 && (facts.st_mode & 0777) == 0640);
}

static bool locks_are_missing;

/* Takes the place of libc's, to play a file system that has no locks. */
int flock(int file, int operation) /* NOLINT: libc's parameter names are reserved */
{
    errno = ENOLCK;
    return locks_are_missing ? -1 : (int)syscall(SYS_flock, file, operation);
}

static void a_file_system_without_locks_works(void **unused)
{
    (void)unused;
    cvr_error error;
    locks_are_missing = true;
    cvr_output first = claim(PATH);
    write_example(PATH);
    cvr_output_release(&first);
    locks_are_missing = false;
    assert_int_equal(try_reading(PATH, &error), CVARISK_OK);
    assert_int_equal(list_files(false), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        in_new_folder(a_claim_leaves_nothing_behind),
        in_new_folder(one_file_has_one_claim_by_any_name),
        in_new_folder(a_killed_run_blocks_nobody_and_its_litter_is_cleared),
        in_new_folder(a_destination_that_cannot_be_a_file_is_refused),
        in_new_folder(a_read_only_folder_is_refused),
        in_new_folder(a_full_disk_leaves_the_last_file),
        in_new_folder(a_link_and_the_permissions_are_kept),
        in_new_folder(a_file_system_without_locks_works),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
