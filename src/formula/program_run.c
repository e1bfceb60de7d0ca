/* Running compiled formulas. */
#include <math.h>
#include <string.h>

#include "base/simd.h"
#include "formula/code.h"

enum { LINE_DOUBLES = 8 }; /* registers start on a cache line */

int formula_program_cache_width(const FormulaProgram *program) {
  return program->cache_width;
}

static size_t routine_work_size(const Routine *routine) {
  return (size_t)routine->scalar_count + LINE_DOUBLES + (size_t)routine->register_count * BLOCK_POINTS;
}

size_t formula_program_work_size(const FormulaProgram *program) {
  size_t prepare = routine_work_size(&program->prepare), run = routine_work_size(&program->run);
  return prepare > run ? prepare : run;
}

static double look_up(const Instruction *instruction, double x) {
  return (instruction->operation == OP_TABLE ? table_value : table_slope)(instruction->table, x);
}

static void run_scalars(const Code *code, double *scalars) {
  for (size_t i = 0; i < code->count; i++) {
    const Instruction *instruction = &code->instructions[i];
    const Slot *operand = instruction->operand;
    double *result = &scalars[instruction->result.row];
    if (instruction->operation == OP_NUMBER)
      *result = instruction->number;
    else if (instruction->dial)
      *result = instruction->dial->value;
    else if (instruction->table)
      *result = look_up(instruction, scalars[operand[0].row]);
    else
      *result = operation_value(instruction->operation, scalars[operand[0].row], scalars[operand[1].row],
                                scalars[operand[2].row]);
  }
}

/* The points first to first + count of `stride` in all. */
typedef struct {
  const double *banks[BANK_COUNT];
  size_t stride, first;
  int count;
} Block;

static const double *locate(const Block *block, Slot slot) {
  const double *bank = block->banks[slot.bank];
  if (slot.bank == BANK_SCALAR || slot.bank == BANK_REGISTER)
    return bank + (size_t)slot.row * (slot.bank == BANK_SCALAR ? 1 : BLOCK_POINTS);
  return bank + (size_t)slot.row * block->stride + block->first;
}

VECTOR_KERNEL static void fill(int count, double value, double *out) {
  for (int i = 0; i < count; i++)
    out[i] = value;
}

/* An input that the caller left out reads as NaN. */
static void run_instruction(const Instruction *instruction, const Block *block) {
  const Slot *operand = instruction->operand;
  double *out = (double *)locate(block, instruction->result);
  if (!block->banks[operand[0].bank] || !block->banks[operand[1].bank] || !block->banks[operand[2].bank]) {
    fill(block->count, NAN, out);
    return;
  }
  const double *a = locate(block, operand[0]);
  if (operand[0].bank == BANK_SCALAR)
    fill(block->count, *a, out);
  else if (instruction->operation == OP_VARIABLE)
    memcpy(out, a, (size_t)block->count * sizeof *out);
  else if (instruction->table)
    for (int i = 0; i < block->count; i++)
      out[i] = look_up(instruction, a[i]);
  else
    operation_rows(instruction->operation, block->count, a, locate(block, operand[1]),
                   locate(block, operand[2]), out);
}

static void run_routine(const Routine *routine, int count, double t, Block *block, double *work) {
  work[0] = t;
  run_scalars(&routine->scalars, work);
  double *registers = work + routine->scalar_count;
  block->banks[BANK_SCALAR] = work;
  block->banks[BANK_REGISTER] = registers + LINE_DOUBLES - (uintptr_t)registers / sizeof *work % LINE_DOUBLES;
  block->stride = (size_t)count;
  for (; block->first < block->stride; block->first += BLOCK_POINTS) {
    size_t left = block->stride - block->first;
    block->count = left < BLOCK_POINTS ? (int)left : BLOCK_POINTS;
    for (size_t i = 0; i < routine->rows.count; i++)
      run_instruction(&routine->rows.instructions[i], block);
  }
}

void formula_program_prepare(const FormulaProgram *program, int count, const double *position,
                             const double *normal, double *cache, double *work) {
  Block block = {.banks = {[BANK_POSITION] = position, [BANK_NORMAL] = normal, [BANK_CACHE] = cache}};
  run_routine(&program->prepare, count, 0, &block, work);
}

void formula_program_run(const FormulaProgram *program, int count, const double *cache, double t,
                         const double *u, const double *damage, double *values, double *work) {
  Block block = {
      .banks = {[BANK_U] = u, [BANK_DAMAGE] = damage, [BANK_CACHE] = cache, [BANK_VALUES] = values}};
  run_routine(&program->run, count, t, &block, work);
}
