"""CP-SAT on a shop with transport and breaks, and with no setups."""

from itertools import pairwise, product

from ortools.sat.python import cp_model

import gpu_fjsp as fjsp


def solve_with_cp_sat(
    shop: fjsp.Instance, seconds: float, workers: int
) -> tuple[float | None, bool]:
    """The makespan, after our checker has passed the schedule, and whether it is proven optimal."""
    model = cp_model.CpModel()
    latest = int(fjsp.solve(shop, "spt", device="cpu").makespan)
    starts, ends = ([model.new_int_var(0, latest, "") for _ in shop.eligible] for _ in range(2))
    chosen = [{machine: model.new_bool_var("") for machine in times} for times in shop.eligible]
    intervals: list[list] = [[] for _ in shop.machines]
    for operation, times in enumerate(shop.eligible):
        model.add_exactly_one(chosen[operation].values())
        for machine, time in times.items():
            start, end, runs = starts[operation], ends[operation], chosen[operation][machine]
            spans = _spans_by_start(shop, machine, time, latest)
            span = model.new_int_var_from_domain(cp_model.Domain.from_values(list(spans)), "")
            intervals[machine].append(model.new_optional_interval_var(start, span, end, runs, ""))
            cases = [model.new_bool_var("") for _ in spans]
            model.add_exactly_one([*cases, ~runs])
            for case, (length, allowed) in zip(cases, spans.items(), strict=True):
                model.add(span == length).only_enforce_if(case)
                domain = cp_model.Domain.from_values(allowed)
                model.add_linear_expression_in_domain(start, domain).only_enforce_if(case)
    for own in intervals:
        model.add_no_overlap(own)

    for first, stop in pairwise(shop.first_operation.tolist()):
        for before, after in pairwise(range(first, stop)):
            travels = {
                pair: int(shop.transport_table[pair])
                for pair in product(chosen[before], chosen[after])
            }
            model.add(starts[after] >= ends[before] + min(travels.values()))
            for (source, target), travel in travels.items():
                both = chosen[before][source], chosen[after][target]
                model.add(starts[after] >= ends[before] + travel).only_enforce_if(both)
    makespan = model.new_int_var(0, latest, "")
    model.add_max_equality(makespan, ends)
    model.minimize(makespan)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    steps = [(job.name, n + 1) for job in shop.jobs for n in range(len(job.operations))]
    machines = [shop.machines[max(own, key=lambda one: solver.value(own[one]))] for own in chosen]
    lines = [
        fjsp.ScheduledOperation(*step, machine, None, solver.value(start), solver.value(end))
        for step, machine, start, end in zip(steps, machines, starts, ends, strict=True)
    ]
    verdict = fjsp.check(shop, lines)
    if not verdict.feasible:
        raise RuntimeError(f"CP-SAT's schedule is infeasible: {verdict.violations[0]}")
    return verdict.makespan, status == cp_model.OPTIMAL


def _spans_by_start(
    shop: fjsp.Instance, machine: int, time: int, latest: int
) -> dict[int, list[int]]:
    """For each time that the operation can last with its pauses, the starts that give it."""
    calendar, spans = shop.calendars[machine], {time: []}
    for start in range(latest):
        span = int(calendar.finished(start, time)) - start
        if calendar.next_break(start) > start and (span == time or shop.break_mode == "pause"):
            spans.setdefault(span, []).append(start)
    return spans
