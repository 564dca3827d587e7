/* The smallest nested problem, from Broadie, Du and Moallemi, Management Science 57(6), 2011.
 * The loss is a standard normal, seen through noise five times its size.
 *
 * P(loss > 2.326) = 0.0100093. */
#include "solve.h"

static const char *noisy_loss(const cvarisk_batch *batch, double *x)
{
    for (size_t i = 0; i < batch->count; i++)
        x[i] = batch->given[i] + 5 * batch->normals[i];
    return NULL;
}

int main(int argc, char **argv)
{
    const cvarisk_nested problem = {
        .name = "gaussian",
        .z = {.normals = 1},
        .x = {.draw = noisy_loss, .normals = 1},
        .smoothing = {.normal = 0, .nodes = 8},
    };
    return solve(&problem, "[2.326]", "[]", argc, argv);
}
