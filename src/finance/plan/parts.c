/* For each process, the part of a netting set whose value it moves. A delta then costs only a
 * valuation of that part. */
#include "finance/plan/netting_plan.h"

static bool moves_currency(const cvr_case *book, const cvr_process *process, size_t currency)
{
    if (process->currency)
        return process->currency == &book->currencies[currency];
    return currency > 0 && process->asset->foreign == currency;
}

static bool moves_cashflow(const cvr_case *book, const cvr_path_plan *plan,
                           const cvr_process *process, const cvr_cashflow *flow)
{
    bool moves = moves_currency(book, process, flow->currency);
    for (const cvr_holding *h = flow->holdings; h < flow->holdings + flow->holding_count; h++) {
        size_t foreign = plan->processes[h->asset].asset->foreign;
        moves |=
            h->asset == process->column || (foreign > 0 && moves_currency(book, process, foreign));
    }
    return moves;
}

static bool moves_group(const cvr_process *process, const cvr_group *group)
{
    bool moves = false;
    for (size_t p = 0; p < group->plan.process_count; p++)
        moves |= group->plan.processes[p].driver == process->driver;
    return moves;
}

static void keep_cashflows(const cvr_builder *builder, const cvr_netting_plan *whole,
                           const cvr_process *process, cvr_netting_plan *part)
{
    const cvr_cashflow *end = whole->cashflows + whole->cashflow_count;
    size_t count = 0;
    for (const cvr_cashflow *flow = whole->cashflows; flow < end; flow++)
        count += moves_cashflow(builder->book, &whole->to_default, process, flow);
    part->cashflows = CVR_NEW(builder->arena, cvr_cashflow, count);
    part->cashflow_count = part->priced_count = 0;
    for (const cvr_cashflow *flow = whole->cashflows; part->cashflows && flow < end; flow++)
        if (moves_cashflow(builder->book, &whole->to_default, process, flow)) {
            part->cashflows[part->cashflow_count++] = *flow;
            part->priced_count += flow->priced;
        }
}

static cvr_netting_plan part_of(const cvr_builder *builder, const cvr_netting_plan *whole,
                                const cvr_process *process)
{
    cvr_netting_plan part = *whole;
    keep_cashflows(builder, whole, process, &part);
    part.ledgers = CVR_NEW(builder->arena, cvr_ledger, whole->ledger_count);
    part.groups = CVR_NEW(builder->arena, cvr_group, whole->group_count);
    part.ledger_count = part.group_count = 0;
    part.groups_refine = false;
    for (size_t i = 0; part.ledgers && i < whole->ledger_count; i++)
        if (moves_currency(builder->book, process, whole->ledgers[i].currency))
            part.ledgers[part.ledger_count++] = whole->ledgers[i];
    for (size_t g = 0; part.groups && g < whole->group_count; g++)
        if (moves_group(process, &whole->groups[g])) {
            part.groups[part.group_count++] = whole->groups[g];
            part.groups_refine |= whole->groups[g].plan.refines;
        }
    return part;
}

const cvr_netting_plan *cvr_parts_of(const cvr_builder *builder, const cvr_netting_plan *whole)
{
    const cvr_path_plan *plan = &whole->to_default;
    cvr_netting_plan *parts = CVR_NEW(builder->arena, cvr_netting_plan, plan->process_count);
    for (size_t p = 0; parts && p < plan->process_count; p++)
        parts[p] = part_of(builder, whole, &plan->processes[p]);
    return parts;
}
