/* Your own nested problem, for the estimators that solve the CVA one. The loss in a scenario Z is
 *
 *   doubly nested   E[X | Z]
 *   triply nested   E[f(E[X | Y]) | Z]
 *
 * You supply callbacks that turn standard normals into Z, Y and X, a batch of rows at a time. The
 * library draws every random number, which is what lets a run give the same bits on any number of
 * ranks and across checkpoints. So a row's result must depend on that row's inputs alone, and the
 * problem must be the same on every rank.
 *
 * Start from a zeroed struct, as designated initialisers give, and fill in what you need:
 *
 *   static const char *noisy_loss(const cvarisk_batch *batch, double *x)
 *   {
 *       for (size_t i = 0; i < batch->count; i++)
 *           x[i] = batch->given[i] + 5 * batch->normals[i];
 *       return NULL;
 *   }
 *
 *   cvarisk_nested problem = {
 *       .name = "noisy loss", .z = {.normals = 1}, .x = {.draw = noisy_loss, .normals = 1}};
 */
#ifndef CVARISK_NESTED_H
#define CVARISK_NESTED_H

#include <stddef.h>

/* The most that a variable's size, normals or step_normals may be. */
enum { CVARISK_MAX_ROW = 4096 };

/* One call's inputs. Arrays hold `count` rows, one after another, and last only for the call. */
typedef struct {
    void *context; /* the problem's */
    size_t count;
    /* Rows of the variable that this one is conditional on: Z for Y, Y for X and f, and Z for the X
     * of a doubly nested problem. NULL for Z itself. */
    const double *given;
    const double *normals; /* independent and standard; NULL for f */
    /* For a step callback: this is step number `step`, from 0, of `steps` equal ones. */
    size_t step;
    size_t steps;
} cvarisk_batch;

/* Writes `count` rows of values. Returns NULL, or the reason for a failure, which ends the run on
 * every rank with CVARISK_FAILURE. The text must outlive the call. */
typedef const char *cvarisk_callback(const cvarisk_batch *batch, double *values);

/* A random variable, whose value is a row of numbers. The sample of X is its row's first number. */
typedef struct {
    cvarisk_callback *draw; /* writes each row from `normals` normals */
    size_t normals;
    size_t size; /* numbers in a row; 0 means 1 */

    /* For a Y or X that can only be approximated, such as the end of a path. Then draw writes the
     * path's start, and step advances each row in place from `step_normals` normals. At level l it
     * is called for 2^l steps in turn, and for a coarse path of half as many whose normals are the
     * fine ones summed in pairs, over sqrt(2). Levels are random and weighted, so that the result
     * has no time-step bias. The scheme needs strong order 1, as Milstein's has. */
    cvarisk_callback *step;
    size_t step_normals;
} cvarisk_variable;

typedef struct cvarisk_nested {
    /* Stored in the results file. A run resumes only a file whose problem has the same name and
     * shape, and gives the same values on a fixed trial batch. */
    const char *name;
    void *context; /* passed to every callback */

    cvarisk_variable z; /* without a draw, Z is its normals themselves */
    cvarisk_variable y; /* zeroed for a doubly nested problem */
    cvarisk_variable x;

    /* Given with y, or not at all. Each value holds an estimate of E[X | Y] and is to be replaced
     * by f of it. f must be Lipschitz and piecewise smooth, and may depend on Y too. */
    cvarisk_callback *f;

    /* Optional. If every inner sample is a smooth function of one of Z's normals (no kink and no
     * jump, with the other normals held still), name it, and the smoothed estimator integrates over
     * it instead of sampling it. Each inner sample is then taken at `nodes` values of that normal,
     * and interpolated. 8 nodes are exact for a polynomial of low degree; 16 suit most others. */
    struct {
        size_t normal; /* from 0 */
        size_t nodes;  /* 8, 16, 32, 64 or 128; 0 for no smoothing */
    } smoothing;
} cvarisk_nested;

#endif
