/* A triply nested problem with time steps: the expected exposure of a forward at one date, as it
 * will stand at the horizon.
 *
 *   Z  the stock at the horizon
 *   Y  the stock at the exposure date, by Milstein steps from Z
 *   X  the forward's payoff, discounted to that date, by Milstein steps from Y
 *   f  the positive part
 *
 * The answer is known, because this exposure is a Black-Scholes call on Z, grown at the interest
 * rate. P(loss > 30) = 0.0455414. At 97.5%, VaR = 35.03364 and ES = 42.68295. */
#include "solve.h"

#include <math.h>

static const double SPOT = 100, STRIKE = 105, VOL = 0.2, RATE = 0.05;
static const double HORIZON = 0.5, EXPOSURE_DATE = 1, MATURITY = 1.5;

enum { PAYOFF, STOCK, X_SIZE };

static double milstein_growth(double dt, double dw)
{
    return 1 + RATE * dt + VOL * dw + VOL * VOL / 2 * (dw * dw - dt);
}

static const char *stock_at_horizon(const cvarisk_batch *batch, double *z)
{
    const double drift = (RATE - VOL * VOL / 2) * HORIZON;
    for (size_t i = 0; i < batch->count; i++)
        z[i] = SPOT * exp(drift + VOL * sqrt(HORIZON) * batch->normals[i]);
    return NULL;
}

static const char *start_y(const cvarisk_batch *batch, double *y)
{
    for (size_t i = 0; i < batch->count; i++)
        y[i] = batch->given[i];
    return NULL;
}

static const char *step_y(const cvarisk_batch *batch, double *y)
{
    double dt = (EXPOSURE_DATE - HORIZON) / (double)batch->steps;
    double root_dt = sqrt(dt);
    for (size_t i = 0; i < batch->count; i++)
        y[i] *= milstein_growth(dt, root_dt * batch->normals[i]);
    return NULL;
}

static const char *start_x(const cvarisk_batch *batch, double *x)
{
    for (size_t i = 0; i < batch->count; i++)
        x[i * X_SIZE + STOCK] = batch->given[i];
    return NULL;
}

static const char *step_x(const cvarisk_batch *batch, double *x)
{
    const double left = MATURITY - EXPOSURE_DATE;
    double dt = left / (double)batch->steps;
    double root_dt = sqrt(dt);
    for (size_t i = 0; i < batch->count; i++) {
        double *row = x + i * X_SIZE;
        row[STOCK] *= milstein_growth(dt, root_dt * batch->normals[i]);
        row[PAYOFF] = exp(-RATE * left) * (row[STOCK] - STRIKE);
    }
    return NULL;
}

static const char *positive_part(const cvarisk_batch *batch, double *values)
{
    for (size_t i = 0; i < batch->count; i++)
        values[i] = fmax(values[i], 0);
    return NULL;
}

int main(int argc, char **argv)
{
    const cvarisk_nested problem = {
        .name = "forward exposure",
        .z = {.draw = stock_at_horizon, .normals = 1},
        .y = {.draw = start_y, .step = step_y, .step_normals = 1},
        .x = {.draw = start_x, .size = X_SIZE, .step = step_x, .step_normals = 1},
        .f = positive_part,
    };
    return solve(&problem, "[30]", "[0.975]", argc, argv);
}
