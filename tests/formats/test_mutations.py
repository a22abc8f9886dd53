from collections import Counter

from tests.support.mutate import outcome, subjects


def test_a_damaged_file_runs_cleanly_or_is_refused_with_a_place(tmp_path):
    by_kind = subjects(tmp_path)
    outcomes = Counter(outcome(by_kind, seed) for seed in range(300))
    for kind in by_kind:
        assert outcomes[kind, "ran"] > 1, kind
        assert outcomes[kind, "refused"] > 5, kind
