/* Quadrature on [0, 1], exact for polynomials up to degree 7. */
#ifndef CVR_MLMC_GAUSS_LEGENDRE_H
#define CVR_MLMC_GAUSS_LEGENDRE_H

enum { CVR_GAUSS_POINTS = 4 };

static const double CVR_GAUSS_NODES[CVR_GAUSS_POINTS] = {0.06943184420297371, 0.33000947820757187,
                                                         0.6699905217924281, 0.9305681557970263};
static const double CVR_GAUSS_WEIGHTS[CVR_GAUSS_POINTS] = {
    0.17392742256872692, 0.32607257743127305, 0.32607257743127305, 0.17392742256872692};

#endif
