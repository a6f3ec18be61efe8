"""A quick sample of what `make differential` runs at length."""

from contextlib import suppress

import pytest
from differential.harness import NoComparison, families, pairs_of

SAMPLE = [
    pytest.param(name, trial, family.QUICK_CASES, id=name)
    for family in families()
    for name, trial in family.TRIALS.items()
]


@pytest.mark.parametrize(("name", "trial", "wanted"), SAMPLE)
def test_independent_answers_agree(name, trial, wanted):
    cases = []
    for seed in range(wanted + 10):
        with suppress(NoComparison):
            cases.append(pairs_of(name, trial, seed))
        if len(cases) == wanted:
            break
    assert len(cases) == wanted and all(cases)
    assert [pair for pairs in cases for pair in pairs if not pair.agrees] == []
