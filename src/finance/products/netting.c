/* Nets a set's flows: those that differ only in their amounts become one, or none. */
#include "finance/products/cashflow.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int compare_keys(const double *a, const double *b, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (a[i] != b[i])
            return a[i] < b[i] ? -1 : 1;
    return 0;
}

/* Compares two lists of numbers, the first difference deciding. */
#define KEYS(...)                                                                                  \
    (const double[])                                                                               \
    {                                                                                              \
        __VA_ARGS__                                                                                \
    }
#define COMPARE(keys, a, b) compare_keys(keys(a), keys(b), sizeof(keys(a)) / sizeof(double))

#define LEDGER(flow) (double)(flow)->ledger.currency, (double)(flow)->ledger.swaption
#define BOND(flow) KEYS(LEDGER(flow), (flow)->last_payment, (flow)->date)
#define FIXING(flow) KEYS(LEDGER(flow), (flow)->kind, (flow)->start, (flow)->end, (flow)->strike)
#define GROUP(flow) KEYS(!(flow)->priced, (double)(flow)->currency, (double)(flow)->holding_count)
#define TERMS(flow)                                                                                \
    KEYS((flow)->maturity, (flow)->strike, (flow)->last_payment, (flow)->side,                     \
         (double)(flow)->bond_count)
#define PAYOFF(trade)                                                                              \
    KEYS((double)(trade)->payoff, (double)(trade)->fixings, (trade)->barrier_type, (trade)->barrier)
#define HOLDING(holding) KEYS((double)(holding)->asset, (holding)->weight)
#define DELIVERED(bond) KEYS((bond)->loading, (bond)->amount)

static int compare_bonds(const void *a, const void *b)
{
    return COMPARE(BOND, (const cvr_bond *)a, (const cvr_bond *)b);
}

static int compare_fixings(const void *a, const void *b)
{
    return COMPARE(FIXING, (const cvr_fixing *)a, (const cvr_fixing *)b);
}

/* The priced ones first, then by currency and assets. */
static int compare_cashflows(const void *left, const void *right)
{
    const cvr_cashflow *a = left;
    const cvr_cashflow *b = right;
    int order = COMPARE(GROUP, a, b);
    for (size_t h = 0; !order && h < a->holding_count; h++)
        order = COMPARE(HOLDING, a->holdings + h, b->holdings + h);
    order = order ? order : COMPARE(TERMS, a, b);
    for (size_t i = 0; !order && i < a->bond_count; i++)
        order = COMPARE(DELIVERED, a->bonds + i, b->bonds + i);
    return order || !a->payoff ? order : COMPARE(PAYOFF, a->trade, b->trade);
}

typedef struct {
    char *items;
    size_t size;
    size_t amount; /* its offset in an item */
    int (*compare)(const void *, const void *);
} flow_list;

static double *amount_of(const flow_list *list, size_t index)
{
    return (double *)(list->items + index * list->size + list->amount);
}

/* In multiples of one small power of two the sum is exact, so the order of a sort's ties cannot
 * change it. What is left of opposite amounts by rounding alone is dropped. */
static double net_amount(const flow_list *list, size_t first, size_t end)
{
    double largest = 0;
    for (size_t i = first; i < end; i++)
        largest = fmax(largest, fabs(*amount_of(list, i)));
    if (end == first + 1 || largest == 0)
        return *amount_of(list, first);
    double count = (double)(end - first);
    double grain = ldexp(1, ilogb(largest * count) - 51);
    double sum = 0;
    for (size_t i = first; i < end; i++)
        sum += grain * nearbyint(*amount_of(list, i) / grain);
    return fabs(sum) > 8 * count * grain ? sum : 0;
}

/* Returns how many are left. */
static size_t net(flow_list list, size_t count)
{
    qsort(list.items, count, list.size, list.compare);
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        char *item = list.items + first * list.size;
        end = first + 1;
        while (end < count && list.compare(item, list.items + end * list.size) == 0)
            end++;
        *amount_of(&list, first) = net_amount(&list, first, end);
        if (*amount_of(&list, first) != 0)
            memmove(list.items + kept++ * list.size, item, list.size);
    }
    return kept;
}

#define NET(type, items, count, compare)                                                           \
    net((flow_list){(char *)(items), sizeof(type), offsetof(type, amount), compare}, count)

/* To be sampled, a bond is an option on itself that is always exercised. */
static void sample_bonds(cvr_flows *flows)
{
    cvr_delivered_bond *unit = CVR_NEW(flows->arena, cvr_delivered_bond, 1);
    size_t kept = 0;
    for (size_t i = 0; unit && i < flows->bond_count; i++) {
        const cvr_bond bond = flows->bonds[i];
        unit->amount = 1;
        if (bond.ledger.swaption > 0)
            flows->bonds[kept++] = bond;
        else if (bond.date > 0)
            flows->cashflows[flows->cashflow_count++] =
                (cvr_cashflow){bond.ledger.currency, bond.amount, bond.date,       bond.date,
                               .strike = -1e3,       .side = 1,   .bond_count = 1, .bonds = unit};
    }
    flows->bond_count = kept;
}

void cvr_net_flows(cvr_flows *flows)
{
    if (!flows->by_formula)
        sample_bonds(flows);
    flows->bond_count = NET(cvr_bond, flows->bonds, flows->bond_count, compare_bonds);
    flows->fixing_count = NET(cvr_fixing, flows->fixings, flows->fixing_count, compare_fixings);
    flows->cashflow_count =
        NET(cvr_cashflow, flows->cashflows, flows->cashflow_count, compare_cashflows);
}
