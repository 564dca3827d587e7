/* An option that pays the square of a Brownian motion, from the work of Crepey, Frikha and Louzi on
 * multilevel stochastic approximation of VaR and ES. The horizon is half of the maturity.
 *
 * At 97.5%, VaR = 2.0119431 and ES = 2.9011283. */
#include "solve.h"

static const char *payoff_less_price(const cvarisk_batch *batch, double *x)
{
    for (size_t i = 0; i < batch->count; i++) {
        double sum = batch->given[i] + batch->normals[i];
        x[i] = sum * sum / 2 - 1;
    }
    return NULL;
}

int main(int argc, char **argv)
{
    const cvarisk_nested problem = {
        .name = "quadratic",
        .z = {.normals = 1},
        .x = {.draw = payoff_less_price, .normals = 1},
        .smoothing = {.normal = 0, .nodes = 8},
    };
    return solve(&problem, "[]", "[0.975]", argc, argv);
}
