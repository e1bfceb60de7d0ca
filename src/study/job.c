#include "study/job.h"

#include <stdarg.h>
#include <stdio.h>

void job_say(const Job *job, const char *format, ...) {
  if (!job->say || !team_leads(job->team))
    return;
  char line[4608];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  job->say(line, job->context);
}

bool job_continue(const Job *job, double fraction, Error *error) {
  if (!team_any(job->team, job->progress && job->progress(fraction, job->context)))
    return true;
  error_set(error, ERROR_INTERRUPTED, NO_ORIGIN, "interrupted");
  return false;
}

const char *job_directory(const Job *job, const Problem *problem) {
  return job->directory ? job->directory : problem->output.directory;
}
