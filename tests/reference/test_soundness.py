"""A slice of ``python -m benchmarks.soundness``."""

import pytest

from benchmarks import forms, oracle_of_forms, soundness


@pytest.mark.parametrize("form", forms.NAMES)
def test_no_form_gets_a_wrong_answer(form):
    first = 300 + forms.NAMES.index(form)
    grades = [soundness.grade(seed) for seed in range(first, first + 50, len(forms.NAMES))]
    assert [details for verdict, _, details in grades if verdict == "wrong"] == []
    assert sum(verdict == "right" for verdict, *_ in grades) >= 4


@pytest.mark.parametrize("seed", range(300, 309))
def test_the_oracle_can_fail(seed):
    case = forms.case(seed)
    spoiled = (case.F[0] + case.variables[0] / 1000, *case.F[1:])
    verdicts = [
        oracle_of_forms.inverts(F, case.f, case.variables, case.discrete) for F in (case.F, spoiled)
    ]
    assert verdicts == [True, False]
