"""Whatever habits a file combines, it is read right or the reader says what is in doubt."""

from collections import Counter

from tests.stations.habits import outcome


def test_no_combination_of_habits_is_misread_in_silence(tmp_path):
    outcomes = {seed: outcome(seed, tmp_path) for seed in range(100)}
    assert {s: o for s, o in outcomes.items() if o not in ("right", "refused", "warned")} == {}
    assert Counter(outcomes.values())["right"] > 80
