"""Accuracy on real hands, small enough for every test run. ``lab.measuring.accuracy`` measures the rest."""

from lab.datasets import clips as datasets
from lab.measuring.accuracy import calibrated, grid_of


def test_fragments_of_one_roll_are_joined_and_other_rolls_kept_apart(real_data):
    names = "P_Oxy_52_3663_a,P_Oxy_52_3663_c,P_Oxy_52_3663_g,P_Oxy_36_2748,P_Koln_I_29,P_Oxy_49_3439"
    letters = datasets.traced(datasets.clips_of(real_data / "iliad" / "letters.csv", documents=names))
    answer = calibrated(grid_of(letters))
    hand = dict(zip(answer.hands["document"], answer.hands["hand"], strict=True))
    assert [hand[name] for name in names.split(",")[:3]] == ["H1"] * 3
    assert set(hand.values()) == {"H1", "H2", "H3", "H4"}
    assert len(answer.all_different) == 4
