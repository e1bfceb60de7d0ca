#include "api/call.h"

#include <stdio.h>

#include "base/fork_gate.h"
#include "base/limits.h"

const char *wgheat_version(void) {
  return WGHEAT_VERSION;
}

void call_begin(Call *call) {
  call->error.kind = ERROR_NONE;
  call->error.message[0] = '\0';
  call->own = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  call->previous = uselocale(call->own);
  floating_point_enter(&call->floating_point);
  fork_gate_install();
}

bool call_check_threads(int threads, Error *error) {
  return (threads >= 0 && threads <= LIMIT_THREADS) ||
         FAIL_INPUT(error, NO_ORIGIN, "`threads` is %d; give 1 to %d, or 0 to choose by the problem's size",
                    threads, LIMIT_THREADS);
}

wgheat_status call_end(Call *call, bool ok, wgheat_error *error) {
  floating_point_leave(&call->floating_point);
  uselocale(call->previous);
  if (call->own)
    freelocale(call->own);
  if (error)
    snprintf(error->message, sizeof error->message, "%s", ok ? "" : call->error.message);
  return ok                                      ? WGHEAT_OK
         : call->error.kind == ERROR_INPUT       ? WGHEAT_BAD_INPUT
         : call->error.kind == ERROR_INTERRUPTED ? WGHEAT_INTERRUPTED
                                                 : WGHEAT_FAILED;
}
