/* The fast way to sample many payoffs from one state, for groups that go by growth. Most payoffs
 * belong to the few samples that have hundreds each. Those payoffs are interchangeable, so only the
 * number at each level matters, and all go in one list of growth factors with signed weights. */
#ifndef CVR_FINANCE_KERNELS_CROWD_H
#define CVR_FINANCE_KERNELS_CROWD_H

#include "finance/kernels/valuation.h"

/* With fewer payoffs than this, the lanes are better filled across samples. */
enum { SMALLEST_CROWD = 32, LARGEST_CROWD = 512 };

/* A coarse entry follows each fine one above level 0, and each run may spill by a vector. */
enum { CROWD_ROOM = 2 * (LARGEST_CROWD + LANES) };

/* Writes the mean of that many samples from one lane of the state to means[row * stride]. */
void sample_crowd(const valuer *with, const defaults *state, size_t lane, size_t payoffs,
                  double *means) PER_ISA(sample_crowd);

#endif
