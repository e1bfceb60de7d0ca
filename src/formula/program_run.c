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
  return (size_t)routine->scalar_count + LINE_DOUBLES + (size_t)routine->register_count * BLOCK_POINTS +
         (routine->rows.count + (size_t)routine->register_count) / sizeof(double) + 1;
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

typedef enum { DUTY_NONE, DUTY_ZERO, DUTY_WHOLE } Duty;

static void want(Slot slot, unsigned char *wanted) {
  if (slot.bank == BANK_REGISTER)
    wanted[slot.row] = true;
}

/* Of a sum of pulses, most are off at any time. So what only feeds a product with a zero in t, or a branch
 * that t does not take, is left out. `wanted` is scratch, with an entry for each register. */
static void find_duties(const Routine *routine, const double *scalars, unsigned char *duties,
                        unsigned char *wanted) {
  memset(wanted, false, (size_t)routine->register_count);
  for (size_t i = routine->rows.count; i-- > 0;) {
    const Instruction *it = &routine->rows.instructions[i];
    double gate = it->gate ? scalars[it->gate - 1] : NAN;
    duties[i] = gate == 0 && it->operation == OP_MULTIPLY ? DUTY_ZERO : DUTY_WHOLE;
    if (it->result.bank == BANK_REGISTER) {
      duties[i] = wanted[it->result.row] ? duties[i] : DUTY_NONE;
      wanted[it->result.row] = false;
    }
    int untaken = it->operation != OP_IF || isnan(gate) ? -1 : gate == 0 ? 1 : 2;
    for (int k = 0; k < MAX_OPERANDS && duties[i] == DUTY_WHOLE; k++)
      if (k != untaken)
        want(it->operand[k], wanted);
  }
}

static void run_routine(const Routine *routine, int count, double t, Block *block, double *work) {
  work[0] = t;
  run_scalars(&routine->scalars, work);
  double *registers = work + routine->scalar_count;
  block->banks[BANK_SCALAR] = work;
  block->banks[BANK_REGISTER] = registers + LINE_DOUBLES - (uintptr_t)registers / sizeof *work % LINE_DOUBLES;
  unsigned char *duties =
      (unsigned char *)(registers + LINE_DOUBLES + (size_t)routine->register_count * BLOCK_POINTS);
  find_duties(routine, work, duties, duties + routine->rows.count);
  block->stride = (size_t)count;
  for (; block->first < block->stride; block->first += BLOCK_POINTS) {
    size_t left = block->stride - block->first;
    block->count = left < BLOCK_POINTS ? (int)left : BLOCK_POINTS;
    for (size_t i = 0; i < routine->rows.count; i++)
      if (duties[i] == DUTY_WHOLE)
        run_instruction(&routine->rows.instructions[i], block);
      else if (duties[i] == DUTY_ZERO)
        fill(block->count, 0, (double *)locate(block, routine->rows.instructions[i].result));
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
