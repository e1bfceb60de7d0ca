#include "mesh/order.h"

#include <stdint.h>

#include "base/simd.h"
#include "mesh/draft_faces.h"

enum { KEY_BITS = 48, DIGIT_BITS = 12, DIGITS = 1 << DIGIT_BITS, BATCH = 64 };

typedef struct {
  uint64_t key;
  int cell;
} Entry;

/* Positions along the curve of a batch of grid points, after Skilling, "Programming the Hilbert curve". From
 * the coarsest level down, each bit reflects or exchanges the finer ones; the interleaved bits are then the
 * position's Gray code. The loops over the batch have no branches, so they use the vector units. */
ALWAYS_INLINE void hilbert_keys(int dimension, uint32_t grid[3][BATCH], uint64_t keys[BATCH]) {
  for (int i = 0; i < BATCH; i++)
    keys[i] = 0;
  for (int level = KEY_BITS / dimension - 1; level >= 0; level--) {
    uint32_t finer = (1U << level) - 1;
    for (int axis = 0; axis < dimension; axis++)
      for (int i = 0; i < BATCH; i++) {
        uint32_t bit = grid[axis][i] >> level & 1;
        uint32_t exchange = (grid[0][i] ^ grid[axis][i]) & finer & (bit - 1);
        grid[axis][i] ^= exchange;
        grid[0][i] ^= exchange | (finer & -bit);
        keys[i] = keys[i] << 1 | bit;
      }
  }
  for (int shift = 1; shift < KEY_BITS; shift *= 2)
    for (int i = 0; i < BATCH; i++)
      keys[i] ^= keys[i] >> shift;
}

static Box box_of_whole(const MeshDraft *draft) {
  return draft->whole_box ? *draft->whole_box : box_around(draft->vertex_count, draft->coordinates);
}

static void fill_keys_along_line(const MeshDraft *draft, Entry *entries) {
  Box box = box_of_whole(draft);
  double scale = ldexp(1, KEY_BITS - 1) / box_extent(&box);
  for (int cell = 0; cell < draft->cell_count; cell++)
    entries[cell] =
        (Entry){(uint64_t)greater(0, scale * (draft_cell_centre(draft, cell).at[0] - box.lower.at[0])), cell};
}

static void fill_keys(const MeshDraft *draft, Entry *entries) {
  Box box = box_of_whole(draft);
  double last = (1 << KEY_BITS / draft->dimension) - 1, scale = last / box_extent(&box);
  for (int first = 0; first < draft->cell_count; first += BATCH) {
    int count = draft->cell_count - first < BATCH ? draft->cell_count - first : BATCH;
    uint32_t grid[3][BATCH] = {{0}};
    uint64_t keys[BATCH];
    for (int i = 0; i < count; i++) {
      Point offset = point_minus(draft_cell_centre(draft, first + i), box.lower);
      for (int axis = 0; axis < 3; axis++)
        grid[axis][i] = (uint32_t)lesser(greater(offset.at[axis] * scale, 0), last);
    }
    if (draft->dimension == 2)
      hilbert_keys(2, grid, keys);
    else
      hilbert_keys(3, grid, keys);
    for (int i = 0; i < count; i++)
      entries[first + i] = (Entry){keys[i], first + i};
  }
}

/* A stable radix sort on the keys' low `bits`. It may exchange the two arrays. */
static void sort_entries(int count, int bits, Entry **entries, Entry **spare) {
  for (int shift = 0; shift < bits; shift += DIGIT_BITS) {
    Entry *from = *entries, *to = *spare;
    int starts[DIGITS + 1] = {0};
    for (int i = 0; i < count; i++)
      starts[(from[i].key >> shift) % DIGITS + 1]++;
    for (int digit = 0; digit < DIGITS; digit++)
      starts[digit + 1] += starts[digit];
    for (int i = 0; i < count; i++)
      to[starts[(from[i].key >> shift) % DIGITS]++] = from[i];
    *entries = to;
    *spare = from;
  }
}

bool draft_find_order_keys(const MeshDraft *draft, uint64_t *keys) {
  Pool pool = {0};
  Entry *entries = POOL_NEW(&pool, Entry, draft->cell_count);
  TRY(entries);
  (draft->dimension == 1 ? fill_keys_along_line : fill_keys)(draft, entries);
  for (int cell = 0; cell < draft->cell_count; cell++)
    keys[cell] = entries[cell].key;
  pool_free(&pool);
  return true;
}

bool draft_order_cells(const MeshDraft *draft, int *cells) {
  Pool pool = {0};
  int count = draft->cell_count, region_bits = 0;
  Entry *entries = POOL_NEW(&pool, Entry, count), *spare = POOL_NEW(&pool, Entry, count);
  bool ok = !pool.failed;
  if (ok) {
    (draft->dimension == 1 ? fill_keys_along_line : fill_keys)(draft, entries);
    sort_entries(count, KEY_BITS, &entries, &spare);
    for (int i = 0; i < count; i++) {
      entries[i].key = (uint32_t)draft->cell_to_region[entries[i].cell];
      while (entries[i].key >> region_bits)
        region_bits++;
    }
    sort_entries(count, region_bits, &entries, &spare);
    for (int i = 0; i < count; i++)
      cells[i] = entries[i].cell;
  }
  pool_free(&pool);
  return ok;
}
