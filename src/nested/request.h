/* What is asked of a nested problem, and by which method. Comments give the case file's key where
 * it differs from the field's name, the range, and the paper's symbol. */
#ifndef CVR_NESTED_REQUEST_H
#define CVR_NESTED_REQUEST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CVR_MAX_THRESHOLDS = 64, CVR_MAX_CONFIDENCES = 8, CVR_MAX_LEVEL = 24 };

typedef enum {
    CVR_ESTIMATOR_AUTO,
    CVR_ESTIMATOR_ADAPTIVE,
    CVR_ESTIMATOR_SMOOTHED,
    CVR_ESTIMATOR_MLMC,
    CVR_ESTIMATOR_NESTED_MC,
    CVR_ESTIMATOR_COUNT
} cvr_estimator;

/* auto | true | false. Auto is on for the estimators auto and smoothed, and off for the paper's. */
typedef enum { CVR_CHOICE_AUTO, CVR_CHOICE_ON, CVR_CHOICE_OFF } cvr_choice;

typedef struct {
    /* risk */
    size_t threshold_count;
    double thresholds[CVR_MAX_THRESHOLDS];
    size_t confidence_count;
    double confidences[CVR_MAX_CONFIDENCES]; /* confidence: 0.001 to 0.9999 */

    /* method. A resumed run may change the next three, and nothing else. */
    double tolerance;          /* 1e-6 to 0.5 */
    double absolute_tolerance; /* 1e-12 to 0.5 */
    int64_t max_level;         /* 0 to CVR_MAX_LEVEL */

    cvr_estimator estimator;
    uint64_t seed;
    int64_t start_level;     /* 0 to max_level, or auto (-1); l_0 */
    int64_t base_samples;    /* inner samples at level 0: 2 to 2^20, even; N_00 */
    int64_t gamma;           /* mlmc has base_samples * 2^(gamma level) inner samples: 1 or 2 */
    double refinement_power; /* above 1, below 2; R */
    double refinement_scale; /* above 0, or auto (0) for 3 / sqrt(base_samples); c */
    double sigma;            /* an inner sample's deviation: above 0, or sample (0) */
    cvr_choice stratify;     /* stratify scenarios along the loss's gradient */

    /* The two random levels inside an inner sample. */
    cvr_choice tune_inner;    /* choose the next three by a pilot, where they are auto */
    double path_decay;        /* above 1, at most 1.5, or auto (0) for 17/16; zeta_0 */
    double payoff_decay;      /* above 1, below 2, or auto (0) for 3/2; zeta_1 */
    int64_t payoff_samples;   /* at path level 0: 1 to 1024, or auto (0) for 1; N_10 */
    int64_t max_path_level;   /* 1 to 24 */
    int64_t max_payoff_level; /* 1 to 24 */

    /* A study samples levels 0 to study_levels alike, whatever the tolerance. */
    bool study;            /* no key: set by the levels command */
    int64_t study_levels;  /* 1 to CVR_MAX_LEVEL */
    int64_t study_samples; /* scenarios at each level: 64 to 2^40 */
} cvr_request;

cvr_request cvr_request_defaults(void);
const char *cvr_estimator_name(cvr_estimator estimator);
bool cvr_request_chooses(const cvr_request *request, cvr_choice choice);

#endif
