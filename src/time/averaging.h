/* Data that change faster than the steps can follow. Each load of such a term is its mean over the times that
 * the scheme weighs the load for, so all its heat arrives, however brief the flash or dense the table. */
#ifndef WGHEAT_TIME_AVERAGING_H
#define WGHEAT_TIME_AVERAGING_H

#include "method/data/survey.h"
#include "time/schedule.h"

/* Decides for each term, once for the whole run. False when memory runs out. */
bool average_brief_data(const Schedule *schedule, Survey *survey);

#endif
