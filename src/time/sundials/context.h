/* What differs between SUNDIALS 6 and 7. */
#ifndef WGHEAT_TIME_SUNDIALS_CONTEXT_H
#define WGHEAT_TIME_SUNDIALS_CONTEXT_H

#include <stdbool.h>

#include <nvector/nvector_serial.h>
#include <sundials/sundials_context.h>

/* Open MPI's null communicator is an address in its library. tools/make/sundials.mk says why that may be
 * absent. */
#if defined(SUNDIALS_MPI_IS_WEAK) && defined(OPEN_MPI)
#pragma weak ompi_mpi_comm_null
#endif

/* A context that prints nothing. In version 6 each solver has to be silenced as well. */
static inline bool sundials_context_create(SUNContext *context) {
#if SUNDIALS_VERSION_MAJOR >= 7
  return !SUNContext_Create(SUN_COMM_NULL, context) && !SUNContext_ClearErrHandlers(*context);
#else
  return !SUNContext_Create(NULL, context);
#endif
}

#endif
