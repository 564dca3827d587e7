#include "nested/estimators/tally.h"

#include "simd/functions.h"

static const double CELL_WIDTH = 2 * CVR_LINE_END / CVR_CELLS;

static void add_point(const cvr_grid *grid, double loss, double weight, cvr_measures *to)
{
    for (size_t i = 0, count = grid->count; i < count; i += LANES) {
        vec excess = positive_part(loss - load(grid->losses + i));
        add_to(to->at[CVR_EXCEEDS] + i, if_positive(excess, splat(weight)));
        add_to(to->at[CVR_EXCESS] + i, weight * excess);
    }
}

/* The kernel is 15/32 (3 - 10 u^2 + 7 u^4) on [-1, 1]. Its second moment is 0. */
static void add_blurred(const cvr_grid *grid, double loss, double width, double weight,
                        cvr_measures *to)
{
    double per_width = 1 / width;
    for (size_t i = 0, count = grid->count; i < count; i += LANES) {
        vec gap = loss - load(grid->losses + i);
        vec u = vec_min(splat(1), vec_max(splat(-1), gap * per_width));
        vec rise = u * (45 + u * u * (21 * u * u - 50));
        add_to(to->at[CVR_EXCEEDS] + i, weight / 32 * (16 + rise));
        add_to(to->at[CVR_EXCESS] + i, weight * positive_part(gap));
    }
}

/* In a cell the loss is values[cell] + slope * s + bend * s^2, as s goes from 0 to 1. */
typedef struct {
    double values[CVR_LINE_VALUES];
    double slopes[CVR_CELLS];
    double bends[CVR_CELLS];
    double twists[CVR_CELLS]; /* of s (s - 1/2) (s - 1), which refines a crossing */
    /* The integral of loss * density beyond t, less that of the cell's own parabola. */
    double offsets[CVR_CELLS];
    double mean;
} parabolas;

/* The integral of a cell's parabola times the normal density, from t to infinity. */
ALWAYS_INLINE vec integral_beyond(vec value, vec slope, vec bend, vec t, vec tail, vec density)
{
    vec first = slope * (1 / CELL_WIDTH); /* value and derivatives are at t */
    vec second = bend * (1 / (CELL_WIDTH * CELL_WIDTH));
    vec mean_excess = density - t * tail;
    return value * tail + first * mean_excess + second * (tail - t * mean_excess);
}

static void fit_parabolas(const cvr_line *line, const double *losses, parabolas *fit)
{
    for (size_t i = 0; i < CVR_LINE_VALUES; i += LANES) {
        vec sums[2] = {{0}, {0}};
        for (size_t k = 0; k < line->node_count; k += 2)
            for (size_t j = 0; j < 2; j++)
                sums[j] += losses[k + j] * load(line->weights[k + j] + i);
        store(fit->values + i, sums[0] + sums[1]);
    }
    double from_start[CVR_CELLS];
    double from_end[CVR_CELLS];
    for (size_t c = 0; c < CVR_CELLS; c += LANES) {
        vec start = load(fit->values + c);
        vec end = load(fit->values + c + 1);
        vec bend = 2 * (start + end) - 4 * load(fit->values + CVR_EDGE_ROOM + c);
        vec slope = end - start - bend;
        vec t = (lane_numbers() + (double)c) * CELL_WIDTH - CVR_LINE_END;
        store(fit->slopes + c, slope);
        store(fit->bends + c, bend);
        store(from_start + c, integral_beyond(start, slope, bend, t, load(line->edge_tails + c),
                                              load(line->edge_densities + c)));
        store(from_end + c,
              integral_beyond(end, slope + 2 * bend, bend, t + CELL_WIDTH,
                              load(line->edge_tails + c + 1), load(line->edge_densities + c + 1)));
    }
    fit->twists[0] = fit->twists[CVR_CELLS - 1] = 0;
    for (size_t c = 1; c < CVR_CELLS - 1; c++)
        fit->twists[c] = (fit->bends[c + 1] - fit->bends[c - 1]) * (1.0 / 6);
    double beyond = fit->values[CVR_CELLS] * line->edge_tails[CVR_CELLS];
    for (size_t c = CVR_CELLS; c-- > 0;) {
        fit->offsets[c] = beyond - from_end[c];
        beyond += from_start[c] - from_end[c];
    }
    fit->mean = beyond + fit->values[0] * line->edge_tails[CVR_CELLS];
}

/* A stretch on which the loss only rises or only falls crosses consecutive grid points, each once.
 */
typedef struct {
    double sign; /* 1 if it rises */
    size_t first;
    size_t end;
    double cells[CVR_MAX_POINTS + LANES];
    uint32_t cell_numbers[CVR_MAX_POINTS + LANES];
} stretch;

ALWAYS_INLINE vec solve_parabola(vec gap, vec slope, vec bend, double sign)
{
    vec steepness = sign * vec_sqrt(positive_part(slope * slope + 4 * bend * gap));
    vec same_way = sign * slope; /* picks the form that has no cancellation */
    vec s = if_less(splat(0), same_way, 2 * gap, steepness - slope) /
            if_less(splat(0), same_way, slope + steepness, 2 * bend);
    return vec_min(vec_max(s, splat(0)), splat(1)); /* in this order 0 / 0 gives 0 */
}

/* Each crossing adds or removes everything beyond it. */
static void add_crossings(const cvr_grid *grid, const parabolas *fit, const stretch *found,
                          double weight, cvr_measures *to)
{
    const double per_root_two_pi = 0.3989422804014327;
    for (size_t i = found->first / LANES * LANES; i < found->end; i += LANES) {
        const uint32_t *cells = found->cell_numbers + i;
        vec loss = load(grid->losses + i);
        vec slope = gather(fit->slopes, cells);
        vec bend = gather(fit->bends, cells);
        vec gap = loss - gather(fit->values, cells);
        vec s = solve_parabola(gap, slope, bend, found->sign);
        gap -= gather(fit->twists, cells) * s * (s - 0.5) * (s - 1);
        s = solve_parabola(gap, slope, bend, found->sign);
        vec t = (load(found->cells + i) + s) * CELL_WIDTH - CVR_LINE_END;
        vec height = bell(t);
        vec tail = normal_tail(t, height);
        vec excess =
            gather(fit->offsets, cells) + integral_beyond(splat(0), slope + 2 * s * bend, bend, t,
                                                          tail, per_root_two_pi * height);
        vec point = lane_numbers() + (double)i;
        vec share =
            if_less(point, splat((double)found->end), splat(found->sign * weight), splat(0));
        share = if_less(point, splat((double)found->first), splat(0), share);
        add_to(to->at[CVR_EXCEEDS] + i, share * tail);
        add_to(to->at[CVR_EXCESS] + i, share * excess);
    }
}

typedef struct {
    const cvr_grid *grid;
    const parabolas *fit;
    double weight;
    cvr_measures *to;
    size_t below; /* how many grid points are below the loss, where the walk has got to */
    stretch open;
} walker;

static void turn(walker *walk, double sign)
{
    if (walk->open.end > walk->open.first)
        add_crossings(walk->grid, walk->fit, &walk->open, walk->weight, walk->to);
    walk->open.sign = sign;
    walk->open.first = walk->open.end = walk->below;
}

ALWAYS_INLINE void mark(stretch *open, size_t point, uint32_t cell)
{
    open->cells[point] = cell;
    open->cell_numbers[point] = cell;
}

ALWAYS_INLINE void walk_to(walker *walk, uint32_t cell, double loss)
{
    const double *losses = walk->grid->losses;
    size_t below = walk->below;
    if (below < walk->grid->count && losses[below] < loss) {
        if (walk->open.sign < 0)
            turn(walk, 1);
        for (; below < walk->grid->count && losses[below] < loss; below++)
            mark(&walk->open, below, cell);
        walk->open.end = walk->below = below;
    } else if (below > 0 && losses[below - 1] >= loss) {
        if (walk->open.sign > 0)
            turn(walk, -1);
        for (; below > 0 && losses[below - 1] >= loss; below--)
            mark(&walk->open, below - 1, cell);
        walk->open.first = walk->below = below;
    }
}

static void add_line(const cvr_grid *grid, const cvr_line *line, const double *losses,
                     double weight, cvr_measures *to)
{
    parabolas fit;
    fit_parabolas(line, losses, &fit);
    walker walk; /* too large to clear in full */
    walk.grid = grid;
    walk.fit = &fit;
    walk.weight = weight;
    walk.to = to;
    memset(walk.open.cells, 0, grid->count * sizeof *walk.open.cells);
    memset(walk.open.cell_numbers, 0, grid->count * sizeof *walk.open.cell_numbers);
    for (walk.below = 0; walk.below < grid->count && grid->losses[walk.below] < fit.values[0];
         walk.below++) {
        to->at[CVR_EXCEEDS][walk.below] += weight;
        to->at[CVR_EXCESS][walk.below] += weight * (fit.mean - grid->losses[walk.below]);
    }
    walk.open.sign = 1;
    walk.open.first = walk.open.end = walk.below;
    for (uint32_t cell = 0; cell < CVR_CELLS; cell++) {
        double slope = fit.slopes[cell];
        if (slope * (slope + 2 * fit.bends[cell]) < 0) /* it turns within the cell */
            walk_to(&walk, cell, fit.values[cell] - slope * slope / (4 * fit.bends[cell]));
        walk_to(&walk, cell, fit.values[cell + 1]);
    }
    turn(&walk, 1);
}

ALWAYS_INLINE void add_powers(double *powers, size_t stride, vec exceeds, vec excess)
{
    vec square = exceeds * exceeds;
    const vec rows[CVR_POWER_ROWS] = {exceeds,         square, square * exceeds,
                                      square * square, excess, excess * excess};
    for (size_t row = 0; row < CVR_POWER_ROWS; row++)
        add_to(powers + row * stride, rows[row]);
}

ALWAYS_INLINE vec take(double *from)
{
    vec value = load(from);
    store(from, splat(0));
    return value;
}

static void close_group(const cvr_grid *grid, cvr_measures *fine, cvr_measures *coarse,
                        double *powers)
{
    size_t count = grid->count;
    for (size_t i = 0; i < count; i += LANES) {
        vec exceeds = take(fine->at[CVR_EXCEEDS] + i);
        vec excess = take(fine->at[CVR_EXCESS] + i);
        add_powers(powers + i, count, exceeds, excess);
        if (coarse)
            add_powers(powers + CVR_POWER_ROWS * count + i, count,
                       exceeds - take(coarse->at[CVR_EXCEEDS] + i),
                       excess - take(coarse->at[CVR_EXCESS] + i));
    }
}

const cvr_tally_kernels ISA_NAME(cvr_tally_kernels) = {add_point, add_blurred, add_line,
                                                       close_group};
