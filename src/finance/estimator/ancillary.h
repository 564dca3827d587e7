/* Samples the sensitivities and the exposure profiles, by the same tiles as the loss. */
#ifndef CVR_FINANCE_ESTIMATOR_ANCILLARY_H
#define CVR_FINANCE_ESTIMATOR_ANCILLARY_H

#include "finance/breakdown.h"
#include "finance/estimator/cva_problem.h"
#include "finance/simulate/joint_paths.h"

/* What a summand is of. */
typedef struct {
    cvr_breakdown_table table;
    uint32_t row;
    uint32_t column;
    uint32_t first_term; /* a sensitivity has one whole term, and a profile those of its name */
    uint32_t term_count;
    bool is_pathwise;
} subject;

/* One whole term in a market of its own. It must not move. */
typedef struct {
    cvr_case book;
    cvr_portfolio portfolio;
    cvr_netting_plan netting;
    cvr_cva_term term;
    cvr_hazard_plan moving;
    cvr_default_law *laws; /* only the term's own is kept right */
} bumped_term;

struct ancillary_state {
    cvr_ancillary_table tables[CVR_BREAKDOWN_TABLES];
    cvr_summand *summands;
    subject *subjects;
    /* From today to the last payment: CVA's for each set, then DVA's if the case has it. */
    size_t whole_term_count;
    cvr_cva_term *whole_terms;
    cvr_discrete_law lone_term;

    /* What was planned for the latest summand, since the next batch is most often of the same. */
    const subject *planned;
    cvr_arena arena;
    bumped_term down;
    bumped_term up;
    double weight; /* on up less down */
    cvr_hazard_curve hazard_slope;
    joint_paths joint;
    double *exposures[SCHEMES]; /* a batch of a name's, for their quantile */
};

/* summands.c. The lists are made twice, first to count them. This finds the summand's figure. */
void add_summand(cva_problem *self, subject of, cvr_summand summand) PER_ISA(add_summand);
/* It lacks its bound. */
cvr_summand summand_of_mean(const cva_problem *self, const cvr_cva_term *term)
    PER_ISA(summand_of_mean);

/* Runs so many evenly spread samples of order.only_term, at order.level. */
void sample_level(cva_problem *self, batch_order order, size_t count, cvr_random *random)
    PER_ISA(sample_level);

/* The mean of what `use` adds to its last argument, over tiles of one term. */
cvr_batch_result sample_mean(cva_problem *self, const cvr_cva_term *term, tile_user *use,
                             const cvr_batch_request *request, cvr_random *random)
    PER_ISA(sample_mean);

/* sensitivities.c and profiles.c. Planning is in ancillary->arena, and is false if that fails. */
void list_sensitivities(cva_problem *self) PER_ISA(list_sensitivities);
bool plan_sensitivity(cva_problem *self, const subject *of) PER_ISA(plan_sensitivity);
cvr_batch_result sample_sensitivity(cva_problem *self, const cvr_batch_request *request,
                                    cvr_random *random) PER_ISA(sample_sensitivity);
void sample_pathwise(cva_problem *self, const cvr_batch_request *request, cvr_random *random,
                     cvr_batch_result *results) PER_ISA(sample_pathwise);

void list_profiles(cva_problem *self) PER_ISA(list_profiles);
bool plan_profile(cva_problem *self, const subject *of) PER_ISA(plan_profile);
cvr_batch_result sample_profile(cva_problem *self, const cvr_batch_request *request,
                                cvr_random *random) PER_ISA(sample_profile);

#endif
