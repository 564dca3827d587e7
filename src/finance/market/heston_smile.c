/* What Heston's model adds to Black's price of a call, by Lewis's Fourier integral over
 * z = u - i / 2. Taking off Black's own integrand removes the poles. The line is turned toward the
 * side on which it stops oscillating, as by Andersen and Lake ("Robust high-precision option
 * pricing by Fourier transforms", 2018). */
#include "finance/market/heston.h"

#include "finance/market/hull_white.h"
#include "simd/complex.h"

/* Half of the 32-point Gauss-Legendre rule on [-1/2, 1/2]. */
enum { HALF_RULE = 16 };
static const double NODES[HALF_RULE] = {
    0.024153832843869162, 0.07223598079139824, 0.11964368112606853, 0.16593430114106383,
    0.21067563806531767,  0.2534499544661147,  0.29385787862038115, 0.3315221334651076,
    0.36609105937014486,  0.3972418979839712,  0.424683806866285,   0.44816057788302605,
    0.46745303796886983,  0.4823811277937532,  0.4928057557726342,  0.4986319309247408};
static const double WEIGHTS[HALF_RULE] = {
    0.04827004425736383,  0.047819360039637354, 0.046922199540402255, 0.04558693934788189,
    0.04382604650220189,  0.041655962113473353, 0.039096947893535114, 0.03617289705442417,
    0.03291111138818084,  0.029342046739267783, 0.025499029631188046, 0.021417949011113418,
    0.017136931456510882, 0.012696032654631012, 0.008137197365452872, 0.003509305004735253};

static const double WIDEST_TURN = 0.35;
static const double LOG_DECAY = 16; /* of the integrand, where the line ends */

/* Nearer to 1, no turn makes the integrand decay quickly on both sides. */
bool heston_has_smile(const cvr_asset *asset)
{
    return fabs(heston_of(asset).rho) <= 0.95;
}

typedef struct {
    vec log_moneyness;
    vec variance;
    vec time;
    vec total; /* the mean of the variance's integral */
} option;

/* z = direction * scale * sinh(y) - i / 2, for y from 0 to `end`. */
typedef struct {
    complex_vec direction;
    vec scale;
    vec end;
} contour;

static double turn_of(const heston *model, double side)
{
    return side * fmin(WIDEST_TURN, 0.5 * acos(side * model->rho));
}

/* The integrand falls as a normal density at first, and exponentially in the end. */
ALWAYS_INLINE contour contour_of(const heston *model, const option *at, const double cosines[2],
                                 const double sines[2], vec loading)
{
    const vec x = at->log_moneyness;
    const complex_vec turn = {if_less(x, splat(0), splat(cosines[0]), splat(cosines[1])),
                              if_less(x, splat(0), splat(sines[0]), splat(sines[1]))};
    vec damping = x * turn.im;
    vec curvature = at->total * (turn.re * turn.re - turn.im * turn.im);
    vec last_slope = (at->variance + model->kappa * model->theta * at->time) / model->xi *
                     (sqrt(1 - model->rho * model->rho) * turn.re - model->rho * turn.im);
    vec length =
        2 * LOG_DECAY / (damping + positive_sqrt(damping * damping + 2 * LOG_DECAY * curvature)) +
        LOG_DECAY / vec_max(splat(1e-12), last_slope + damping);
    vec scale = 6 * vec_min(1 / positive_sqrt(at->total + x * x), 0.5 + 1 / (model->xi * loading));
    vec ratio = vec_min(splat(1e3), length / scale);
    return (contour){turn, scale, vec_log(ratio + positive_sqrt(ratio * ratio + 1))};
}

/* The log of the characteristic function, for p = z^2 + i z. This form stays on one branch of the
 * log, and cancels nothing as xi goes to 0. */
ALWAYS_INLINE complex_vec exponent_of(const heston *model, const option *at, complex_vec z,
                                      complex_vec p)
{
    const vec noise = splat(model->xi * model->xi);
    const double tie = model->rho * model->xi;
    complex_vec b = {model->kappa + tie * z.im, -tie * z.re};
    complex_vec d = complex_sqrt(plus(times(b, b), scaled(noise, p)));
    complex_vec decay = complex_exp(scaled(-at->time, d));
    complex_vec span = over((complex_vec){0.5 - 0.5 * decay.re, -0.5 * decay.im}, d);
    complex_vec root = over(p, plus(b, d));
    complex_vec bend = scaled(-noise, times(root, span));
    complex_vec of_theta = plus(scaled(at->time, root), scaled(2 / noise, complex_log1p(bend)));
    complex_vec of_variance = over(times(p, span), (complex_vec){1 + bend.re, bend.im});
    return plus(scaled(splat(-model->kappa * model->theta), of_theta),
                scaled(-at->variance, of_variance));
}

ALWAYS_INLINE void integrate(const heston *model, const option *at, const contour *line, vec *value,
                             vec *slope)
{
    for (int n = 0; n < 2 * HALF_RULE; n++) {
        vec fall;
        vec rise = mirrored_exp(line->end * (0.5 + (n % 2 ? NODES[n / 2] : -NODES[n / 2])), &fall);
        complex_vec z = scaled(0.5 * line->scale * (rise - fall), line->direction);
        z.im -= 0.5;
        complex_vec iz = {-z.im, z.re};
        complex_vec p = plus(times(z, z), iz);
        complex_vec phase = scaled(at->log_moneyness, iz);
        complex_vec black = complex_exp(plus(phase, scaled(-0.5 * at->total, p)));
        complex_vec own = complex_exp(plus(phase, exponent_of(model, at, z, p)));
        vec weight = 0.5 / PI * WEIGHTS[n / 2] * line->end * line->scale * (rise + fall);
        complex_vec term =
            times(plus(black, scaled(splat(-1), own)), over(scaled(weight, line->direction), p));
        *value += term.re;
        *slope += times(term, iz).re;
    }
}

void heston_smile(const cvr_smile *smile)
{
    const heston model = heston_of(smile->asset);
    const double cosines[] = {cos(turn_of(&model, -1)), cos(turn_of(&model, 1))};
    const double sines[] = {sin(turn_of(&model, -1)), sin(turn_of(&model, 1))};
    for (size_t i = 0; i < smile->lanes; i += LANES) {
        option at = {load(smile->log_moneyness + i), load(smile->extras + i),
                     .time = vec_max(splat(1e-10), load(smile->time_left + i))};
        vec loading = bond_loading(model.kappa, at.time);
        at.total = vec_max(splat(1e-20), at.variance * loading + model.theta * (at.time - loading));
        vec value = {0};
        vec slope = {0};
        if (model.xi > 1e-6) {
            const contour line = contour_of(&model, &at, cosines, sines, loading);
            integrate(&model, &at, &line, &value, &slope);
        }
        store(smile->deviation + i, positive_sqrt(at.total));
        store(smile->value + i, value);
        store(smile->slope + i, slope);
    }
}
