from dataclasses import replace

from pro2box.advice.changes import benchmark_changes
from tests.support.by_hand import typed_results


def test_a_benchmark_that_moves_is_named_by_its_target_if_either_run_knows_it():
    old, new = (typed_results(ssb=[[1, 1]] * 3, f_msy=f) for f in ([0.1, 0.2, 0.9], [0.1, 0.3, 0.9]))
    old = replace(old, reference={"spr1": old.reference["msy"]})
    new = replace(
        new, reference={"spr1": new.reference["msy"]}, basis=replace(new.basis, spr_targets=(0.35,))
    )
    assert [(each.quantity, each.old, each.new) for each in benchmark_changes(old, new, 0.01)] == [
        ("F at F35%", 0.2, 0.3)
    ]
