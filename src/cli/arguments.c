#include "cli/arguments.h"

#include <ctype.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/terminal.h"

static const char USAGE[] =
    "Usage: wgheat COMMAND FILE [OPTION]...\n"
    "Simulate heat and diffusion across material interfaces, from a scenario FILE.\n"
    "\n"
    "Commands:\n"
    "  run         solve, write the results, and say whether they meet the tolerance\n"
    "  check       read, mesh and describe the problem without solving it\n"
    "  converge    solve on finer and finer levels, and judge the orders of convergence\n"
    "  crosscheck  compare Crank-Nicolson with a SUNDIALS integrator\n"
    "\n"
    "Options:\n"
    "  -o, --output DIR         the result folder (default: output/ and the scenario's name)\n"
    "      --set KEY=VALUE      override a key: --set accuracy.tolerance=1e-3\n"
    "      --threads N          threads to use (default: by the problem's size)\n"
    "      --resume             run: continue from the folder's checkpoint\n"
    "      --in space|time|both converge: what to refine (default: both)\n"
    "      --levels N           converge: how many levels (default: 4, or fewer to save time)\n"
    "      --as-given           converge: keep the scenario's settings, even if they hide the order\n"
    "      --with cvode|ida     crosscheck: the other integrator\n"
    "  -q, --quiet              print only errors\n"
    "  -h, --help               print this help\n"
    "      --version            print the version\n"
    "\n"
    "On several ranks: mpirun -n N wgheat run FILE --set method.solver=petsc [-ksp_type cg]...\n"
    "PETSc gets the options with one dash and an underscore, and all that follows FILE and '--'.\n"
    "\n"
    "Exit status: 0 done, 1 the run or the verification failed or was interrupted, 2 bad input.\n"
    "A missed tolerance is a warning with status 0, unless you --set accuracy.check=fail.\n";

enum {
  OPTION_SET = 256,
  OPTION_THREADS,
  OPTION_RESUME,
  OPTION_IN,
  OPTION_LEVELS,
  OPTION_AS_GIVEN,
  OPTION_WITH,
  OPTION_VERSION
};

static const struct option OPTIONS[] = {
    {"output", required_argument, NULL, 'o'},
    {"set", required_argument, NULL, OPTION_SET},
    {"threads", required_argument, NULL, OPTION_THREADS},
    {"resume", no_argument, NULL, OPTION_RESUME},
    {"in", required_argument, NULL, OPTION_IN},
    {"levels", required_argument, NULL, OPTION_LEVELS},
    {"as-given", no_argument, NULL, OPTION_AS_GIVEN},
    {"with", required_argument, NULL, OPTION_WITH},
    {"quiet", no_argument, NULL, 'q'},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, OPTION_VERSION},
    {0},
};

__attribute__((format(printf, 1, 2))) static ArgumentsOutcome complain(const char *format, ...) {
  va_list values;
  terminal_let_first_rank_speak();
  va_start(values, format);
  fputs("wgheat: ", stderr);
  vfprintf(stderr, format, values);
  fputs("; see wgheat --help\n", stderr);
  va_end(values);
  return ARGUMENTS_BAD;
}

static ArgumentsOutcome read_count(const char *option, const char *text, int most, int *count) {
  char *end;
  long value = strtol(text, &end, 10);
  if (end == text || *end || value < 1 || value > most)
    return complain("%s takes a whole number from 1 to %d, not '%s'", option, most, text);
  *count = (int)value;
  return ARGUMENTS_GOOD;
}

static ArgumentsOutcome add_word(Arguments *arguments, const char *word) {
  if (arguments->file)
    return complain("'%s' is one argument too many: a command takes one scenario file", word);
  *(arguments->command ? &arguments->file : &arguments->command) = word;
  return ARGUMENTS_GOOD;
}

static ArgumentsOutcome apply(int option, char *value, Arguments *arguments) {
  wgheat_options *options = &arguments->options;
  switch (option) {
  case 1:
    return add_word(arguments, value);
  case 'o':
    options->directory = value;
    return *value ? ARGUMENTS_GOOD : complain("-o needs a folder's name");
  case OPTION_SET:
    arguments->settings[arguments->setting_count++] = value;
    return strchr(value, '=') ? ARGUMENTS_GOOD : complain("--set takes KEY=VALUE, not '%s'", value);
  case OPTION_THREADS:
    return read_count("--threads", value, 256, &options->threads);
  case OPTION_LEVELS:
    return read_count("--levels", value, 20, &options->levels);
  case OPTION_RESUME:
    options->resume = true;
    return ARGUMENTS_GOOD;
  case OPTION_IN:
    options->refinement = value;
    return ARGUMENTS_GOOD;
  case OPTION_AS_GIVEN:
    options->as_given = true;
    return ARGUMENTS_GOOD;
  case OPTION_WITH:
    options->integrator = value;
    return ARGUMENTS_GOOD;
  case 'q':
    arguments->quiet = true;
    return ARGUMENTS_GOOD;
  case 'h':
    fputs(USAGE, stdout);
    return ARGUMENTS_DONE;
  default:
    printf("wgheat %s\n", wgheat_version());
    return ARGUMENTS_DONE;
  }
}

static ArgumentsOutcome check_together(const Arguments *arguments) {
  const char *command = arguments->command;
  const wgheat_options *options = &arguments->options;
  if (!command)
    return complain("give a command and a scenario file, as in 'wgheat run scenario.ini'");
  bool runs = !strcmp(command, "run"), converges = !strcmp(command, "converge");
  bool crosschecks = !strcmp(command, "crosscheck");
  if (!runs && !converges && !crosschecks && strcmp(command, "check") != 0)
    return complain("there is no command '%s': use run, check, converge or crosscheck", command);
  if (!arguments->file)
    return complain("%s needs a scenario file", command);
  if (options->resume && !runs)
    return complain("--resume belongs to run");
  if ((options->refinement || options->levels) && !converges)
    return complain("--in and --levels belong to converge");
  if (options->as_given && !converges)
    return complain("--as-given belongs to converge");
  return options->integrator && !crosschecks ? complain("--with belongs to crosscheck") : ARGUMENTS_GOOD;
}

/* Such as -ksp_type. -omy_results is still -o, unless it begins as one of PETSc's own does. */
static bool is_petsc_option(const char *word) {
  return word[0] == '-' && isalpha((unsigned char)word[1]) && strchr(word, '_') &&
         (word[1] != 'o' || !strncmp(word, "-options_", 9) || !strncmp(word, "-on_error_", 10));
}

static bool is_value(const char *word) {
  return word[0] != '-' || isdigit((unsigned char)word[1]) || word[1] == '.';
}

static ArgumentsOutcome add_petsc_word(Arguments *arguments, const char *word) {
  char *before = arguments->petsc_words, *joined;
  const char *quote = strchr(word, ' ') ? "\"" : "";
  if (asprintf(&joined, "%s%s%s%s%s", before ? before : "", before ? " " : "", quote, word, quote) < 0)
    return complain("out of memory");
  free(before);
  arguments->options.petsc_options = arguments->petsc_words = joined;
  return ARGUMENTS_GOOD;
}

/* Takes one option, with its value. False when none is left. */
static bool read_option(int argc, char **argv, Arguments *arguments, ArgumentsOutcome *outcome) {
  int at = optind;
  if (arguments->file && at < argc && is_petsc_option(argv[at])) {
    *outcome = add_petsc_word(arguments, argv[optind++]);
    if (!*outcome && optind < argc && is_value(argv[optind]))
      *outcome = add_petsc_word(arguments, argv[optind++]);
    return true;
  }
  int option = getopt_long(argc, argv, "-:o:qh", OPTIONS, NULL);
  if (option != -1)
    *outcome = option == '?'   ? complain("there is no option '%s'", argv[at])
               : option == ':' ? complain("%s needs a value", argv[at])
                               : apply(option, optarg, arguments);
  return option != -1;
}

ArgumentsOutcome arguments_parse(int argc, char **argv, Arguments *arguments) {
  *arguments =
      (Arguments){.options.size = sizeof(wgheat_options), .settings = calloc((size_t)argc, sizeof(char *))};
  if (!arguments->settings)
    return complain("out of memory");
  ArgumentsOutcome outcome = ARGUMENTS_GOOD;
  while (!outcome && read_option(argc, argv, arguments, &outcome))
    continue;
  for (; !outcome && optind < argc; optind++) /* after -- */
    outcome = arguments->petsc_words || (arguments->file && !is_value(argv[optind]))
                  ? add_petsc_word(arguments, argv[optind])
                  : add_word(arguments, argv[optind]);
  return outcome ? outcome : check_together(arguments);
}
