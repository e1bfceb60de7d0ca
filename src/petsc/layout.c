#include "petsc/layout.h"

typedef struct {
  Layout *layout;
  double *work; /* one for each unknown of this rank */
} LayoutTask;

static PetscErrorCode create_scatter(Vec whole, PetscInt count, const PetscInt *indices, Vec *local,
                                     VecScatter *scatter) {
  IS set;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, count, NULL, local));
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, count, indices, PETSC_COPY_VALUES, &set));
  PetscCall(VecScatterCreate(whole, set, *local, NULL, scatter));
  return ISDestroy(&set);
}

static PetscErrorCode move(VecScatter scatter, Vec local, const double *values, Vec whole, bool to_whole) {
  Vec from = to_whole ? local : whole, to = to_whole ? whole : local;
  InsertMode insertion = to_whole ? ADD_VALUES : INSERT_VALUES;
  ScatterMode direction = to_whole ? SCATTER_REVERSE : SCATTER_FORWARD;
  if (to_whole)
    PetscCall(VecZeroEntries(whole));
  PetscCall(VecPlaceArray(local, values));
  PetscCall(VecScatterBegin(scatter, from, to, insertion, direction));
  PetscCall(VecScatterEnd(scatter, from, to, insertion, direction));
  return VecResetArray(local);
}

PetscErrorCode layout_sum(const Layout *layout, const double *terms, Vec whole) {
  return move(layout->held->scatter, layout->held->local, terms, whole, true);
}

PetscErrorCode layout_read(const Layout *layout, Vec whole, double *values) {
  return move(layout->held->scatter, layout->held->local, values, whole, false);
}

/* Owners enter their blocks' first indices in a directory by key, which is spread over the ranks, and every
 * holder looks them up. The other holders come with zeros. */
static PetscErrorCode look_up(const Layout *layout, double *firsts) {
  const SparseSharing *sharing = &layout->sharing;
  int count = layout->pattern.size / layout->pattern.block;
  Vec directory, local;
  VecScatter scatter;
  for (int i = 0; i < count; i++)
    layout->indices[i] = sharing->keys[i];
  PetscCall(VecCreateMPI(session_communicator(sharing->team), PETSC_DECIDE, sharing->key_count, &directory));
  PetscCall(create_scatter(directory, count, layout->indices, &local, &scatter));
  PetscCall(move(scatter, local, firsts, directory, true));
  PetscCall(move(scatter, local, firsts, directory, false));
  PetscCall(VecScatterDestroy(&scatter));
  PetscCall(VecDestroy(&local));
  return VecDestroy(&directory);
}

static PetscErrorCode number_unknowns(const Layout *layout, double *firsts) {
  int size = layout->pattern.size, block = layout->pattern.block;
  PetscInt next;
  PetscCall(VecGetOwnershipRange(layout->held->right, &next, NULL));
  for (int i = 0; i < size; i += block) {
    firsts[i / block] = layout_owns(layout, i) ? (double)next : 0;
    next += layout_owns(layout, i) ? block : 0;
  }
  if (layout->sharing.team)
    PetscCall(look_up(layout, firsts));
  for (int i = 0; i < size; i++)
    layout->indices[i] = (PetscInt)firsts[i / block] + i % block;
  return 0;
}

/* Counts each row's entries in the columns of its own owner, or in the others. An entry that two ranks add to
 * counts twice, which only reserves a little more. */
static PetscErrorCode count_entries(const Layout *layout, bool inside, double *work, PetscInt *counts) {
  const SparseMatrix *pattern = &layout->pattern;
  const PetscInt *ranges;
  const double *sums;
  PetscLayout owners;
  PetscCall(VecGetLayout(layout->held->right, &owners));
  PetscCall(PetscLayoutGetRanges(owners, &ranges));
  PetscCall(PetscArrayzero(work, (size_t)pattern->size));
  for (int column = 0; column < pattern->size; column += pattern->block) {
    PetscMPIInt owner;
    PetscCall(PetscLayoutFindOwner(owners, layout->indices[column], &owner));
    for (int k = pattern->column_start[column]; k < pattern->column_start[column + 1]; k++) {
      PetscInt row = layout->indices[pattern->rows[k]];
      if (inside == (row >= ranges[owner] && row < ranges[owner + 1]))
        work[pattern->rows[k]] += pattern->block;
    }
  }
  PetscCall(layout_sum(layout, work, layout->held->right));
  PetscCall(VecGetArrayRead(layout->held->right, &sums));
  PetscInt most = inside ? layout->owned_count : layout->whole_count - layout->owned_count;
  for (PetscInt i = 0; i < layout->owned_count; i++)
    counts[i] = PetscMin((PetscInt)sums[i], most);
  return VecRestoreArrayRead(layout->held->right, &sums);
}

static PetscErrorCode build(void *context) {
  const LayoutTask *task = context;
  const Layout *layout = task->layout;
  Holding *held = layout->held;
  PetscCall(VecCreate(session_communicator(layout->sharing.team), &held->right));
  PetscCall(VecSetSizes(held->right, layout->owned_count, layout->whole_count));
  PetscCall(VecSetBlockSize(held->right, layout->pattern.block));
  PetscCall(VecSetType(held->right, VECSTANDARD));
  PetscCall(number_unknowns(layout, task->work));
  PetscCall(create_scatter(held->right, layout->pattern.size, layout->indices, &held->local, &held->scatter));
  PetscCall(count_entries(layout, true, task->work, layout->inside));
  return count_entries(layout, false, task->work, layout->beyond);
}

bool layout_create(Pool *pool, Layout *layout, Error *error) {
  const SparseMatrix *pattern = &layout->pattern;
  Team *team = layout->sharing.team;
  int longest = 0;
  for (int i = 0; i < pattern->size; i++) {
    layout->owned_count += layout_owns(layout, i);
    longest = PetscMax(longest, pattern->column_start[i + 1] - pattern->column_start[i]);
  }
  double whole_count = team_total(team, (double)layout->owned_count);
  if (whole_count > INT_MAX)
    return FAIL_INPUT(error, NO_ORIGIN, "%.3g unknowns are more than can be indexed; use a coarser mesh",
                      whole_count);
  layout->whole_count = (PetscInt)whole_count;
  layout->indices = POOL_NEW(pool, PetscInt, pattern->size);
  layout->inside = POOL_NEW(pool, PetscInt, layout->owned_count);
  layout->beyond = POOL_NEW(pool, PetscInt, layout->owned_count);
  layout->rows = POOL_NEW(pool, PetscInt, longest);
  layout->held = holding_create(team);
  LayoutTask task = {layout, POOL_NEW(pool, double, pattern->size)};
  bool ok = pool->failed || !layout->held ? FAIL_MEMORY(error) : session_do(team, build, &task, error);
  pool_release(pool, task.work);
  return ok;
}

/* The columns of a block lie one after another. Those of a symmetric matrix go in as rows, which is faster.
 */
static PetscErrorCode add_block_column(const Layout *layout, int column, const double *values, Mat matrix) {
  const SparseMatrix *pattern = &layout->pattern;
  int first = pattern->column_start[column], count = pattern->column_start[column + 1] - first;
  const PetscInt *own = layout->indices + column;
  for (int k = 0; k < count; k++)
    layout->rows[k] = layout->indices[pattern->rows[first + k]];
  if (pattern->symmetric)
    return MatSetValues(matrix, pattern->block, own, count, layout->rows, values + first, ADD_VALUES);
  return MatSetValues(matrix, count, layout->rows, pattern->block, own, values + first, ADD_VALUES);
}

PetscErrorCode layout_assemble(const Layout *layout, const double *values, Mat *matrix) {
  const SparseMatrix *pattern = &layout->pattern;
  PetscBool symmetric = pattern->symmetric ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(MatCreate(session_communicator(layout->sharing.team), matrix));
  PetscCall(MatSetSizes(*matrix, layout->owned_count, layout->owned_count, layout->whole_count,
                        layout->whole_count));
  PetscCall(MatSetBlockSize(*matrix, pattern->block));
  PetscCall(MatSetType(*matrix, MATAIJ));
  PetscCall(MatSeqAIJSetPreallocation(*matrix, 0, layout->inside));
  PetscCall(MatMPIAIJSetPreallocation(*matrix, 0, layout->inside, 0, layout->beyond));
  PetscCall(MatSetOption(*matrix, MAT_ROW_ORIENTED, symmetric));
  for (int column = 0; column < pattern->size; column += pattern->block)
    PetscCall(add_block_column(layout, column, values, *matrix));
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatSetOption(*matrix, MAT_ROW_ORIENTED, PETSC_TRUE));
  return MatSetOption(*matrix, MAT_SYMMETRIC, symmetric);
}
