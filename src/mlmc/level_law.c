#include "mlmc/level_law.h"

#include <math.h>

cvr_level_law cvr_level_law_make(double deep_share, double decay, int cap)
{
    const double grain = 0x1p-32;
    cvr_level_law law = {.cap = cap, .at_least = {1}};
    for (int level = cap; level >= 1; level--) {
        double tail = round(deep_share * exp2(-decay * (level - 1)) / grain) * grain;
        law.at_least[level] = fmax(tail, law.at_least[level + 1] + grain);
    }
    for (int level = 0; level <= cap; level++)
        law.weight[level] = 1 / (law.at_least[level] - law.at_least[level + 1]);
    return law;
}

double cvr_level_law_cost(const cvr_level_law *law)
{
    double cost = 0;
    for (int level = 0; level <= law->cap; level++)
        cost += ldexp(law->at_least[level] - law->at_least[level + 1], level);
    return cost;
}
