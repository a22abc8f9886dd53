"""`advise` on a real grid of Stock Synthesis Reports, as `init` sets it up."""

from functools import partial

from tests.bench.measure import cost, show, side_by_side, times, times_the_memory
from tests.support.files import PRO2BOX, edit
from tests.support.places import SHARED

_GRID = SHARED / "ss3-more" / "albacore-satl-grid"


def albacore_grid(scratch, repeats):
    if not _GRID.is_dir():
        print("The advice part needs the South Atlantic albacore grid, which is not at hand.")
        return

    def run(*arguments):
        return cost([*PRO2BOX, *arguments], scratch)

    run("init", ".", "--from", str(_GRID / "G*M*" / "Report.sso.gz"))
    found = side_by_side({name: partial(run, name, "study.toml") for name in ("kobe", "advise")}, repeats)
    print("South Atlantic albacore: 8 Reports of 500 runs, 12 scenarios")
    show("kobe", found["kobe"])
    show("advise", found["advise"], times(found["advise"], found["kobe"], "kobe", 2))
    draws = run("advise", "study.toml", "--draws")
    show("advise --draws", draws, times_the_memory(draws, found["advise"], 1.1))

    def with_tacs(step):
        """With the scenario at current F, there are 30,000 / `step` in all."""
        edit(scratch / "study.toml", r"^catch_range = .*", f"catch_range = [0, {30_000 - 2 * step}, {step}]")
        return run("advise", "study.toml")

    some, many = with_tacs(500), with_tacs(50)
    show("advise, 60 scenarios", some)
    show("advise, 600 scenarios", many, times(many, some, "60 scenarios", 10))
