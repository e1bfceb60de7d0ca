/* What a solver that iterates should know of a run: how closely to solve, and how often it will be asked. */
#ifndef WGHEAT_TIME_SOLVE_PLAN_H
#define WGHEAT_TIME_SOLVE_PLAN_H

#include "time/stepper.h"

/* The stepper has its schedule. */
SolvePlan plan_solves(const Stepper *stepper);

#endif
