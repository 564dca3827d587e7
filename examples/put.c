/* A long put over one week, from Broadie, Du and Moallemi, Management Science 57(6), 2011.
 * Z is the stock in a week, and X is today's price less the discounted payoff. The payoff has a
 * kink, so there is no smoothing.
 *
 * P(loss > 0.859, 1.221, 1.390) = 0.1001574, 0.00995375, 0.00100338.
 * At 99%, VaR = 1.2205340 and ES = 1.2987913. */
#include "solve.h"

#include <math.h>

static const double SPOT = 100, STRIKE = 95, VOL = 0.2, RATE = 0.03, DRIFT = 0.08;
static const double HORIZON = 1.0 / 52, MATURITY = 0.25, PRICE = 1.6691197;

static double growth(double drift, double time, double normal)
{
    return exp((drift - VOL * VOL / 2) * time + VOL * sqrt(time) * normal);
}

static const char *stock_at_horizon(const cvarisk_batch *batch, double *z)
{
    for (size_t i = 0; i < batch->count; i++)
        z[i] = SPOT * growth(DRIFT, HORIZON, batch->normals[i]);
    return NULL;
}

static const char *price_less_payoff(const cvarisk_batch *batch, double *x)
{
    const double left = MATURITY - HORIZON;
    for (size_t i = 0; i < batch->count; i++) {
        double stock = batch->given[i] * growth(RATE, left, batch->normals[i]);
        x[i] = PRICE - exp(-RATE * left) * fmax(STRIKE - stock, 0);
    }
    return NULL;
}

int main(int argc, char **argv)
{
    const cvarisk_nested problem = {
        .name = "long put",
        .z = {.draw = stock_at_horizon, .normals = 1},
        .x = {.draw = price_less_payoff, .normals = 1},
    };
    return solve(&problem, "[0.859, 1.221, 1.390]", "[0.99]", argc, argv);
}
