import math

import pytest

from gpu_fjsp.report.significance import friedman, holm, wilcoxon_pairs


def test_friedman_worked_by_formula():
    # Rank sums 6, 10 and 14 over 5 instances: χ² = 12 / (5·3·4) · 332 − 3·5·4 = 6.4.
    found = friedman([[1, 2, 3], [1, 2, 3], [1, 2, 3], [2, 1, 3], [1, 3, 2]], "abc")
    assert found.mean_ranks == pytest.approx([1.2, 2.0, 2.8])
    assert (found.statistic, found.p_value) == pytest.approx((6.4, math.exp(-3.2)))
    assert "belongs to a" in found.sentence


def test_wilcoxon_worked_by_counting():
    # The only loss has rank 2 of 8. Of the 256 sign patterns, 3 have a rank sum of 2 or less.
    means = [[0, gap] for gap in (1, -2, 3, 4, 5, 6, 7, 8, 0)]
    (pair,) = wilcoxon_pairs(means, "ab")
    assert (pair.wins, pair.ties, pair.losses, pair.p_value) == (7, 1, 1, pytest.approx(6 / 256))
    assert pair.sentence.startswith("a is better than b")
    assert wilcoxon_pairs([row[::-1] for row in means], "ab")[0].sentence.startswith(
        "b is better than a"
    )


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


@pytest.mark.parametrize(
    ("means", "labels", "overall", "paired"),
    [
        ([[1]] * 9, "a", "one algorithm", None),
        ([], "abc", "no instance and seed in common", None),
        ([[0.1 + 0.2, 0.3, 0.3]] * 9, "abc", "tie on every instance", "tie on every instance"),
        ([[1, 2, 3]] * 3, "abc", "too few", "too few"),
        ([[1, 2]], "ab", "needs three algorithms", "too few"),
        ([[1, 2, 3], [2, 3, 1], [3, 1, 2]] * 3, "abc", "do not show", "do not show"),
    ],
)
def test_where_no_test_can_show_anything_the_sentence_says_why(means, labels, overall, paired):
    assert overall in friedman(means, labels).sentence
    assert [paired in pair.sentence for pair in wilcoxon_pairs(means, labels)[:1]] == [True] * bool(
        paired
    )
