#include "finance/simulate/lognormal/binomial.h"

static const uint64_t *refill_tosses(const noise_source *noise)
{
    _Alignas(vec) double uniforms[CVR_RANDOM_GROUP];
    cvr_uniforms(noise->random, uniforms, CVR_RANDOM_GROUP);
    for (size_t i = 0; i < TOSS_WORDS; i += LANES) {
        vec_bits bits = word_of_uniform(load(uniforms + i)) << 32 |
                        word_of_uniform(load(uniforms + TOSS_WORDS + i));
        memcpy(noise->tosses + i, &bits, sizeof bits);
    }
    return noise->tosses;
}

ALWAYS_INLINE uint64_t toss(const noise_source *noise, const uint64_t **next)
{
    if (*next == noise->tosses + TOSS_WORDS)
        *next = refill_tosses(noise);
    return *(*next)++;
}

ALWAYS_INLINE size_t count_heads(const noise_source *noise, const uint64_t **next, size_t coins)
{
    size_t heads = 0;
    for (; coins > 64; coins -= 64)
        heads += (size_t)__builtin_popcountll(toss(noise, next));
    return heads + (size_t)__builtin_popcountll(toss(noise, next) >> (64 - coins));
}

/* A trial succeeds if its uniform is below the chance. The two are compared one binary digit at a
 * time, and each digit decides about half of the trials that are left. */
size_t draw_binomial(noise_source *noise, size_t trials, double chance)
{
    if (chance >= 1)
        return trials;
    const uint64_t *next = noise->next_toss;
    size_t successes = 0;
    for (uint64_t digits = (uint64_t)(chance * 0x1p64); trials > 0 && digits > 0; digits <<= 1) {
        size_t decided = count_heads(noise, &next, trials);
        successes += (digits >> 63) * decided;
        trials -= decided;
    }
    noise->next_toss = next;
    return successes;
}
