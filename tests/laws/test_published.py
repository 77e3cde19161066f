"""Equations from the literature, as printed."""

import pytest

from benchmarks.published import CASES, Judge


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_known_laws_are_found_with_no_options(case):
    judge = Judge(case)
    laws = judge.search()
    missing = {i for i, known in enumerate(case["known"]) if not judge.is_among(known, laws)}
    assert not missing


def test_the_judge_misses_a_law_that_is_left_out():
    judge = Judge(case := CASES[0])
    laws = judge.search(degree=2, order=0)
    assert [judge.is_among(known, laws) for known in case["known"]] == [True, True, False, False]


def test_the_judge_misses_a_law_on_a_square_that_is_left_out():
    judge = Judge(case := CASES[-2])
    laws = judge.search(degree=0)
    assert [judge.is_among(known, laws) for known in case["known"]] == [True, False]
