import pytest

from groupage.workbench.experiment.intervals import estimate, t_critical


@pytest.mark.parametrize(
    ("freedom", "tabled"), [(1, 12.706), (2, 4.303), (5, 2.571), (30, 2.042), (999, 1.962)]
)
def test_critical_values_are_those_of_the_tables(freedom, tabled):
    assert t_critical(freedom) == pytest.approx(tabled, abs=0.0005)


def test_five_comparisons_have_99_percent_intervals():
    assert estimate([1, 2, 3], comparisons=5).error == pytest.approx(9.925 / 3**0.5, abs=0.001)


def test_an_interval_needs_two_values():
    assert estimate([1, 2, 3]).bounds == pytest.approx((2 - 2.484, 2 + 2.484), abs=0.001)
    assert estimate([5]).bounds == (None, None)
    assert estimate([]) is None
