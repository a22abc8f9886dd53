"""Benchmarks of the two-box model."""

import re
import sys
from functools import partial
from itertools import product

import pro2box
from pro2box.jobs.job import Options
from pro2box.jobs.opening import open_job
from tests.bench.folders import MANY_SCENARIOS, PLAIN, VARIANTS
from tests.bench.measure import cost, estimate, show, side_by_side, times, times_the_memory
from tests.support.files import PRO2BOX, copy_folder
from tests.support.studies import write


class Folder:
    """A run folder that can be put back to its inputs."""

    def __init__(self, path, control):
        self.path, self.control, self.inputs = path, control, set(path.iterdir())

    def results(self):
        return set(self.path.iterdir()) - self.inputs

    def clear(self):
        for path in self.results():
            path.unlink()

    def cost(self, command, answers=""):
        self.clear()
        return cost(command, self.path, answers)

    def run(self, *options):
        return self.cost([*PRO2BOX, self.control, *options])

    def estimate(self, found, **options):
        return estimate(self.path / self.control, found, **options)


def copy(source, target, control):
    return Folder(copy_folder(source, target), control)


def one_folder(scratch, control, reference, repeats):
    control = control or PLAIN.write(scratch / "simulated")
    folder, finished = (copy(control.parent, scratch / name, control.name) for name in ("run", "finished"))
    finished.run()
    size = sum(path.stat().st_size for path in finished.results())
    floor = [sys.executable, "-c", f"import numpy, click; open('floor', 'wb').write(bytes({size}))"]
    years = pro2box.kobe(finished.path).probability.axes["year"]
    solve = [*PRO2BOX, "solve", control.name, "--probability", "0.6", "--year", str(years[-1])]
    measures = {
        "floor": partial(folder.cost, floor),
        "run": folder.run,
        "csv": partial(folder.run, "--csv"),
        "solve": partial(folder.cost, solve),
        "report": partial(folder.cost, [*PRO2BOX, "report", str(finished.path)]),
    }
    found = side_by_side(measures, 3 * repeats)
    run = found["run"]
    print(f"One folder: {size / 1e6:.0f} MB of results")
    show("floor", found["floor"])
    show("pro2box", run, times(run, found["floor"], "the floor", 3), folder.estimate(run))
    show(
        "with --csv",
        found["csv"],
        times(found["csv"], run, "a run", 2.5),
        folder.estimate(found["csv"], csv=True),
    )
    show("solve, to the last year", found["solve"], times(found["solve"], run, "a run", 3))
    show("report", found["report"], times(found["report"], run, "a run", 4))
    if reference:
        original = folder.cost(reference, f"{control.name}\r\n\r\n")
        # The original takes minutes, in which the machine's speed can drift; the slower side counts.
        after = side_by_side({"run": folder.run}, 3 * repeats)["run"]
        show("pro2box, after the original", after)
        show(
            "the original",
            original,
            f"{original.seconds / max(run.seconds, after.seconds):.0f} x pro2box (target: at least 120)",
        )


def grid(scratch, control, repeats):
    """Copies of one folder, each with its own seed, so that every part of the grid has a TAC of its own."""
    control = control or PLAIN.write(scratch / "simulated")
    folders = [
        copy(control.parent, scratch.joinpath("grid", *place), control.name)
        for place in product("123", "123", "1234")
    ]
    seed = open_job(control, Options(), control.parent).study.settings.seed
    for number, folder in enumerate(folders):
        own = folder.path / control.name
        own.write_bytes(re.sub(rb"(?m)^\s*%d\b" % seed, b"%d" % (seed - number), own.read_bytes(), count=1))
    results = pro2box.project(control)
    years, catch = (
        results.projected_years,
        float(results["yield"].sel(scenario=1, run=0, box=1, year=results.first_projected_year - 1)),
    )
    step = float(f"{catch / 5:.1g}")
    assessment = f'[assessment]\ncontrol = "grid/*/*/*/{control.name}"\n'
    plan = (
        f"[interim]\ncatch = {{ {years[0]} = {catch:.0f} }}\n[[scenario]]\ncatch_range = [0, {10 * step}, {step}]\n"
        f'[[objective]]\nf = "f0.1"\nssb = "f0.1"\nprobability = 0.6\nyears = {years[-1]}\n'
        f'[[objective]]\nssb = {{ times = 0.2, of = "f0.1" }}\nprobability = 0.9\n'
        f'years = [{years[5]}, {years[-1]}]\ncount = "all"\n'
    )
    write(scratch / "study.toml", assessment + plan)
    write(scratch / "factors.toml", assessment + 'factors = ["a", "b", "c"]\n' + plan)

    def batch():
        spent = cost([*PRO2BOX, "batch", "grid/*/*/*", "--control", control.name], scratch)
        for folder in folders:
            folder.clear()
        return spent

    found = side_by_side(
        {
            "batch": batch,
            "advise": partial(cost, [*PRO2BOX, "advise", "study.toml"], scratch),
            "factors": partial(cost, [*PRO2BOX, "advise", "factors.toml"], scratch),
            "run": folders[0].run,
        },
        repeats,
    )
    print(f"A grid of {len(folders)} folders; memory is that of the largest process")
    show("batch", found["batch"], times(found["batch"], found["run"], "a run"))
    show(
        "advise, 11 TACs",
        found["advise"],
        times(found["advise"], found["batch"], "batch", "2, and 1,500 MB"),
    )
    show("the same, by 3 factors", found["factors"], times(found["factors"], found["batch"], "batch"))


def variants(scratch, repeats):
    stocks = {"plain": (PLAIN, None), **VARIANTS}
    folders = {}
    for number, (name, (stock, _)) in enumerate(stocks.items()):
        control = stock.write(scratch / f"variant{number}")
        folders[name] = Folder(control.parent, control.name)
    found = side_by_side({name: folder.run for name, folder in folders.items()}, repeats)
    print("Simulated folders of the bluefin's size")
    for name, (_, most) in stocks.items():
        memory = times_the_memory(found[name], found["plain"]) if name == MANY_SCENARIOS else ""
        show(
            name,
            found[name],
            times(found[name], found["plain"], "plain", most),
            memory,
            folders[name].estimate(found[name]),
        )
        folders[name].clear()
    few, many = (folders[name].run("--csv") for name in ("plain", MANY_SCENARIOS))
    show("plain, with --csv", few, folders["plain"].estimate(few, csv=True))
    show(
        f"{MANY_SCENARIOS}, with --csv",
        many,
        times_the_memory(many, few),
        folders[MANY_SCENARIOS].estimate(many, csv=True),
    )
