#include "finance/market/drivers.h"

#include <math.h>
#include <string.h>

static size_t common_factor(const cvr_case *book)
{
    return cvr_market_drivers(book) + book->party_count;
}

static bool is_linked(const cvr_drivers *drivers, size_t driver)
{
    return drivers->linked.row[driver] != CVR_UNLINKED;
}

static const double *weights_of(const cvr_drivers *drivers, size_t driver)
{
    return drivers->linked.root + drivers->linked.row[driver] * drivers->linked.size;
}

bool cvr_drivers_make(const cvr_case *book, cvr_arena *arena, cvr_drivers *drivers)
{
    drivers->book = book;
    drivers->own_weight = CVR_NEW(arena, double, book->party_count);
    if (!drivers->own_weight || !cvr_link_drivers(book, arena, &drivers->linked))
        return false;
    drivers->factors = drivers->linked.rank;
    for (size_t p = 0; p < book->party_count; p++) {
        double loading = book->parties[p].loading;
        drivers->own_weight[p] = sqrt(1 - loading * loading);
        drivers->factors += !is_linked(drivers, cvr_market_drivers(book) + p);
    }
    return true;
}

double cvr_linked_driver(const cvr_drivers *drivers, size_t driver, const double *factors)
{
    const double *weights = weights_of(drivers, driver);
    double value = 0;
    for (size_t f = 0; f < drivers->linked.rank; f++)
        value += weights[f] * factors[f];
    return value;
}

double cvr_party_correlation(const cvr_drivers *drivers, size_t party, size_t market_driver)
{
    const cvr_linked_drivers *linked = &drivers->linked;
    const double *correlations = linked->matrix + market_driver * linked->size;
    size_t driver = cvr_market_drivers(drivers->book) + party;
    return is_linked(drivers, driver) ? correlations[linked->row[driver]]
                                      : drivers->book->parties[party].loading *
                                            correlations[linked->row[common_factor(drivers->book)]];
}

void cvr_party_drivers(const cvr_drivers *drivers, const double *factors, double *out,
                       size_t stride)
{
    const cvr_case *book = drivers->book;
    double common = cvr_linked_driver(drivers, common_factor(book), factors);
    const double *own = factors + drivers->linked.rank;
    for (size_t p = 0; p < book->party_count; p++) {
        size_t driver = cvr_market_drivers(book) + p;
        out[p * stride] = is_linked(drivers, driver)
                              ? cvr_linked_driver(drivers, driver, factors)
                              : book->parties[p].loading * common + drivers->own_weight[p] * *own++;
    }
}

static void add_linked_slope(const cvr_drivers *drivers, size_t driver, double slope,
                             double *gradient)
{
    const double *weights = weights_of(drivers, driver);
    for (size_t f = 0; f < drivers->linked.rank; f++)
        gradient[f] += slope * weights[f];
}

void cvr_factor_gradient(const cvr_drivers *drivers, const double *slopes, double *gradient)
{
    const cvr_case *book = drivers->book;
    memset(gradient, 0, drivers->factors * sizeof *gradient);
    double *own = gradient + drivers->linked.rank;
    double common_slope = 0;
    for (size_t driver = 0; driver < common_factor(book); driver++) {
        if (is_linked(drivers, driver)) {
            add_linked_slope(drivers, driver, slopes[driver], gradient);
        } else {
            size_t p = driver - cvr_market_drivers(book);
            common_slope += book->parties[p].loading * slopes[driver];
            *own++ = drivers->own_weight[p] * slopes[driver];
        }
    }
    add_linked_slope(drivers, common_factor(book), common_slope, gradient);
}
