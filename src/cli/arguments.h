/* The command line. */
#ifndef WGHEAT_CLI_ARGUMENTS_H
#define WGHEAT_CLI_ARGUMENTS_H

#include <stdbool.h>

#include "wgheat/wgheat.h"

typedef struct {
  const char *command, *file;
  wgheat_options options;
  bool quiet;
  int setting_count;
  char **settings;   /* each KEY=VALUE, within argv; the array is the caller's to free */
  char *petsc_words; /* what options.petsc_options points to, or NULL; the caller's to free */
} Arguments;

/* ARGUMENTS_DONE follows --help or --version; ARGUMENTS_BAD has printed its cause. */
typedef enum { ARGUMENTS_GOOD, ARGUMENTS_DONE, ARGUMENTS_BAD } ArgumentsOutcome;

ArgumentsOutcome arguments_parse(int argc, char **argv, Arguments *arguments);

#endif
