#include "cli/terminal.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 30, RANK_PATIENCE_SECONDS = 6 };
static const double REDRAW_SECONDS = 0.1;

static volatile sig_atomic_t stop_requested;

/* A second Ctrl-C ends the program at once, for when meshing or factoring takes too long to wait. */
static void request_stop(int signal_number) {
  stop_requested = 1;
  if (signal_number == SIGINT)
    signal(SIGINT, SIG_DFL);
}

static double seconds_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void terminal_erase_bar(Terminal *terminal) {
  if (terminal->bar_is_drawn)
    fputs("\r\033[K", stderr);
  terminal->bar_is_drawn = false;
}

static void say(const char *line, void *context) {
  terminal_erase_bar(context);
  puts(line);
  fflush(stdout);
}

/* Under --quiet a missed tolerance is still told. */
static void say_warnings(const char *line, void *context) {
  (void)context;
  if (!strncmp(line, "WARNING: ", strlen("WARNING: ")))
    fprintf(stderr, "%s\n", line);
}

static void draw_bar(Terminal *terminal, double fraction, double now) {
  char bar[BAR_WIDTH + 1] = "";
  for (int i = 0; i < BAR_WIDTH; i++)
    bar[i] = i < fraction * BAR_WIDTH ? '#' : '.';
  double left = (now - terminal->started) * (1 - fraction) / (fraction - terminal->first_fraction);
  fprintf(stderr, "\r  [%s] %3.0f%%, about %.0f %s left\033[K", bar, 100 * fraction,
          left < 120 ? left : left / 60, left < 120 ? "s" : "min");
  terminal->bar_is_drawn = true;
  terminal->drawn = now;
}

static int progress(double fraction, void *context) {
  Terminal *terminal = context;
  double now = terminal->shows_bar ? seconds_now() : 0;
  if (terminal->started == 0) {
    terminal->started = now;
    terminal->first_fraction = fraction;
  }
  if (now - terminal->drawn >= REDRAW_SECONDS && fraction > terminal->first_fraction)
    draw_bar(terminal, fraction, now);
  return stop_requested;
}

void terminal_let_first_rank_speak(void) {
  const char *text = getenv("OMPI_COMM_WORLD_RANK");
  text = text ? text : getenv("PMI_RANK");
  long rank = text ? strtol(text, NULL, 10) : 0;
  if (rank <= 0)
    return;
  signal(SIGTERM, SIG_DFL);
  if (stop_requested)
    raise(SIGTERM);
  sleep(RANK_PATIENCE_SECONDS + (rank > 1 ? 3 : 0));
}

void terminal_attach(Terminal *terminal, bool quiet, wgheat_options *options) {
  *terminal = (Terminal){.shows_bar = !quiet && isatty(STDERR_FILENO)};
  options->say = quiet ? say_warnings : say;
  options->progress = progress;
  options->context = terminal;
  struct sigaction action = {.sa_handler = request_stop, .sa_flags = SA_RESTART};
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
  /* A closed pipe or a limit on file size then fails one write, and the results stay whole. */
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
}
