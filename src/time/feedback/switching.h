/* Switches that probes cause. No schedule knows them, so they cut its steps into pieces: a piece in which a
 * latch falls due is taken again until it ends just after that, and the scheme restarts there. */
#ifndef WGHEAT_TIME_FEEDBACK_SWITCHING_H
#define WGHEAT_TIME_FEEDBACK_SWITCHING_H

#include "time/stepper.h"

/* NULL when memory runs out. */
Switching *switching_create(const Feedback *feedback);
void switching_free(Switching *switching);

/* Takes the next piece of a step of the schedule, and makes *step that piece. */
bool switching_take_piece(Stepper *stepper, Step *step, Error *error);

/* After a piece that ends at a located switch: by how long an error of 1 in each probe would move it. */
const double *switching_delays(const Switching *switching);

/* The time from the stepper's present to the nearest located switch, past or foreseen; at most `horizon`. */
double switching_distance(const Stepper *stepper, double horizon);

void switching_archive(Switching *switching, Archive *archive);

#endif
