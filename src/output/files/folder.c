/* The manifest has one name a line, added just before the file takes that name. Ranks above 0 keep their own,
 * with the rank after a dot, since appends from several machines to one file can be lost. The lock is held on
 * rank 0's manifest, which is therefore emptied but never removed. */
#include "output/files/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "output/files/buffer.h"
#include "output/files/io.h"

#define MANIFEST ".wgheat-files"
#define PARTIAL ".wgheat-partial"

struct Folder {
  Pool pool;
  char *path, *manifest_name, *partial_name;
  int directory, manifest;
  bool locked;
  Buffer names;  /* the manifest's content */
  size_t synced; /* the files in this many bytes of `names` have reached the disk */
};

bool folder_fail(const Folder *folder, const char *action, const char *name, Error *error) {
  int cause = errno;
  error_set(error, ERROR_RUN, NO_ORIGIN, "cannot %s %s/%s: %s", action, folder->path, name, strerror(cause));
  if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG)
    error_append(error, "; free some space, or write fewer snapshots with [output] every");
  else if (cause == EACCES || cause == EROFS || cause == EPERM)
    error_append(error, "; choose a folder that you can write to with -o");
  return false;
}

static bool is_plain_name(const char *name) {
  return *name && *name != '.' && !strpbrk(name, "/\n") && strlen(name) <= NAME_MAX;
}

/* Copies the next line of a manifest. Lines that are no plain names are passed over. */
static bool next_name(const Buffer *names, size_t *position, char name[NAME_MAX + 1]) {
  while (*position < names->size) {
    const char *line = names->bytes + *position;
    const char *end = memchr(line, '\n', names->size - *position);
    if (!end)
      return false;
    size_t length = (size_t)(end - line);
    *position += length + 1;
    if (length > NAME_MAX)
      continue;
    memcpy(name, line, length);
    name[length] = '\0';
    if (strlen(name) == length && is_plain_name(name))
      return true;
  }
  return false;
}

static bool is_ours(const Folder *folder, const char *name) {
  char listed[NAME_MAX + 1];
  for (size_t position = 0; next_name(&folder->names, &position, listed);)
    if (strcmp(listed, name) == 0)
      return true;
  return false;
}

/* Reads a manifest's whole lines. */
static bool read_names(int file, Buffer *names) {
  size_t size;
  TRY(io_size(file, &size));
  char *bytes = buffer_room(names, size);
  if (!bytes)
    errno = ENOMEM;
  TRY(bytes && io_read(file, bytes, size));
  while (size && bytes[size - 1] != '\n')
    size--;
  names->size = size;
  return true;
}

static bool make_directories(char *path, Error *error) {
  for (char *end = path + 1;; end++) {
    char kept = *end;
    if (kept && kept != '/')
      continue;
    *end = '\0';
    int cause = mkdir(path, 0777) == 0 ? 0 : errno;
    if (cause && cause != EEXIST && access(path, F_OK) != 0)
      return FAIL_RUN(error, "cannot create the folder %s: %s; choose another with -o", path,
                      strerror(cause));
    *end = kept;
    if (!kept)
      return true;
  }
}

/* Only a lock that someone holds is a refusal. File systems without locks, as on some clusters, answer with
 * many different errors, some of them the kernel's private ones, and are used without. */
static bool take_lock(Folder *folder, Error *error) {
  folder->locked = flock(folder->manifest, LOCK_EX | LOCK_NB) == 0;
  if (folder->locked || errno != EWOULDBLOCK)
    return true;
  return FAIL_RUN(error, "another run is writing to %s; wait for it, or choose another folder with -o",
                  folder->path);
}

static bool open_parts(Folder *folder, const char *path, int rank, Error *error) {
  if (!*path)
    return FAIL_INPUT(error, NO_ORIGIN, "the result folder's name is empty; give one with -o");
  Pool *pool = &folder->pool;
  folder->path = pool_copy_text(pool, path);
  folder->manifest_name = rank ? pool_format(pool, MANIFEST ".%d", rank) : pool_copy_text(pool, MANIFEST);
  folder->partial_name = pool_format(pool, PARTIAL ".%d", rank);
  if (pool->failed)
    return FAIL_MEMORY(error);
  for (size_t length = strlen(path); length > 1 && path[length - 1] == '/'; length--)
    folder->path[length - 1] = '\0';
  TRY(make_directories(folder->path, error));
  folder->directory = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder->directory < 0)
    return FAIL_RUN(error, "cannot use %s as the result folder: %s; choose another with -o", path,
                    strerror(errno));
  folder->manifest = folder_open_file(folder, folder->manifest_name, O_RDWR | O_CREAT | O_APPEND, error);
  TRY(folder->manifest >= 0 && (rank || take_lock(folder, error)));
  if (!read_names(folder->manifest, &folder->names) ||
      ftruncate(folder->manifest, (off_t)folder->names.size) != 0)
    return folder_fail(folder, "read", folder->manifest_name, error);
  return true;
}

Folder *folder_attach(const char *path, int rank, Error *error) {
  Folder *folder = POOL_OWNER(Folder);
  if (!folder)
    return (void)FAIL_MEMORY(error), NULL;
  folder->directory = folder->manifest = -1;
  if (open_parts(folder, path, rank, error))
    return folder;
  folder_close(folder);
  return NULL;
}

Folder *folder_open(const char *path, Error *error) {
  return folder_attach(path, 0, error);
}

bool folder_rejoin(Folder *folder, Error *error) {
  close(folder->manifest);
  folder->names.size = folder->synced = 0;
  folder->manifest = folder_open_file(folder, folder->manifest_name, O_RDWR | O_CREAT | O_APPEND, error);
  return folder->manifest >= 0;
}

void folder_close(Folder *folder) {
  if (!folder)
    return;
  if (folder->locked) /* closing is not enough while a forked child has the descriptor */
    flock(folder->manifest, LOCK_UN);
  if (folder->manifest >= 0)
    close(folder->manifest);
  if (folder->directory >= 0)
    close(folder->directory);
  buffer_free(&folder->names);
  pool_free(&folder->pool);
}

const char *folder_path(const Folder *folder) {
  return folder->path;
}

bool folder_has(const Folder *folder, const char *name) {
  struct stat status;
  return fstatat(folder->directory, name, &status, AT_SYMLINK_NOFOLLOW) == 0;
}

int folder_open_file(const Folder *folder, const char *name, int flags, Error *error) {
  int file = openat(folder->directory, name, flags | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, 0666);
  if (file < 0)
    folder_fail(folder, (flags & O_ACCMODE) == O_RDONLY ? "read" : "write", name, error);
  return file;
}

bool folder_check_name(const Folder *folder, const char *name, Error *error) {
  if (!is_plain_name(name))
    return FAIL_INPUT(error, NO_ORIGIN, "'%s' cannot name a result; use no slash and no leading dot", name);
  if (folder_has(folder, name) && !is_ours(folder, name))
    return FAIL_INPUT(error, NO_ORIGIN,
                      "%s/%s is in the way, and wgheat did not write it; move it, or choose another folder "
                      "with -o",
                      folder->path, name);
  return true;
}

static bool unlink_file(const Folder *folder, const char *name, Error *error) {
  return unlinkat(folder->directory, name, 0) == 0 || errno == ENOENT || errno == EISDIR ||
         folder_fail(folder, "remove", name, error);
}

bool folder_remove(Folder *folder, const char *name, Error *error) {
  return !is_ours(folder, name) || unlink_file(folder, name, error);
}

static bool unlink_listed(const Folder *folder, const Buffer *names, Error *error) {
  char name[NAME_MAX + 1];
  for (size_t position = 0; next_name(names, &position, name);)
    TRY(unlink_file(folder, name, error));
  return true;
}

/* Removes another rank's files and its manifest. */
static bool unlink_rank(const Folder *folder, const char *manifest, Error *error) {
  int file = folder_open_file(folder, manifest, O_RDONLY, error);
  TRY(file >= 0);
  Buffer names = {0};
  bool ok = (read_names(file, &names) || folder_fail(folder, "read", manifest, error)) &&
            unlink_listed(folder, &names, error);
  buffer_free(&names);
  close(file);
  return ok && unlink_file(folder, manifest, error);
}

/* Calls `action` for each file named `prefix` and a rank. */
static bool for_each_rank(const Folder *folder, const char *prefix,
                          bool (*action)(const Folder *, const char *, Error *), Error *error) {
  DIR *listing = opendir(folder->path);
  if (!listing)
    return folder_fail(folder, "list", "", error);
  size_t length = strlen(prefix);
  bool ok = true;
  for (const struct dirent *entry; ok && (entry = readdir(listing));) {
    const char *name = entry->d_name;
    if (strncmp(name, prefix, length) == 0 && name[length] &&
        !name[length + strspn(name + length, "0123456789")])
      ok = action(folder, name, error);
  }
  closedir(listing);
  return ok;
}

bool folder_resume(Folder *folder, Error *error) {
  return folder_remove(folder, SUMMARY_FILE, error) && for_each_rank(folder, PARTIAL ".", unlink_file, error);
}

bool folder_clear(Folder *folder, Error *error) {
  TRY(folder_resume(folder, error) && unlink_listed(folder, &folder->names, error));
  TRY(for_each_rank(folder, MANIFEST ".", unlink_rank, error));
  folder->names.size = folder->synced = 0;
  return ftruncate(folder->manifest, 0) == 0 || folder_fail(folder, "write", MANIFEST, error);
}

static bool add_name(Folder *folder, const char *name) {
  Buffer *names = &folder->names;
  size_t before = names->size;
  buffer_format(names, "%s\n", name);
  if (names->pool.failed)
    errno = ENOMEM;
  else if (io_append(folder->manifest, before, names->bytes + before, names->size - before))
    return true;
  names->size = before;
  return false;
}

/* Sends the files added since the last call to the disk. One that the user has removed is passed over. */
static bool sync_new_files(Folder *folder) {
  char name[NAME_MAX + 1];
  while (next_name(&folder->names, &folder->synced, name)) {
    int file = openat(folder->directory, name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (file < 0)
      continue;
    bool ok = io_sync(file);
    TRY(close(file) == 0 && ok);
  }
  return io_sync(folder->manifest);
}

static bool write_partial(const Folder *folder, const struct iovec *parts, int count, bool durable) {
  int flags = O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC;
  int file = openat(folder->directory, folder->partial_name, flags, 0666);
  if (file < 0 && errno == EEXIST && unlinkat(folder->directory, folder->partial_name, 0) == 0)
    file = openat(folder->directory, folder->partial_name, flags, 0666);
  TRY(file >= 0);
  bool ok = true;
  for (int i = 0; ok && i < count; i++)
    ok = io_write(file, parts[i].iov_base, parts[i].iov_len);
  ok = ok && (!durable || io_sync(file));
  return close(file) == 0 && ok;
}

bool folder_write_parts(Folder *folder, const char *name, const struct iovec *parts, int count, bool durable,
                        Error *error) {
  TRY(folder_check_name(folder, name, error));
  if (write_partial(folder, parts, count, durable) && (folder_has(folder, name) || add_name(folder, name)) &&
      (!durable || sync_new_files(folder)) &&
      renameat(folder->directory, folder->partial_name, folder->directory, name) == 0 &&
      (!durable || io_sync(folder->directory)))
    return true;
  folder_fail(folder, "write", name, error);
  unlinkat(folder->directory, folder->partial_name, 0);
  return false;
}

bool folder_write(Folder *folder, const char *name, const void *bytes, size_t size, Error *error) {
  return folder_write_parts(folder, name, &(struct iovec){(void *)bytes, size}, 1, false, error);
}
