"""Whatever habits a file combines, it is read right or the reader says what is in doubt."""

from collections import Counter

from tests.stations.habits import outcome

ONCE_MISREAD = (2146, 2160, 2517, 3029, 4619, 4994, 5102, 6297, 7258, 9013, 9210)


def test_no_combination_of_habits_is_misread_in_silence(tmp_path):
    outcomes = {seed: outcome(seed, tmp_path) for seed in (*range(70), *ONCE_MISREAD)}
    assert {s: o for s, o in outcomes.items() if o not in ("right", "refused", "warned")} == {}
    assert Counter(outcomes.values())["right"] > 60
