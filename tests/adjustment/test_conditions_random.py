"""On random nets of many shapes, the correlates must give what the observation equations give."""

from collections import Counter

import numpy as np
import pytest
from support import adjusted
from support.random_nets import SHAPES, Book


def column(records, key):
    return np.array([record.get(key) for record in records], float)


def compare(shape, seed):
    book = Book(seed)
    kinds = shape(book)
    default, correlates = (adjusted(book.text(), method=method) for method in ("observations", "conditions"))
    conditions, pvv = correlates["conditions"], default["summary"]["pvv"]
    assert len(conditions) == default["summary"]["redundancy"] == correlates["summary"]["redundancy"] > 0
    assert kinds <= Counter(condition["kind"] for condition in conditions).keys()
    assert correlates["summary"]["pvv"] == pytest.approx(pvv, rel=1e-6)
    assert -column(conditions, "w") @ column(conditions, "k") == pytest.approx(pvv, rel=5e-3)
    for group, keys in {
        "observations": ("v", "m", "redundancy"),
        "points": ("x", "y", "z", "mx", "my", "mz"),
        "derived": ("value", "m"),
    }.items():
        records = [one[group] if group == "observations" else one[group].values() for one in (default, correlates)]
        for key in keys:
            np.testing.assert_allclose(*(column(one, key) for one in records), 0, 1e-5, err_msg=f"{group}: {key}")


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("shape", SHAPES)
def test_both_methods_agree(shape, seed):
    compare(shape, seed)
