"""Benchmarks of the two-box model."""

import shutil
import sys
from functools import partial

import pro2box
from tests.bench.folders import PLAIN, VARIANTS
from tests.bench.measure import cost, show, side_by_side
from tests.support.files import PRO2BOX, copy_folder

_GRID = 36


class Folder:
    """A run folder that can be put back to its inputs."""

    def __init__(self, path, control):
        self.path, self.control, self.inputs = path, control, set(path.iterdir())

    def results(self):
        return set(self.path.iterdir()) - self.inputs

    def cost(self, command, answers=""):
        for path in self.results():
            path.unlink()
        return cost(command, self.path, answers)

    def run(self):
        return self.cost([*PRO2BOX, self.control])


def copy(source, target, control):
    return Folder(copy_folder(source, target), control)


def one_folder(scratch, control, reference, repeats):
    control = control or PLAIN.write(scratch / "simulated")
    folder = copy(control.parent, scratch / "run", control.name)
    folder.run()
    size = sum(path.stat().st_size for path in folder.results())
    floor = [sys.executable, "-c", f"import numpy, click; open('floor', 'wb').write(bytes({size}))"]
    years = pro2box.kobe(folder.path).probability.axes["year"]
    solve = [*PRO2BOX, "solve", control.name, "--probability", "0.6", "--year", str(years[-1])]
    measures = {"floor": partial(folder.cost, floor), "run": folder.run, "solve": partial(folder.cost, solve)}
    found = side_by_side(measures, 3 * repeats)
    ours = found["run"].seconds
    print(f"One folder: {size / 1e6:.0f} MB of results")
    show("floor", found["floor"])
    show(
        "pro2box",
        found["run"],
        f"{ours / found['floor'].seconds:.1f} x the floor (target: at most 5, and 250 MB)",
    )
    show(
        "pro2box solve, to the last year",
        found["solve"],
        f"{found['solve'].seconds / ours:.1f} x a run (target: at most 3)",
    )
    original = None
    if reference:
        original = folder.cost(reference, f"{control.name}\r\n\r\n")
        # The original takes minutes, in which the machine's speed can drift; the slower side counts.
        after = side_by_side({"run": folder.run}, 3 * repeats)["run"]
        show("pro2box, after the original", after)
        ours = max(ours, after.seconds)
        show(
            "the original",
            original,
            f"pro2box is {original.seconds / ours:.0f} x faster (target: at least 120)",
        )

    for number in range(_GRID):
        copy(control.parent, scratch / "grid" / str(number), control.name)
    grid = cost([*PRO2BOX, "batch", "*", "--control", control.name], scratch / "grid")
    against = (
        f"; {grid.seconds / original.seconds:.2f} x one of the original (target: below 0.25)"
        if original
        else ""
    )
    show(f"batch of {_GRID} copies", grid, f"{grid.seconds / ours:.1f} x one run{against}")
    shutil.rmtree(scratch / "grid")


def variants(scratch, repeats):
    stocks = {"plain": (PLAIN, None), **VARIANTS}
    folders = {}
    for number, (name, (stock, _)) in enumerate(stocks.items()):
        control = stock.write(scratch / f"variant{number}")
        folders[name] = Folder(control.parent, control.name)
    found = side_by_side({name: folder.run for name, folder in folders.items()}, repeats)
    print("Simulated folders of the bluefin's size")
    for name, (_, most) in stocks.items():
        target = f" (target: at most {most})" if most else ""
        show(name, found[name], f"{found[name].seconds / found['plain'].seconds:.1f} x plain{target}")
