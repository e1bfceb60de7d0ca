#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "output/files/summary.h"
#include "support/writers.h"

static int lock_error, sync_error;

/* These stand in for the C library's, to play a file system that lacks the calls. */
int flock(int fd, int operation) {
  return lock_error ? (errno = lock_error, -1) : (int)syscall(SYS_flock, fd, operation);
}

int fsync(int fd) {
  return sync_error ? (errno = sync_error, -1) : (int)syscall(SYS_fsync, fd);
}

static void reopen(void) {
  Error error;
  folder_close(results);
  ASSERT_OK(results = folder_open("out", &error));
}

START_TEST(parents_are_created_and_a_file_is_no_folder) {
  Error error;
  Folder *deep = folder_open("a/b//c/", &error);
  ASSERT_OK(deep && folder_write(deep, "x", "1", 1, &error));
  ck_assert_str_eq(writers_read("a/b/c/x", NULL), "1");
  folder_close(deep);
  ASSERT_FAILS(folder_open("a/b/c/x", &error), "cannot use a/b/c/x as the result folder");
  ASSERT_FAILS(folder_open("a/b/c/x/y", &error), "cannot create the folder a/b/c/x/y");
  ASSERT_FAILS(folder_open("", &error), "empty");
}

START_TEST(the_lock_holds_until_its_process_is_killed) {
  Error error;
  int ready[2];
  ck_assert_int_eq(pipe(ready), 0);
  pid_t child = fork();
  ck_assert_int_ge(child, 0);
  if (child == 0) {
    if (folder_open("shared", &error) && write(ready[1], "", 1) == 1)
      sleep(60);
    _exit(1);
  }
  close(ready[1]);
  ck_assert_int_eq(read(ready[0], &(char){0}, 1), 1);
  ASSERT_FAILS(folder_open("shared", &error), "another run is writing to shared");
  kill(child, SIGKILL);
  waitpid(child, NULL, 0);
  Folder *folder = folder_open("shared", &error);
  ASSERT_OK(folder);
  folder_close(folder);
}

static const int UNSUPPORTED[] = {524, ENOSYS, ENOTSUP, EINVAL, ENOLCK, EPERM, EIO};

START_TEST(a_file_system_without_locks_is_used) {
  Error error;
  lock_error = UNSUPPORTED[_i];
  reopen();
  ASSERT_OK(folder_write(results, "x", "1", 1, &error));
  ck_assert_str_eq(writers_read("out/x", NULL), "1");
}

START_TEST(a_sync_may_be_unsupported_but_must_not_fail) {
  Error error;
  struct iovec part = {"1", 1};
  sync_error = 524;
  ASSERT_OK(folder_write_parts(results, "x", &part, 1, true, &error));
  sync_error = EIO;
  ASSERT_FAILS(folder_write_parts(results, "x", &part, 1, true, &error), "cannot write out/x");
}

START_TEST(a_rerun_removes_only_its_own_files) {
  Error error;
  const char *ours[] = {SUMMARY_FILE, "solution_000000.vtu"};
  const char *theirs[] = {"out/notes.txt", "out/mine.vtu", "out/probes.csv", "out/solution_000001.vtu",
                          "outside"};
  for (int i = 0; i < COUNT(ours); i++)
    ASSERT_OK(folder_write(results, ours[i], "ours", 4, &error));
  for (int i = 0; i < COUNT(theirs); i++)
    writers_write(theirs[i], "theirs", 6);
  writers_write("out/.wgheat-partial.0", "half", 4);
  const char *manifest = writers_read("out/.wgheat-files", NULL);
  manifest = pool_format(&test_pool, "%s../outside\n..\n\nnotes.txt", manifest);
  writers_write("out/.wgheat-files", manifest, strlen(manifest));
  reopen();
  ASSERT_OK(folder_resume(results, &error));
  ck_assert(!folder_has(results, ours[0]) && folder_has(results, ours[1]));
  ck_assert(!folder_has(results, ".wgheat-partial.0"));
  ASSERT_OK(folder_clear(results, &error) && folder_remove(results, "mine.vtu", &error));
  ck_assert(!folder_has(results, ours[1]));
  ASSERT_FAILS(folder_write(results, "probes.csv", "ours", 4, &error), "out/probes.csv is in the way");
  ASSERT_FAILS(folder_write(results, "../outside", "ours", 4, &error), "no slash");
  for (int i = 0; i < COUNT(theirs); i++)
    ck_assert_str_eq(writers_read(theirs[i], NULL), "theirs");
}

START_TEST(a_failed_write_keeps_the_earlier_file) {
  Error error;
  static const char large[1 << 17];
  ASSERT_OK(folder_write(results, "file", "earlier", 7, &error));
  writers_limit_files(sizeof large / 2);
  bool written = folder_write(results, "file", large, sizeof large, &error);
  writers_limit_files(0);
  ASSERT_FAILS(written, "cannot write out/file: File too large; free some space");
  ck_assert_str_eq(writers_read("out/file", NULL), "earlier");
  ck_assert(!folder_has(results, ".wgheat-partial.0"));
}

START_TEST(the_summary_has_null_for_what_is_not_finite) {
  Error error;
  json_t *summary =
      json_pack("{s[ooo]}", "a\"", summary_number(0.5), summary_number(NAN), summary_number(INFINITY));
  ASSERT_OK(summary_write(results, summary, &error));
  json_decref(summary);
  ck_assert_str_eq(writers_read("out/summary.json", NULL),
                   "{\n  \"a\\\"\": [\n    0.5,\n    null,\n    null\n  ]\n}\n");
  ASSERT_FAILS(summary_write(results, NULL, &error), "out of memory");
}

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = writers_suite_create("folder", &tests);
  tcase_add_test(tests, parents_are_created_and_a_file_is_no_folder);
  tcase_add_test(tests, the_lock_holds_until_its_process_is_killed);
  tcase_add_loop_test(tests, a_file_system_without_locks_is_used, 0, COUNT(UNSUPPORTED));
  tcase_add_test(tests, a_sync_may_be_unsupported_but_must_not_fail);
  tcase_add_test(tests, a_rerun_removes_only_its_own_files);
  tcase_add_test(tests, a_failed_write_keeps_the_earlier_file);
  tcase_add_test(tests, the_summary_has_null_for_what_is_not_finite);
  return suite;
}
