/* Text, the progress bar, and Ctrl-C. */
#ifndef WGHEAT_CLI_TERMINAL_H
#define WGHEAT_CLI_TERMINAL_H

#include <stdbool.h>

#include "wgheat/wgheat.h"

typedef struct {
  bool shows_bar, bar_is_drawn;
  double started, drawn; /* seconds */
  double first_fraction; /* where this process took over */
} Terminal;

/* Points the options' callbacks at the terminal, and makes SIGINT and SIGTERM ask for a clean stop. */
void terminal_attach(Terminal *terminal, bool quiet, wgheat_options *options);

void terminal_erase_bar(Terminal *terminal);

/* Call before printing an error. One found before MPI starts is as a rule found by every rank, and mpirun
 * ends them all when rank 0 has told it. So the others wait some seconds here, and return only if it is
 * theirs alone. */
void terminal_let_first_rank_speak(void);

#endif
