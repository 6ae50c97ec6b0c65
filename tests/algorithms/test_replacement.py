import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gpu_fjsp.routines.host.replacement import UNCOSTED, merge_ranked

schedules = st.tuples(st.integers(0, 5), st.integers(0, 2))


@given(
    st.lists(schedules, min_size=6, max_size=6, unique=True),
    st.lists(schedules, min_size=6, max_size=6),
)
def test_the_best_distinct_survive_and_parents_win_ties(parents, children):
    everyone = sorted(parents, key=lambda one: one[0]) + children
    cost, fingerprints = np.array(everyone).T.copy()
    slots, entrants = np.arange(12)[None], np.empty(6, np.int64)
    count = merge_ranked(slots, cost, fingerprints, entrants)

    firsts = [slot for slot, one in enumerate(everyone) if everyone.index(one) == slot]
    expected = sorted(firsts, key=lambda slot: everyone[slot][0])[:6]
    assert slots[0, :6].tolist() == expected
    assert sorted(slots[0]) == list(range(12))
    assert set(entrants[:count]) >= {slot for slot in expected if slot >= 6}


def test_duplicates_fill_up_only_when_nothing_else_is_left():
    cost = np.array([UNCOSTED + 1] * 3 + [4, 4, 9])
    slots = np.arange(6)[None]
    merge_ranked(slots, cost, np.zeros(6, np.int64), np.empty(3, np.int64))
    assert slots[0, :3].tolist() == [3, 5, 4]
