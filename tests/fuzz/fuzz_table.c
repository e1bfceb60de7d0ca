/* Reads the input as a table file, with each way of choosing a column. */
#include <math.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "formula/table.h"

static void read_columns(const char *path, Pool *pool) {
  char name[] = "power";
  const TableColumn columns[] = {{0}, {.number = 3}, {.name = name}};
  TableFile *files = NULL;
  for (int c = 0; c < 3; c++) {
    const Table *table = NULL;
    Error error;
    if (!table_load(pool, &files, path, columns[c], NO_ORIGIN, &table, &error))
      continue;
    for (int i = 0; i < table->count; i++)
      if (!isfinite(table->y[i]) || table_rows_up_to(table, table->x[i]) <= i)
        abort();
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  int descriptor = memfd_create("table", 0);
  Pool pool = {0};
  const char *path = pool_format(&pool, "/proc/self/fd/%d", descriptor);
  if (descriptor < 0 || !path || write(descriptor, data, size) != (ssize_t)size)
    abort();
  read_columns(path, &pool);
  pool_free(&pool);
  close(descriptor);
  return 0;
}
