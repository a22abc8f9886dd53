from collections import Counter

from tests.support.mutate import outcome, valid_folders


def test_a_damaged_folder_runs_cleanly_or_is_refused_with_a_place(tmp_path):
    folders = valid_folders(tmp_path)
    outcomes = Counter(outcome(folders, seed) for seed in range(300))
    assert outcomes["ran"] > 30
    assert outcomes["refused"] > 100
