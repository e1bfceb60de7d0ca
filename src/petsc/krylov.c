#include "petsc/krylov.h"

#include <string.h>

/* With more unknowns than these, multigrid takes over from MUMPS. */
enum { DIRECT_SIZE_2D = 1000000, DIRECT_SIZE_3D = 200000, MOST_ITERATIONS = 2000, GMRES_RESTART = 60 };

/* On the preconditioned residual, which under multigrid is near the error itself. */
static const double TOLERANCE = 1e-13;

static bool is_factorization(const char *type) {
  return !strcmp(type, PCLU) || !strcmp(type, PCCHOLESKY);
}

/* A preconditioner or a Krylov method among the options decides; otherwise the size does. */
PetscErrorCode krylov_plan(PetscInt size, KrylovPlan *plan) {
  char method[64] = "", preconditioner[64] = "";
  PetscInt limit = plan->dimension == 3 ? DIRECT_SIZE_3D : DIRECT_SIZE_2D;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-wgheat_direct_limit", &limit, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-ksp_type", method, sizeof method, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-pc_type", preconditioner, sizeof preconditioner, NULL));
  plan->users_choice = *preconditioner || *method;
  plan->iterates = *preconditioner ? !is_factorization(preconditioner)
                   : *method       ? strcmp(method, KSPPREONLY) != 0
                                   : size > limit;
  return 0;
}

/* Some settings can be made only as options. */
static PetscErrorCode suggest(PC pc, const char *name, const char *value) {
  char option[128];
  const char *prefix;
  PetscBool given;
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(PetscSNPrintf(option, sizeof option, "-%s%s", prefix ? prefix : "", name));
  PetscCall(PetscOptionsHasName(NULL, NULL, option, &given));
  return given ? 0 : PetscOptionsSetValue(NULL, option, value);
}

/* Sparse coarse grids, and sweeps in opposite directions, which keep the cycle symmetric. */
static const char *const BOOMERAMG_SETTINGS[][2] = {
    {"pc_hypre_boomeramg_coarsen_type", "HMIS"},
    {"pc_hypre_boomeramg_interp_type", "ext+i"},
    {"pc_hypre_boomeramg_P_max", "4"},
    {"pc_hypre_boomeramg_relax_type_down", "l1-Gauss-Seidel"},
    {"pc_hypre_boomeramg_relax_type_up", "backward-l1-Gauss-Seidel"},
    {"pc_hypre_boomeramg_no_CF", "true"},
};

static PetscErrorCode use_algebraic_multigrid(PC pc) {
  if (!PetscDefined(HAVE_HYPRE))
    return PCSetType(pc, PCGAMG);
  for (size_t i = 0; i < sizeof BOOMERAMG_SETTINGS / sizeof *BOOMERAMG_SETTINGS; i++)
    PetscCall(suggest(pc, BOOMERAMG_SETTINGS[i][0], BOOMERAMG_SETTINGS[i][1]));
  return PCSetType(pc, PCHYPRE);
}

/* The matrix that puts one value for each face into the face's first unknown, its mean. */
static PetscErrorCode create_injection(Mat matrix, PetscInt block, Mat *injection) {
  PetscInt first, end;
  PetscCall(MatGetOwnershipRange(matrix, &first, &end));
  PetscCall(MatCreateAIJ(PetscObjectComm((PetscObject)matrix), end - first, (end - first) / block,
                         PETSC_DETERMINE, PETSC_DETERMINE, 1, NULL, 0, NULL, injection));
  for (PetscInt row = first; row < end; row += block)
    PetscCall(MatSetValue(*injection, row, row / block, 1, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(*injection, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*injection, MAT_FINAL_ASSEMBLY);
}

/* What varies within a face is local, and Gauss-Seidel removes it; with a flow, ILU on each rank does better.
 * The faces' means form a scalar problem like the Laplacian, which is what algebraic multigrid is made for.
 */
static PetscErrorCode use_two_levels(PC pc, Mat matrix, PetscInt block, bool symmetric) {
  Mat injection;
  KSP level;
  PC inner;
  PetscCall(PCSetType(pc, PCMG));
  PetscCall(PCMGSetLevels(pc, 2, NULL));
  PetscCall(PCMGSetGalerkin(pc, PC_MG_GALERKIN_BOTH));
  PetscCall(create_injection(matrix, block, &injection));
  PetscCall(PCMGSetInterpolation(pc, 1, injection));
  PetscCall(MatDestroy(&injection));
  PetscCall(PCMGGetSmoother(pc, 1, &level));
  PetscCall(KSPSetType(level, KSPRICHARDSON));
  PetscCall(KSPSetTolerances(level, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 1));
  PetscCall(KSPGetPC(level, &inner));
  PetscCall(PCSetType(inner, symmetric ? PCSOR : PCBJACOBI));
  PetscCall(PCMGGetCoarseSolve(pc, &level));
  PetscCall(KSPGetPC(level, &inner));
  return use_algebraic_multigrid(inner);
}

/* For a user's -pc_type gamg: the constant, which is the first unknown of each face. */
static PetscErrorCode set_near_null_space(Mat matrix) {
  Vec constant;
  MatNullSpace space;
  PetscCall(MatCreateVecs(matrix, &constant, NULL));
  PetscCall(VecStrideSet(constant, 0, 1));
  PetscCall(VecNormalize(constant, NULL));
  PetscCall(MatNullSpaceCreate(PetscObjectComm((PetscObject)matrix), PETSC_FALSE, 1, &constant, &space));
  PetscCall(MatSetNearNullSpace(matrix, space));
  PetscCall(MatNullSpaceDestroy(&space));
  return VecDestroy(&constant);
}

static PetscErrorCode use_iteration(KSP krylov, PC pc, Mat matrix, bool symmetric) {
  PetscInt block;
  PetscBool chosen;
  PetscCall(KSPSetType(krylov, symmetric ? KSPCG : KSPGMRES));
  PetscCall(KSPGMRESSetRestart(krylov, GMRES_RESTART));
  PetscCall(KSPGMRESSetCGSRefinementType(krylov, KSP_GMRES_CGS_REFINE_IFNEEDED));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-pc_type", &chosen));
  if (chosen)
    return set_near_null_space(matrix);
  PetscCall(MatGetBlockSize(matrix, &block));
  return block > 1 ? use_two_levels(pc, matrix, block, symmetric) : use_algebraic_multigrid(pc);
}

/* MUMPS pivots in its symmetric factorization too, so the matrix may be indefinite. */
static PetscErrorCode use_factorization(KSP krylov, PC pc, bool symmetric, int dimension) {
  if (dimension < 3) /* AMD orders far sooner than dissection, and this part takes one rank alone */
    PetscCall(suggest(pc, "mat_mumps_icntl_7", "0"));
  PetscCall(KSPSetType(krylov, KSPPREONLY));
  PetscCall(PCSetType(pc, symmetric ? PCCHOLESKY : PCLU));
  PetscCall(PCSetFromOptions(pc));
  return PetscDefined(HAVE_MUMPS) ? PCFactorSetMatSolverType(pc, MATSOLVERMUMPS) : 0;
}

/* Anything but a factorization, applied once, would give a wrong answer without a word; so it is repeated. */
static PetscErrorCode apply_options(KSP krylov, bool iterates) {
  PetscBool once;
  PetscCall(KSPSetFromOptions(krylov));
  PetscCall(PetscObjectTypeCompare((PetscObject)krylov, KSPPREONLY, &once));
  if (once && iterates)
    PetscCall(KSPSetType(krylov, KSPRICHARDSON));
  return KSPSetInitialGuessNonzero(krylov, once && !iterates ? PETSC_FALSE : PETSC_TRUE);
}

PetscErrorCode krylov_create(Mat matrix, const KrylovPlan *plan, KSP *krylov) {
  PC pc;
  PetscCall(KSPCreate(PetscObjectComm((PetscObject)matrix), krylov));
  PetscCall(KSPSetOperators(*krylov, matrix, matrix));
  PetscCall(KSPSetTolerances(*krylov, TOLERANCE, 0, PETSC_MAX_REAL, MOST_ITERATIONS));
  PetscCall(KSPGetPC(*krylov, &pc));
  PetscCall(plan->iterates ? use_iteration(*krylov, pc, matrix, plan->symmetric)
                           : use_factorization(*krylov, pc, plan->symmetric, plan->dimension));
  PetscCall(apply_options(*krylov, plan->iterates));
  PetscCall(KSPSetUp(*krylov));
  return KSPSetUpOnBlocks(*krylov);
}

PetscErrorCode krylov_describe(KSP krylov, char *text, size_t size) {
  PC pc;
  const char *method, *preconditioner;
  PetscCall(KSPGetType(krylov, &method));
  PetscCall(KSPGetPC(krylov, &pc));
  PetscCall(PCGetType(pc, &preconditioner));
  if (is_factorization(preconditioner))
    PetscCall(PCFactorGetMatSolverType(pc, &preconditioner));
  if (!strcmp(method, KSPPREONLY))
    return PetscStrncpy(text, preconditioner, size);
  return PetscSNPrintf(text, size, "%s, %s", method, preconditioner);
}
