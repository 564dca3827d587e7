/* The sum of several sets' exposures at one time, on paths from today that they all share. */
#ifndef CVR_FINANCE_SIMULATE_JOINT_PATHS_H
#define CVR_FINANCE_SIMULATE_JOINT_PATHS_H

#include "finance/simulate/exposure.h"

/* One column of one set's state is a column of the joint path on some date. */
typedef struct {
    double date;
    size_t source;
    size_t slot;
} observation;

typedef struct {
    exposure_sampler *sampler;
    size_t term_count;
    const cvr_cva_term *terms;
    cvr_joint_plan plan;
    double *paths; /* [scheme][column] */
    double time;
    size_t slot_count;
    observation *observations; /* by date */
    double *slots;             /* [scheme][term][branch][column] */
} joint_paths;

/* The terms are whole ones, of neighbouring sets. Check builder->arena->failed. */
joint_paths make_joint_paths(exposure_sampler *sampler, const cvr_builder *builder,
                             const cvr_cva_term *terms, size_t count) PER_ISA(make_joint_paths);

void aim_joint_paths(joint_paths *joint, double time) PER_ISA(aim_joint_paths);

/* A full width of them, in money of that time. The coarse ones take 2^level times the plan's steps
 * and half the payoffs, and the fine ones twice the steps and all the payoffs. */
void sample_joint_exposures(const joint_paths *joint, int level, size_t payoffs,
                            const double *leads, double *fine, double *coarse)
    PER_ISA(sample_joint_exposures);

#endif
