import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms import registry
from gpu_fjsp.campaign.planner import Capacity, Portion, plan, run_bytes
from gpu_fjsp.campaign.series import Series, specs_for
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.spec import RunOptions

SHOPS = [fjsp.generate(jobs, 5, 4) for jobs in (2, 3, 10, 12, 100)]


def planned(capacity, budget, seeds=300):
    specs = specs_for(
        SHOPS,
        [RunOptions(one, Goal.of(), budget) for one in registry.choose(["ga", "memetic"], {})],
    )
    return plan(
        [Portion(Series.of(spec, ""), range(seeds)) for spec in specs],
        capacity,
    )


@pytest.mark.parametrize("capacity", [Capacity(2), Capacity(64), Capacity(2, 2**28, 20_000)])
def test_every_run_is_in_one_batch_that_fits_and_the_longest_come_first(capacity):
    batches = planned(capacity, Budget())
    runs = [(series.key, seed) for work in batches for series, seed in work]
    assert len(runs) == len(set(runs)) == 2 * len(SHOPS) * 300
    assert len(batches) >= capacity.workers
    assert [work.effort for work in batches] == sorted(
        (work.effort for work in batches), reverse=True
    )
    for work in batches:
        sizes = [spec.instance.operation_count for spec in work.specs()]
        assert sum(map(run_bytes, work.specs())) <= capacity.memory
        assert max(sizes) <= 4 * min(sizes)
        assert (
            len({(spec.algorithm.name, spec.algorithm.footprint.slots) for spec in work.specs()})
            == 1
        )


def test_a_gpu_gets_batches_that_fill_it_from_several_instances():
    batches = planned(Capacity(1, 2**32, 10_000), Budget(), seeds=40)
    assert any(work.threads >= 10_000 and len(work.portions) > 1 for work in batches)


def test_a_timed_run_has_a_core_to_itself_but_shares_a_gpu():
    assert {len(work) for work in planned(Capacity(2), Budget(time_limit=1), 5)} == {1}
    assert min(map(len, planned(Capacity(1, 2**32, 20_000), Budget(time_limit=1), 5))) > 1
