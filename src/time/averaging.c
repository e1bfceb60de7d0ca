#include "time/averaging.h"

static const double NOTICEABLE = 1e-3; /* of the profile's variation */

/* Whether the steps miss more of a profile than a smooth one's curvature explains. Simpson's rule allows for
 * that, since the schemes' own orders answer for it. */
static bool steps_miss(const Schedule *schedule, const Profile *profile) {
  double missed = 0;
  for (SchedulePosition position = {0}; profile->knots.count && position.taken < schedule->step_count;) {
    Step step = schedule_next(schedule, &position);
    double simpson = (profile_value(profile, step.data_start) + profile_value(profile, step.data_end) +
                      4 * profile_value(profile, (step.start + step.end) / 2)) /
                     6;
    missed += step.length * (profile_mean(profile, (Interval){step.data_start, step.data_end}) - simpson);
    if (fabs(missed) > NOTICEABLE * profile->variation + 1e-12 * profile->size)
      return true;
  }
  return false;
}

bool average_brief_data(const Schedule *schedule, Survey *survey) {
  for (int i = 0; i < survey->terms.count; i++)
    TRY(!steps_miss(schedule, &survey->terms.items[i].course) ||
        survey_average(survey, &survey->terms.items[i]));
  return true;
}
