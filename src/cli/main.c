#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/arguments.h"
#include "cli/terminal.h"

static wgheat_status load(const Arguments *arguments, wgheat_scenario **scenario, wgheat_error *error) {
  wgheat_status status = wgheat_scenario_from_file(arguments->file, scenario, error);
  for (int i = 0; i < arguments->setting_count && status == WGHEAT_OK; i++) {
    char *key = arguments->settings[i], *value = strchr(key, '=');
    *value++ = '\0';
    status = wgheat_scenario_set(*scenario, key, value, error);
  }
  return status;
}

static int perform(Arguments *arguments) {
  Terminal terminal;
  wgheat_error error;
  wgheat_scenario *scenario = NULL;
  terminal_attach(&terminal, arguments->quiet, &arguments->options);
  wgheat_status status = load(arguments, &scenario, &error);
  if (status == WGHEAT_OK)
    status = wgheat_command(arguments->command, scenario, &arguments->options, &error);
  terminal_erase_bar(&terminal);
  wgheat_scenario_free(scenario);
  if (status != WGHEAT_OK && *error.message) {
    terminal_let_first_rank_speak();
    fprintf(stderr, "%s\n", error.message);
  }
  return status == WGHEAT_INTERRUPTED ? WGHEAT_FAILED : (int)status;
}

int main(int argc, char **argv) {
  Arguments arguments;
  ArgumentsOutcome outcome = arguments_parse(argc, argv, &arguments);
  int status = outcome == ARGUMENTS_GOOD   ? perform(&arguments)
               : outcome == ARGUMENTS_DONE ? 0
                                           : WGHEAT_BAD_INPUT;
  free(arguments.settings);
  free(arguments.petsc_words);
  return status;
}
