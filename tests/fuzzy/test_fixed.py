import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzysil.fuzzy import fixed, read_controller, reference
from fuzzysil.fuzzy.codes import decode
from fuzzysil.fuzzy.model import Term, Variable
from fuzzysil.fuzzy.probes import random_points
from fuzzysil.fuzzy.segments import Curve, fit_segments
from fuzzysil.fuzzy.shapes import trapezoid
from fuzzysil.fuzzy.sizing import size_program
from support import COLD_ROOM, EVERY_OPERATOR, HEATER, spans


@pytest.mark.parametrize("path", [COLD_ROOM, EVERY_OPERATOR, HEATER], ids=lambda path: path.stem)
def test_meets_the_error_on_points_that_sizing_never_saw(path):
    controller = read_controller(path)
    program = size_program(controller, 0.005).program
    points = random_points(controller, 500, np.random.default_rng(7))
    expected, actual = reference.evaluate(controller, points), fixed.evaluate(program, points)
    assert np.nanmax(np.abs(actual - expected) / spans(controller)) < 0.006
    assert (np.isnan(actual) != np.isnan(expected)).mean() < 0.002


def test_a_tighter_error_costs_longer_words():
    loose, tight = (size_program(read_controller(COLD_ROOM), error) for error in (0.005, 0.0005))
    assert tight.max_error <= 0.0005 < loose.max_error
    assert len(tight.program.words) > len(loose.program.words)


@given(st.lists(st.integers(-20, 120), min_size=4, max_size=4), st.sampled_from([0, 4, 10]))
def test_segments_stay_within_a_step_and_keep_the_support(corners, fraction_bits):
    shape = trapezoid(*sorted(corners))
    variable = Variable("x", 0, 100, (Term("t", shape),))
    codes = np.arange(1024)
    degrees = np.zeros(1024)
    for segment in fit_segments(Curve(variable, shape, 10), 255, 7, fraction_bits):
        change = segment.slope * (codes[segment.start :] - segment.start) >> fraction_bits
        degrees[segment.start :] = segment.degree + (-change if segment.falling else change)
    x = decode([variable], codes, 10)
    for corner in (corner for corner in corners if 0 <= corner <= 100):
        x[round(corner / 100 * 1023)] = corner
    exact = 255 * shape.degree(x)
    assert np.abs(degrees - exact).max() <= 1 + 1e-6
    assert ((degrees > 0) == (exact > 1e-6)).all()
