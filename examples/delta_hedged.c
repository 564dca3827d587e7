/* A delta-hedged book with negative gamma, from Giles and Haji-Ali, "Multilevel nested simulation
 * for efficient risk estimation", 2019. The loss is 0.02 (Z^2 - 1), so it is large at both ends.
 *
 * At 97.5%, VaR = 0.08047772 and ES = 0.11604513. */
#include "solve.h"

#include <math.h>

static const double HORIZON = 0.02; /* as a share of the maturity */

static const char *change_in_value(const cvarisk_batch *batch, double *x)
{
    for (size_t i = 0; i < batch->count; i++) {
        const double *normals = batch->normals + 2 * i;
        double later = sqrt(1 - HORIZON) * normals[0];
        double from_scenario = sqrt(HORIZON) * batch->given[i] + later;
        double from_today = sqrt(HORIZON) * normals[1] + later;
        x[i] = from_scenario * from_scenario - from_today * from_today;
    }
    return NULL;
}

int main(int argc, char **argv)
{
    const cvarisk_nested problem = {
        .name = "delta hedged",
        .z = {.normals = 1},
        .x = {.draw = change_in_value, .normals = 2},
        .smoothing = {.normal = 0, .nodes = 8},
    };
    return solve(&problem, "[]", "[0.975]", argc, argv);
}
