import csv

import pytest

import fuzzysil
from fuzzysil.reliability import levels
from fuzzysil.reliability.assessment import assess
from fuzzysil.reliability.formulas import solve
from fuzzysil.reliability.subsystem import Architecture, Rates, Subsystem
from support import shared


def test_bsiss_architectures_as_recomputed():
    with shared("tables/bsiss2013_architectures.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["architecture"] in ("1oo1", "1oo2", "2oo2")]
    assert len(rows) == 76
    for row in rows:
        numbers = {name: float(row[name]) for name in ("dc", "beta", "beta_d", "t1_h", "mttr_h")}
        result = fuzzysil.pfd(row["architecture"], lambda_d_per_h=float(row["lambda_per_h"]) / 2, **numbers)
        assert result.pfd_avg == pytest.approx(float(row["recomputed"]), rel=1e-5), row


@pytest.mark.parametrize(
    ("architecture", "expected"), [("1oo1", 3.49360e-4), ("1oo2", 7.13624e-6), ("2oo2", 6.98720e-4)]
)
def test_bsiss_at_60_percent(architecture, expected):
    result = fuzzysil.pfd(architecture, lambda_d_per_h=1.985e-7, dc=0.6, beta=0.02, beta_d=0.01)
    assert result.pfd_avg == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("years", "expected"), [(1, 1.1488e-3), (3, 3.4419e-3), (5, 5.7350e-3), (10, 1.1468e-2)]
)
def test_bsiss_block_diagram(years, expected):
    parts = [
        ("supply", "1oo1", 2.505e-7, 0),
        ("clock", "1oo1", 9.40e-9, 0.6),
        ("ADC", "1oo1", 1.2525e-8, 0.6),
        ("engine", "1oo2D", 9.925e-10, 0.99),
        ("watchdog", "1oo2D", 4.10e-9, 0.99),
        ("DAC", "1oo1", 6.25e-9, 0.6),
    ]
    result = assess(
        [
            Subsystem(name, Architecture(vote), Rates.from_coverage(rate, dc), years * 8760, 8, 0.02, 0.01)
            for name, vote, rate, dc in parts
        ]
    )
    assert result.pfd_avg == pytest.approx(expected, rel=5e-5)


def test_1oo1d_has_no_down_time_for_detected_failures():
    result = fuzzysil.pfd("1oo1D", lambda_d_per_h=1e-6, dc=0.9)
    assert (result.pfd_avg, result.pfh) == pytest.approx((1e-7 * 4388, 1e-7))


def one_of_two_d(rates, **options):
    return solve(Subsystem("logic", Architecture.ONE_OF_TWO_D, rates, 4380, 8, 0.02, 0.01, **options))


@pytest.mark.parametrize(("k", "expected"), [(0.98, 2.0e-7), (1, 1.0e-9)])
def test_k_decides_the_1oo2d_pfh_of_the_standards_example(k, expected):
    assert one_of_two_d(Rates.from_coverage(5e-6, 0.99), k=k).pfh == pytest.approx(expected, rel=0.03)


def test_common_cause_gets_no_credit_for_comparison():
    by_comparison = one_of_two_d(Rates(0, 1e-9, 0, lambda_compared_per_h=1e-9), k=1)
    assert by_comparison.pfh == pytest.approx(0.02 * 1e-9, rel=1e-3)
    assert one_of_two_d(Rates(0, 1e-9, 0), k=1).pfh == 0


@pytest.mark.parametrize(("figure", "sil"), [(0.1, 0), (0.0999, 1), (1e-3, 2), (9.99e-4, 3), (1e-9, 4)])
def test_bands_include_their_lower_end(figure, sil):
    assert levels.sil_by_pfd(figure) == sil
    assert levels.sil_by_pfh(float(f"{figure * 1e-4:.3g}")) == sil


def test_route_1h_table():
    def table(is_type_a):
        return [
            [levels.sil_by_route_1h(sff, hft, is_type_a=is_type_a) for hft in range(3)]
            for sff in (0.599, 0.6, 0.9, 0.99)
        ]

    assert table(True) == [[1, 2, 3], [2, 3, 4], [3, 4, 4], [3, 4, 4]]
    assert table(False) == [[0, 1, 2], [1, 2, 3], [2, 3, 4], [3, 4, 4]]


def test_the_lowest_limit_decides_and_is_named():
    result = fuzzysil.pfd("1oo1", lambda_d_per_h=1e-9, dc=0.6)
    assert (result.sff, result.hft, result.sil) == (pytest.approx(0.8), 0, 1)
    assert result.limited_by == ("route 1H for the subsystem (type B, HFT 0, SFF 80 %)",)


@pytest.mark.parametrize(("mode", "sil"), [(None, 1), ("high", 1), ("low", 3)])
def test_demand_mode_picks_the_measure(mode, sil):
    assert fuzzysil.pfd("1oo1D", lambda_d_per_h=2e-4, dc=0.99, t1_h=100, demand_mode=mode).sil == sil
