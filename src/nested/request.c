#include "nested/request.h"

cvr_request cvr_request_defaults(void)
{
    return (cvr_request){
        .tolerance = 0.01,
        .absolute_tolerance = 1e-6,
        .max_level = 20,
        .seed = 1,
        .start_level = -1,
        .base_samples = 8,
        .gamma = 1,
        .refinement_power = 1.95,
        .max_path_level = 20,
        .max_payoff_level = 20,
        .study_levels = 6,
        .study_samples = 20000,
    };
}

const char *cvr_estimator_name(cvr_estimator estimator)
{
    static const char *const names[CVR_ESTIMATOR_COUNT] = {"auto", "adaptive", "smoothed", "mlmc",
                                                           "nested_mc"};
    return names[estimator];
}

bool cvr_request_chooses(const cvr_request *request, cvr_choice choice)
{
    if (choice != CVR_CHOICE_AUTO)
        return choice == CVR_CHOICE_ON;
    return request->estimator == CVR_ESTIMATOR_AUTO || request->estimator == CVR_ESTIMATOR_SMOOTHED;
}
