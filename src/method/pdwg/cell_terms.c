/* Evaluates the regions' data, batch by batch, and hands each cell's to the element. */
#include "base/parallel.h"
#include "method/coefficients.h"
#include "method/pdwg/element.h"

typedef struct {
  const Pdwg *pdwg;
  CellData conductivity, others; /* the others are the rows from DATA_VX on */
  BatchScratch scratch;
} Assembly;

static void pick_conductivity(const Batch *batch, int index, bool isotropic, const double *values,
                              double *data) {
  int count = batch->table->rule.count;
  batch_pick_cell(batch, index, isotropic ? 1 : 3, values, data);
  if (isotropic) {
    dense_zero((size_t)count, data + DATA_KXY * count);
    dense_copy((size_t)count, data, data + DATA_KYY * count);
  }
}

static bool assemble_batch(void *context, int index, int thread, Error *error) {
  const Assembly *assembly = context;
  const Pdwg *pdwg = assembly->pdwg;
  const Batch *batch = &pdwg->dual.batches[index];
  const double *conductivity =
      coefficient_run_positive(&assembly->conductivity, index, (PointState){0}, thread, error);
  TRY(conductivity);
  const double *others = cell_data_run(&assembly->others, index, (PointState){0}, thread, error);
  TRY(others);
  double *data = batch_scratch_row(&assembly->scratch, thread, 0);
  for (int c = 0; c < batch->cell_count; c++) {
    pick_conductivity(batch, c, pdwg->problem->regions[batch->region].isotropic, conductivity, data);
    batch_pick_cell(batch, c, DATA_COUNT - DATA_VX, others, data + DATA_VX * batch->table->rule.count);
    pdwg_element(pdwg, batch->cells[c], data);
  }
  return true;
}

bool pdwg_assemble_cells(Pdwg *pdwg, Error *error) {
  Pool *pool = &pdwg->pool;
  const Problem *problem = pdwg->problem;
  const Space *space = &pdwg->dual;
  Assembly assembly = {.pdwg = pdwg, .scratch = batch_scratch_create(pool, space, DATA_COUNT)};
  TRY(cell_data_create(pool, space, problem->region_count, &assembly.conductivity, error));
  TRY(cell_data_create(pool, space, problem->region_count, &assembly.others, error));
  for (int r = 0; r < problem->region_count; r++) {
    const Region *region = &problem->regions[r];
    Datum tensor[6], others[] = {region->velocity[0], region->velocity[1], region->sink, region->supply};
    TRY(cell_data_set(pool, &assembly.conductivity, r, tensor, conductivity_data(region, 2, tensor), error));
    TRY(cell_data_set(pool, &assembly.others, r, others, DATA_COUNT - DATA_VX, error));
  }
  return parallel_for(space->batch_count, space->threads, assemble_batch, &assembly, error);
}
