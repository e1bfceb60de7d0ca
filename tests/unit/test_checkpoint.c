#include <zlib.h>

#include "output/files/checkpoint.h"
#include "support/writers.h"

#define PATH "out/" CHECKPOINT_FILE

enum { FINGERPRINT = 42 };

typedef struct {
  double values[3];
  int indices[2];
  long step;
  size_t count;
  bool damped;
} State;

static void state_archive(State *state, Archive *archive) {
  archive_doubles(archive, state->values, 3);
  archive_ints(archive, state->indices, 2);
  archive_long(archive, &state->step);
  archive_count(archive, &state->count, 9);
  archive_bool(archive, &state->damped);
}

static void save(size_t count) {
  Error error;
  Archive archive = ARCHIVE_EMPTY;
  state_archive(&(State){{1, -1e-310, 1 / 3.0}, {-7, 8}, -5, count, true}, &archive);
  ASSERT_OK(checkpoint_save(results, CHECKPOINT_FILE, FINGERPRINT, &archive, &error));
  archive_free(&archive);
}

static bool load(State *state, uint64_t fingerprint, Error *error) {
  Archive archive = ARCHIVE_EMPTY;
  bool ok = checkpoint_load(results, CHECKPOINT_FILE, fingerprint, &archive, error);
  if (ok)
    state_archive(state, &archive);
  ok = ok && (archive_complete(&archive) || FAIL_RUN(error, "mismatch"));
  archive_free(&archive);
  return ok;
}

START_TEST(state_comes_back_from_the_documented_layout) {
  Error error;
  State state = {0};
  save(9);
  ASSERT_OK(load(&state, FINGERPRINT, &error));
  ck_assert(state.values[1] == -1e-310 && state.values[2] == 1 / 3.0 && state.indices[0] == -7);
  ck_assert(state.step == -5 && state.count == 9 && state.damped);
  size_t size;
  const unsigned char *bytes = (unsigned char *)writers_read(PATH, &size);
  ck_assert(memcmp(bytes, "WGHEATCK", 8) == 0 && bytes[8] == 2 && bytes[16] == FINGERPRINT &&
            bytes[24] == size - 32);
  ck_assert_mem_eq(bytes + 32, "\3\0\0\0\0\0\0\0\0\0\0\0\0\0\xf0\x3f", 16);
  uLong checksum = crc32(0, bytes + 16, (uInt)size - 16);
  for (int i = 0; i < 4; i++)
    ck_assert_uint_eq(bytes[12 + i], checksum >> 8 * i & 255);
}

START_TEST(every_cut_and_every_changed_byte_is_refused) {
  Error error;
  State state = {0};
  save(1);
  size_t size;
  char *bytes = writers_read(PATH, &size);
  for (size_t i = 0; i < size; i++) {
    writers_write(PATH, bytes, i);
    ASSERT_FAILS(load(&state, FINGERPRINT, &error), PATH ": the checkpoint is truncated");
    bytes[i] ^= 0x40;
    writers_write(PATH, bytes, size);
    ASSERT_FAILS(load(&state, FINGERPRINT, &error), i / 4 == 2   ? "newer version"
                                                    : i / 8 == 3 ? " is "
                                                                 : "damaged");
    ck_assert_int_eq(error.kind, ERROR_INPUT);
    bytes[i] ^= 0x40;
  }
  ck_assert(state.values[0] == 0);
}

START_TEST(other_problems_and_wild_counts_are_refused) {
  Error error;
  State state = {0};
  ASSERT_FAILS(load(&state, FINGERPRINT, &error), "there is no checkpoint");
  save(10);
  ASSERT_FAILS(load(&state, FINGERPRINT + 1, &error), "another problem");
  ASSERT_FAILS(load(&state, FINGERPRINT, &error), "mismatch");
  ck_assert(state.count == 0 && !state.damped);
}

START_TEST(the_header_can_be_read_before_the_problem_is_known) {
  Error error;
  Archive archive = {.version = _i};
  CheckpointHeader header;
  ASSERT_OK(checkpoint_save(results, CHECKPOINT_FILE, FINGERPRINT, &archive, &error));
  archive_free(&archive);
  if (_i < 1 || _i > 2) {
    ASSERT_FAILS(checkpoint_peek(results, CHECKPOINT_FILE, &header, &archive, &error),
                 _i ? "newer" : "damaged");
  } else {
    ASSERT_OK(checkpoint_peek(results, CHECKPOINT_FILE, &header, &archive, &error));
    ck_assert(header.version == _i && header.fingerprint == FINGERPRINT);
    ck_assert(archive.version == _i && archive_complete(&archive));
  }
  archive_free(&archive);
}

START_TEST(loading_checks_lengths) {
  Archive archive = ARCHIVE_EMPTY;
  double values[] = {1, 2, 3};
  archive_doubles(&archive, values, 2);
  archive.loading = true;
  ck_assert(!archive_complete(&archive));
  archive_doubles(&archive, values + 1, 1);
  ck_assert(archive.failed && values[1] == 2);
  archive_reset(&archive);
  archive.loading = true;
  archive_double(&archive, values);
  ck_assert(archive.failed && values[0] == 1);
  archive_free(&archive);
}

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = writers_suite_create("checkpoint", &tests);
  tcase_add_test(tests, state_comes_back_from_the_documented_layout);
  tcase_add_test(tests, every_cut_and_every_changed_byte_is_refused);
  tcase_add_test(tests, other_problems_and_wild_counts_are_refused);
  tcase_add_loop_test(tests, the_header_can_be_read_before_the_problem_is_known, 0, 4);
  tcase_add_test(tests, loading_checks_lengths);
  return suite;
}
