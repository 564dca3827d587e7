/* Prints the seconds that one draw takes: a normal from Random123's scalar Philox4x32-10, by
 * Box-Muller with the C library's functions. The benchmark states all times in this unit. */
#include <Random123/philox.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(void)
{
    enum { BLOCKS = 3000000, WORDS = 4 };
    const philox4x32_key_t key = {{1, 2}};
    double squares = 0;
    double start = now();
    for (uint32_t block = 0; block < BLOCKS; block++) {
        philox4x32_ctr_t words = philox4x32(((philox4x32_ctr_t){{block}}), key);
        for (int w = 0; w < WORDS; w += 2) {
            double radius = sqrt(-2 * log((words.v[w] + 0.5) * 0x1p-32));
            double angle = 6.283185307179586 * (words.v[w + 1] + 0.5) * 0x1p-32;
            double normals[] = {radius * cos(angle), radius * sin(angle)};
            squares += normals[0] * normals[0] + normals[1] * normals[1];
        }
    }
    double draws = (double)BLOCKS * WORDS;
    printf("%.6g\n", (now() - start) / draws);
    return fabs(squares / draws - 1) > 0.01; /* also keeps the compiler from dropping the work */
}
