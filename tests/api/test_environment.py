import copy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_fjsp as fjsp
from gpu_fjsp.devices.hardware import CPU_BACKENDS
from gpu_fjsp.model.measures import OF_DUE_DATES
from tests import reference
from tests.episodes import (
    ARRAYS,
    FRACTIONAL,
    content,
    next_rows,
    played,
    random_actions,
    replanned_shops,
)
from tests.shops import CORNERS, FIGURE_2, extended_shops, tied_shops

any_shops = extended_shops() | tied_shops()
masks = st.sampled_from(["semi-active", "non-delay"])


def measures_of(shop):
    return [name for name in shop.measures if shop.has_due_dates or name not in OF_DUE_DATES]


def progress_by_the_reference(shop, genes):
    rows, table = reference.decode(shop, genes), reference.options(shop)
    by_step = {row[:2]: (gene, row.end) for gene, row in zip(genes, rows, strict=True)}
    steps = list(dict.fromkeys(one[:2] for one in table))
    left = [
        [one for step, one in enumerate(job.operations) if (index, step) not in by_step]
        for index, job in enumerate(shop.jobs)
    ]

    def shortest(operation):
        return min(min(reference.staff(shop, operation, one).values()) for one in operation.times)

    def let_go(row):
        return row.end if reference.stays_on(shop, row) else row.start

    held = {row.worker: let_go(row) for row in rows if reference.holds_worker(shop, row)}
    ready = shop.ready_times | {row.machine: row.end for row in rows}
    ends = dict(sorted((row.job, reference.left_at(shop, row)) for row in rows))
    return {
        "job_ready": [ends.get(index, job.release) for index, job in enumerate(shop.jobs)],
        "work_left": [sum(map(shortest, own)) for own in left],
        "operations_left": list(map(len, left)),
        "machine_ready": [ready.get(one, 0) for one in shop.machines],
        "machine_load": [sum(r.time for r in rows if r.machine == one) for one in shop.machines],
        "worker_ready": [held.get(one, 0) for one in shop.workers],
        "assigned": [by_step.get(one, (-1, 0))[0] for one in steps],
        "operation_end": [by_step.get(one, (-1, 0))[1] for one in steps],
        "done": len(rows) == len(steps),
    }


@given(any_shops, masks)
def test_every_state_is_what_the_reference_decodes(shop, mask):
    states, actions = played(fjsp.Environment(shop, mask=mask))
    genes, options = [int(one[0]) for one in actions], range(len(shop.options))
    for count, state in enumerate(states):  # only now, so that no step may have changed one
        rows = next_rows(shop, genes[:count])
        first = min((row.setup_start for row in rows.values()), default=0)
        allowed = [g for g, row in rows.items() if mask != "non-delay" or row.setup_start == first]
        expected = progress_by_the_reference(shop, genes[:count])
        expected["mask"] = [gene in allowed for gene in options]
        for name in ("start", "end", "setup"):
            expected[name] = [getattr(rows.get(gene), name, 0) for gene in options]
        assert {name: getattr(state, name)[0].tolist() for name in expected} == expected


def assert_costs_what_its_chromosome_does(shop, backends=CPU_BACKENDS[:1]):
    names = measures_of(shop)
    env = fjsp.Environment(shop, 5, measures=names)
    last = played(env)[0][-1]
    for backend in backends:
        evaluator = fjsp.Evaluator(shop, "cpu", backend, measures=names)
        costs = evaluator.evaluate(env.population(), completions=True)
        for name in names:
            assert np.array_equal(last.costs.measures[name], costs.measures[name]), name
        assert np.array_equal(last.costs.makespan, costs.makespan)
        assert np.array_equal(last.costs.total_tardiness, costs.total_tardiness)
        assert np.array_equal(last.job_ready, costs.completions)


@given(any_shops)
def test_an_episode_costs_what_its_chromosome_does_on_every_backend(shop):
    assert_costs_what_its_chromosome_does(shop, CPU_BACKENDS)


@settings(max_examples=20)
@given(any_shops)
def test_with_a_past_too_and_each_option_starts_as_if_it_came_next(whole):
    jobs = [replace(job, release=4 * index) for index, job in enumerate(whole.jobs)]
    for shop in replanned_shops(whole.replace(jobs=jobs)):
        assert_costs_what_its_chromosome_does(shop)
        states, actions = played(fjsp.Environment(shop))
        genes, operation = np.concatenate(actions), shop.options["operation"]
        for row, state in enumerate(states[:-1]):
            (options,), rest = state.mask[0].nonzero(), genes[row:]
            population = [
                [*genes[:row], one, *rest[operation[rest] != operation[one]]] for one in options
            ]
            starts = fjsp.Evaluator(shop, "cpu").evaluate(population, starts=True).starts
            assert np.array_equal(state.start[0, options], starts[:, row])


@pytest.mark.parametrize(
    "goal", [{}, {"alpha": 0.3}, {"objective": {"total_flow_time": 0.5, "weighted_tardiness": 2}}]
)
def test_rewards_sum_to_minus_the_objective_that_the_checker_finds(goal):
    shops = [CORNERS["tied 2"], FRACTIONAL, CORNERS["extended 33"]]
    env = fjsp.Environment(shops, 7, **goal)
    states, _ = played(env)
    expected = []
    for index, genes in enumerate(env.population()):
        shop = shops[index % 3]
        schedule = fjsp.decode(shop, genes[: shop.operation_count])
        expected.append(fjsp.check(shop, schedule, **goal).objective)
    assert states[-1].costs.objective.tolist() == expected
    assert -sum(state.reward for state in states[1:]) == pytest.approx(expected)
    assert not states[0].reward.any()


@settings(max_examples=25)
@given(st.lists(any_shops | st.just(FRACTIONAL), min_size=2, max_size=3), masks)
def test_a_padded_copy_is_what_it_is_alone_and_ignores_actions_once_done(shops, mask):
    env = fjsp.Environment(shops, len(shops) + 1, mask=mask)
    _, actions = played(env)
    lengths = env.tables.operation_count
    actions = [np.where(step < lengths, one, -7) for step, one in enumerate(actions)]
    states = [env.reset(), *map(env.step, actions)]
    for index, shop in enumerate([*shops, shops[0]]):
        alone = fjsp.Environment(shop, mask=mask)
        own = [alone.reset(), *(alone.step(one[index : index + 1]) for one in actions)]
        for padded, state in zip(states, own, strict=True):
            for name in ARRAYS:
                row, expected = (np.ravel(getattr(*one)) for one in ((padded, name), (state, name)))
                row = row.reshape(env.copies, row.size // env.copies)[index].tolist()
                filler = [-1 if name == "assigned" else 0] * (len(row) - len(expected))
                assert row == expected.tolist() + filler, name
        filler = [-1] * (lengths.max() - shop.operation_count)
        assert env.population()[index].tolist() == alone.population()[0].tolist() + filler


def test_threads_and_types_of_action_change_nothing():
    states, actions = played(fjsp.Environment("classes/class4-*", 600, threads=1))
    env = fjsp.Environment("classes/class4-*", 600, threads=3)
    env.reset()
    forms = [list, np.uint16, np.int32, lambda one: np.repeat(one, 2)[::2]]
    for step, one in enumerate(actions[:8]):
        state = env.step(forms[step % len(forms)](one))
    assert content(state) == content(states[8])


def test_writing_to_a_state_or_stepping_a_deep_copy_changes_no_episode():
    env = fjsp.Environment(CORNERS["tied 0"], 3)
    states, actions = played(env)
    state = env.reset()
    for one, expected in zip(actions, states[1:], strict=True):
        for name in ARRAYS:
            getattr(state, name)[:] = 1
        state.costs.makespan[:] = state.costs.objective[:] = 1
        assert content(copy.deepcopy(env).step(one)) == content(expected)
        state = env.step(one)
        assert content(state) == content(expected)


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (18, "it is 18, but options run from 0 to 17"),
        (-1, "it is -1,"),
        (2**32 + 6, "it is 4294967302,"),
        (0, "option 0 is of operation 1 of job '1', which is placed already"),
        (4, "option 4 is of operation 3 of job '1', which waits for operation 2 of job '1'"),
        (3, "option 3 is of operation 2 of job '1' on machine .*later than a non-delay mask"),
    ],
)
def test_an_action_is_refused_by_copy_and_cause_and_nothing_moves(action, cause):
    env, untouched = (fjsp.Environment("example", 4, mask="non-delay") for _ in range(2))
    for one in env, untouched:
        one.reset()
        allowed = one.step([FIGURE_2[0]] * 4).mask.argmax(axis=1)
    with pytest.raises(fjsp.InputError, match=f"copy 2 is refused: {cause}"):
        env.step([*allowed[:2], action, allowed[3]])
    assert content(env.step(allowed)) == content(untouched.step(allowed))


@settings(max_examples=25)
@given(any_shops, masks)
def test_exactly_the_masked_actions_are_refused(shop, mask):
    env, rng = fjsp.Environment(shop, mask=mask), np.random.default_rng(0)
    state = env.reset()
    while not state.done.all():
        for option in np.flatnonzero(~state.mask):
            with pytest.raises(fjsp.InputError, match=f"copy 0 is refused: option {option} "):
                env.step([option])
        state = env.step(random_actions(state.mask, rng))


def test_bad_input_gets_a_clear_error():
    env = fjsp.Environment("example", 2)
    with pytest.raises(fjsp.InputError, match="call `reset` first"):
        env.step([0, 0])
    env.reset()
    for actions in (0, [0], [[0], [0]], [0.0, 0.0], [True, True], None):
        with pytest.raises(fjsp.InputError, match=r"an integer array of shape \(2,\)"):
            env.step(actions)
    with pytest.raises(fjsp.InputError, match="copy 0 is no chromosome yet: it needs 9 more"):
        env.population()
    for arguments, cause in (
        ({"instances": []}, "at least one instance"),
        ({"instances": [3]}, "an instance is an Instance, a name or a path, not '3'"),
        ({"instances": "classes/class1-*", "copies": 4}, "from 5, one for each instance"),
        ({"copies": 2.0}, "copies must be a whole number"),
        ({"mask": "active"}, "unknown mask 'active'; choose from semi-active, non-delay"),
        ({"alpha": 0.5}, "due dates"),
        ({"measures": ["energy"]}, "needs the machines' power"),
    ):
        with pytest.raises(fjsp.InputError, match=cause):
            fjsp.Environment(**{"instances": "example"} | arguments)


def test_the_tables_describe_each_copys_shop():
    shops = [CORNERS["tied 3"], FRACTIONAL]
    tables = fjsp.Environment(shops, 3).tables
    assert tables.shop.tolist() == [0, 1, 0]
    shop, options = shops[0], reference.options(shops[0])
    steps = list(dict.fromkeys(one[:2] for one in options))
    columns = tables.option_operation, tables.option_machine, tables.option_worker
    assert [
        (*steps[operation], shop.machines[machine], [*shop.workers, None][worker])
        for operation, machine, worker in zip(*(one[2] for one in columns), strict=True)
    ] == options
    assert tables.option_job[2].tolist() == [one[0] for one in options]
    assert tables.operation_job[2].tolist() == [job for job, _ in steps]
    arcs = {(steps[one], steps[other]) for one, other in tables.arcs[2, : tables.arc_count[2]]}
    assert arcs == {(one, step) for step in steps for one in reference.predecessors(shop, *step)}
    assert tables.due[2].tolist() == [np.inf if job.due is None else job.due for job in shop.jobs]
    assert (tables.option_count[1], tables.job_count[1], tables.worker_count[1]) == (12, 3, 0)
    assert tables.option_time[1, 10:13].tolist() == [1.25, 2, 0]
    assert tables.release[1, 2:4].tolist() == tables.weight[1, 2:4].tolist() == [0.5, 0]


def test_episodes_inside_a_users_algorithm_count_as_evaluations():
    def best_of_seven(run):
        env = fjsp.Environment(run.instance, 7)
        last = played(env)[0][-1]
        env.step([0] * 7)
        run.evaluate(env.population()[[last.costs.makespan.argmin()]])

    assert fjsp.solve("classes/class1-1", best_of_seven).evaluations == 8


def test_the_adapter_keeps_to_gymnasiums_spaces_wrappers_and_resets():
    gymnasium = pytest.importorskip("gymnasium", reason="the dev extra is not installed")
    shops = [fjsp.read("example"), CORNERS["with workers"], FRACTIONAL]
    envs = fjsp.Environment(shops).as_gymnasium()
    assert isinstance(envs, gymnasium.vector.VectorEnv)
    recorded = gymnasium.wrappers.vector.RecordEpisodeStatistics(envs)
    seen, _ = recorded.reset(seed=0)
    first, ended, genes = seen, np.zeros(3, bool), [[], [], []]
    envs.action_space.seed(0)
    episodes = np.zeros(3, int)
    for _ in range(3 * shops[1].operation_count + 2):
        actions = np.array([envs.single_action_space.sample(mask) for mask in seen["mask"]])
        was_done = ended
        seen, rewards, ended, truncated, info = recorded.step(actions)
        assert seen in envs.observation_space
        assert not truncated.any()
        for index, shop in enumerate(shops):
            genes[index] = [] if was_done[index] else [*genes[index], actions[index]]
            if was_done[index]:
                assert all(np.array_equal(seen[name][index], first[name][index]) for name in seen)
                assert rewards[index] == 0
            if ended[index]:
                (makespan,) = fjsp.Evaluator(shop, "cpu").evaluate([genes[index]]).makespan
                assert info["episode"]["r"][index] == pytest.approx(-makespan)
                assert info["episode"]["l"][index] == shop.operation_count
        episodes += ended
    assert episodes.min() >= 2
