"""Study files for either model, on simulated assessments."""

from tests.support.simulate import Stock
from tests.support.small_report import write_study

TWO_BOX, SEASONAL = "two-box", "seasonal"


def two_box_study(where, text, assessment="", **changes):
    """Projects 2020-2030. Its run folder has no quota file."""
    control = Stock(**changes).write(where / "folder")
    (control.parent / "quotas.txt").unlink()
    return write(where / "study.toml", f'[assessment]\ncontrol = "folder/control.txt"\n{assessment}\n{text}')


def study_of(model, where, text, runs=6):
    """Both project from an assessment whose last year is `first_year(model) - 1`."""
    if model == TWO_BOX:
        return two_box_study(where, text, bootstraps=runs)
    return write_study(where, text, projection=f"simulations = {runs}", last_year=2025)


def first_year(model):
    return 2020 if model == TWO_BOX else 2015


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def future(results, name, scenario=1, box=1):
    """(run, projected year)"""
    return results[name].sel(scenario=scenario, box=box).values[..., -len(results.projected_years) :]


def benchmark(results, quantity, name="msy", box=1):
    """(run, 1)"""
    return results.benchmarks.sel(benchmark=name, quantity=quantity, box=box).values[:, None]
