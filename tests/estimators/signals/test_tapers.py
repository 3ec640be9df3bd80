from estimators.signals.tapers import quick_length


def test_a_quick_length_is_the_nearest_below_with_small_factors():
    assert [quick_length(n) for n in (0, 1, 13, 381, 900, 901, 1021)] == [
        0,
        1,
        12,
        378,
        900,
        900,
        1008,
    ]
    assert all(0.95 * n < quick_length(n) <= n for n in range(200, 2500))
