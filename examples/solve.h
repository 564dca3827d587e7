/* The main function that the examples of nested problems share. */
#ifndef EXAMPLES_SOLVE_H
#define EXAMPLES_SOLVE_H

#include <cvarisk/nested.h>

/* Solves the problem on all ranks, prints its figures, and returns an exit status. The thresholds
 * and confidences are YAML lists. Each argument is KEY=VALUE, such as method.tolerance=0.005, or
 * names a results file to write, or to resume if it exists. */
int solve(const cvarisk_nested *problem, const char *thresholds, const char *confidences, int argc,
          char **argv);

#endif
