#include "finance/simulate/lognormal/milstein.h"

/* Normals are taken this many at a time, so that they are used while still in the first cache. */
enum { NORMALS_ABREAST = 1024, PAIRS_IN_PIECES = 256 };
_Static_assert((int)NORMALS_ABREAST <= LEAST_CAPACITY && 2 * PAIRS_IN_PIECES <= LEAST_CAPACITY,
               "the pool must hold them");

/* Each of the two lists of normals is [pair of steps][path]. */
ALWAYS_INLINE growths walk_pairs(const milstein_terms *by, growths path, const double *firsts,
                                 const double *seconds, size_t pairs, size_t stride)
{
    for (size_t at = 0; at < pairs * stride; at += stride)
        path = compound(path, two_steps(by, load(firsts + at), load(seconds + at)));
    return path;
}

growths walk_in_pieces(noise_source *noise, lognormal asset, double root_step, size_t steps)
{
    growths path = {splat(1), splat(1)};
    for (size_t left = steps / 2, pairs = 0; left > 0; left -= pairs) {
        pairs = smaller(left, PAIRS_IN_PIECES);
        const double *firsts = take_normals(noise, 2 * pairs);
        const double *seconds = firsts + pairs;
        milstein_terms by = milstein_terms_of(asset, splat(root_step));
        size_t whole = pairs / LANES;
        path = walk_pairs(&by, path, firsts, seconds, whole, LANES);
        if (pairs % LANES == 0)
            continue;
        by = milstein_terms_of(asset, in_lanes(0, pairs % LANES, splat(root_step), splat(0)));
        path = walk_pairs(&by, path, firsts + whole * LANES, seconds + whole * LANES, 1, LANES);
    }
    return path;
}

/* A lane for each path. Backwards, so that what the last fine vector spills is overwritten. */
ALWAYS_INLINE void walk_abreast(noise_source *noise, path_order order, size_t first, size_t count,
                                size_t steps)
{
    const double *normals = take_normals(noise, (steps - (order.leads != NULL)) * count);
    const double *leads = order.leads ? order.leads + first : normals + (steps - 1) * count;
    milstein_terms by = milstein_terms_of(order.asset, splat(order.root_step));
    for (size_t i = whole_vectors(count); i > 0;) {
        i -= LANES;
        if (order.root_steps)
            by = milstein_terms_of(order.asset, load(order.root_steps + first + i));
        growths path = two_steps(&by, load(leads + i), load(normals + i));
        path = walk_pairs(&by, path, normals + count + i, normals + 2 * count + i, steps / 2 - 1,
                          2 * count);
        store(order.fine + first + i, path.fine);
        store(order.coarse + first + i, path.coarse);
    }
}

/* How many paths are best taken abreast. A path in pieces leaves no lane idle, but costs as much to
 * start and end as some steps of a whole vector. */
static size_t count_abreast(const path_order *order)
{
    enum { STEPS_TO_START = 7 };
    if (order->steps * LANES > NORMALS_ABREAST)
        return 0;
    size_t spare = order->count % LANES;
    bool in_pieces = spare * (order->steps / LANES + STEPS_TO_START) < order->steps;
    return order->count - (in_pieces ? spare : 0);
}

ALWAYS_INLINE int ceiling_log2(size_t above_one)
{
    return 64 - __builtin_clzll(above_one - 1);
}

void walk_paths(noise_source *noise, const path_order *order)
{
    size_t abreast = count_abreast(order);
    for (size_t path = abreast; path < order->count; path++) {
        double root_step = order->root_steps ? order->root_steps[path] : order->root_step;
        growths pieces = walk_in_pieces(noise, order->asset, root_step, order->steps);
        store_products(pieces.fine, pieces.coarse, order->fine + path, order->coarse + path);
    }
    size_t at_once = (size_t)NORMALS_ABREAST >> ceiling_log2(order->steps);
    for (size_t end = abreast, first = 0; end > 0; end = first) {
        first = (end - 1) & -at_once;
        if (order->steps == 2)
            walk_abreast(noise, *order, first, end - first, 2);
        else
            walk_abreast(noise, *order, first, end - first, order->steps);
    }
}
