/* The law of a random level: p_{0,l} and p_{1,k} in section 2.4 of the paper, whose zeta is
 * `decay`. Drawing one level and dividing its correction by the chance of that level gives an
 * unbiased estimate of the whole telescoping sum, up to the cap. */
#ifndef CVR_MLMC_LEVEL_LAW_H
#define CVR_MLMC_LEVEL_LAW_H

enum { CVR_DEEPEST_LEVEL = 24 };

typedef struct {
    int cap;
    double at_least[CVR_DEEPEST_LEVEL + 2]; /* P(level >= l); 0 past the cap */
    double weight[CVR_DEEPEST_LEVEL + 1];   /* 1 / P(level = l) */
} cvr_level_law;

/* P(level >= 1) is deep_share, and each later tail is 2^-decay of the last; the cap takes all that
 * lies beyond it. The paper's law has deep_share = 2^-decay. Tails are rounded to positive
 * multiples of 2^-32, so that each weight matches the chance with which a 32-bit uniform really
 * gives its level. A cap of 0 gives level 0 always. */
cvr_level_law cvr_level_law_make(double deep_share, double decay, int cap);

/* E[2^level], the mean cost of a draw. */
double cvr_level_law_cost(const cvr_level_law *law);

static inline int cvr_level_draw(const cvr_level_law *law, double uniform)
{
    int level = 0;
    while (uniform < law->at_least[level + 1])
        level++;
    return level;
}

#endif
