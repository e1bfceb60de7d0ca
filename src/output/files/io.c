#include "output/files/io.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

enum { KERNEL_ENOTSUPP = 524 }; /* "not supported" inside Linux, which some file systems let out */

static bool count_progress(ssize_t count, size_t *done, int cause_of_none) {
  if (count > 0)
    *done += (size_t)count;
  else if (count == 0)
    errno = cause_of_none;
  return count > 0 || errno == EINTR;
}

bool io_read(int file, void *bytes, size_t size) {
  for (size_t done = 0; done < size;)
    if (!count_progress(read(file, (char *)bytes + done, size - done), &done, ENODATA))
      return false;
  return true;
}

bool io_write(int file, const void *bytes, size_t size) {
  for (size_t done = 0; done < size;)
    if (!count_progress(write(file, (const char *)bytes + done, size - done), &done, ENOSPC))
      return false;
  return true;
}

bool io_append(int file, size_t length, const void *bytes, size_t size) {
  if (io_write(file, bytes, size))
    return true;
  int cause = errno;
  if (ftruncate(file, (off_t)length) == 0)
    errno = cause;
  return false;
}

bool io_sync(int file) {
  return fsync(file) == 0 || errno == EINVAL || errno == ENOTSUP || errno == ENOSYS ||
         errno == KERNEL_ENOTSUPP;
}

bool io_size(int file, size_t *size) {
  struct stat status;
  if (fstat(file, &status) != 0)
    return false;
  *size = (size_t)status.st_size;
  if (!S_ISREG(status.st_mode))
    errno = S_ISDIR(status.st_mode) ? EISDIR : EINVAL;
  return S_ISREG(status.st_mode);
}
