import numpy as np
import pytest

from fuzzysil.fuzzy import read_controller, reference
from fuzzysil.fuzzy.shapes import trapezoid, triangle
from support import COLD_ROOM, EVERY_OPERATOR, HEATER


def at(path, *point):
    return reference.evaluate(read_controller(path), np.array([point], dtype=float))[0]


def test_one_rule_gives_its_triangles_centroid():
    assert at(COLD_ROOM, 12, 2) == pytest.approx([(75 + 100 + 100) / 3], abs=1e-4)


def test_centroid_is_of_the_aggregated_set_not_of_its_terms():
    # "idle" and "slow" cut at 1/2 merge into a block from 0 to 37.5 and a ramp down to 50.
    block, ramp = 37.5 / 2, 12.5 / 4
    expected = (block * 37.5 / 2 + ramp * (37.5 + 12.5 / 3)) / (block + ramp)
    assert at(COLD_ROOM, 0.5, 0) == pytest.approx([expected], abs=1e-4)


def test_sugeno_rules_on_one_constant_add_up():
    assert at(HEATER, 5) == pytest.approx([(0.5 * 10 + 0.75 * 90) / 1.25])


def test_no_firing_rule_gives_nan_for_that_output_only():
    assert np.isnan(at(EVERY_OPERATOR, 0, 0, 30)).tolist() == [False, True]


def test_vertical_edges_hold_their_top():
    x = np.array([-1e-9, 0, 1, 1 + 1e-9])
    assert trapezoid(0, 0, 1, 1).degree(x).tolist() == [0, 1, 1, 0]
    assert triangle(1, 1, 1).degree(x).tolist() == [0, 0, 1, 0]
