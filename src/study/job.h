/* A command, its options, and the way back to whoever gave it. */
#ifndef WGHEAT_STUDY_JOB_H
#define WGHEAT_STUDY_JOB_H

#include "base/team.h"
#include "scenario/problem.h"

typedef struct {
  ScenarioSource source;
  const char *directory; /* NULL for the scenario's own */
  int threads;           /* 0 chooses by the problem's size */
  bool resume;
  int levels;             /* converge: 0 for the default */
  const char *refinement; /* converge: "space", "time", "both" or NULL */
  bool as_given;          /* converge: change none of the scenario's settings */
  const char *integrator; /* crosscheck: "cvode", "ida" or NULL */

  void (*say)(const char *line, void *context);    /* may be NULL */
  int (*progress)(double fraction, void *context); /* may be NULL; nonzero asks to stop */
  void *context;

  Team *team; /* NULL unless several ranks share the job: rank 0 speaks, and any of them can stop it */
} Job;

/* Sends one line of text, without its newline. */
void job_say(const Job *job, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Reports how much is done. Fails with ERROR_INTERRUPTED when asked to stop. */
bool job_continue(const Job *job, double fraction, Error *error);

const char *job_directory(const Job *job, const Problem *problem);

/* The commands. */
bool job_run(const Job *job, Error *error);
bool job_check(const Job *job, Error *error);
bool job_crosscheck(const Job *job, Error *error);
bool job_converge(const Job *job, Error *error);

#endif
