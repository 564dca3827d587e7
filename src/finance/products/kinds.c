/* Gathers the files that meson.build lists in CVR_MODEL_FILES and CVR_PAYOFF_FILES. */
#include "finance/products/kinds.h"

#include "finance/market/hull_white.h"
#include "finance/products/payoff.h"

#define FILE_NAMED(name) extern const cvr_model ISA_NAME(cvr_##name##_model);
CVR_MODEL_FILES
#undef FILE_NAMED

#define FILE_NAMED(name) extern const cvr_payoff ISA_NAME(cvr_##name##_payoffs)[];
CVR_PAYOFF_FILES
#undef FILE_NAMED

static const cvr_model *model(size_t index)
{
#define FILE_NAMED(name) &ISA_NAME(cvr_##name##_model),
    static const cvr_model *const models[] = {CVR_MODEL_FILES};
#undef FILE_NAMED
    return index < sizeof models / sizeof(const cvr_model *) ? models[index] : NULL;
}

static const cvr_payoff *payoff(size_t index)
{
#define FILE_NAMED(name) ISA_NAME(cvr_##name##_payoffs),
    static const cvr_payoff *const files[] = {CVR_PAYOFF_FILES NULL};
#undef FILE_NAMED
    for (const cvr_payoff *const *file = files; *file; file++)
        for (const cvr_payoff *kind = *file; kind->info.name; kind++)
            if (index-- == 0)
                return kind;
    return NULL;
}

const cvr_kinds ISA_NAME(cvr_kinds) = {model, payoff, &hull_white_model, &sum_of_fixings};
