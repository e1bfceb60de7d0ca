#include "study/simulation/data_check.h"

#include "study/simulation/passes.h"

/* Of the tolerance: a profile that stays this close to the chord of every step is followed. */
static const double SLIGHT_DEFECT = 0.1;

static bool steps_follow(const Schedule *schedule, const Profile *profile, double tolerance) {
  double allowed = SLIGHT_DEFECT * tolerance * interval_width(profile->values);
  for (SchedulePosition position = {0}; profile->knots.count && position.taken < schedule->step_count;) {
    Step step = schedule_next(schedule, &position);
    if (profile_defect(profile, (Interval){step.start, step.end}).height > allowed)
      return false;
  }
  return !profile->incomplete;
}

static bool follows_all_data(const Simulation *simulation) {
  const Survey *survey = system_survey(simulation->system);
  const Schedule *schedule = &simulation->stepper->schedule;
  double tolerance = simulation->problem->accuracy.tolerance;
  for (const DataTerm *term = survey->terms.items; term < survey->terms.items + survey->terms.count; term++)
    if (term->features.count || !steps_follow(schedule, &term->course, tolerance) ||
        !steps_follow(schedule, &term->envelope, tolerance))
      return false;
  return true;
}

bool data_check_prepare(Simulation *simulation, Error *error) {
  return simulation->watch || !simulation->stepper || follows_all_data(simulation) ||
         simulation_watch(simulation, error);
}

bool data_check(const Simulation *simulation, json_t *results, Causes *causes, Error *error) {
  Assessment *assessment = NULL;
  causes->count = 0;
  bool ok = !simulation->watch || verdict_assess(simulation, results, &assessment, error);
  if (ok && assessment)
    causes_from_data(assessment, causes);
  assessment_free(assessment);
  return ok;
}
