/* The inside of a FormulaProgram: instructions that each work on a block of points. */
#ifndef WGHEAT_FORMULA_CODE_H
#define WGHEAT_FORMULA_CODE_H

#include "formula/dial.h"
#include "formula/operation.h"
#include "formula/program.h"
#include "formula/table.h"

/* A few registers of this length stay in the first-level cache. */
enum { BLOCK_POINTS = 256 };

typedef enum {
  BANK_SCALAR, /* one value for all points; the first is t */
  BANK_REGISTER,
  BANK_POSITION,
  BANK_NORMAL,
  BANK_U,
  BANK_DAMAGE,
  BANK_CACHE,
  BANK_VALUES,
  BANK_COUNT
} Bank;

typedef struct {
  Bank bank;
  int row;
} Slot;

/* OP_NUMBER stores `number`. OP_VARIABLE copies, and is the only way from a scalar to a row. */
typedef struct {
  Operation operation;
  Slot result, operand[MAX_OPERANDS];
  double number;
  int gate; /* the scalar that is a product's factor or an `if`'s condition, plus one; or 0 */
  const Table *table;
  const Dial *dial;
} Instruction;

typedef struct {
  Instruction *instructions;
  size_t count, capacity;
} Code;

/* `scalars` runs once a call, and `rows` once a block. */
typedef struct {
  Code scalars, rows;
  int scalar_count, register_count;
} Routine;

struct FormulaProgram {
  Routine prepare, run;
  int cache_width;
};

#endif
