"""Which keys of a study file are for which kind of model, and what a grid of several kinds may ask."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from pro2box.core.models import NO_SSB_IN_TONNES, PRODUCTION, SEASONAL, TWO_BOX, TWO_MEASURES_OF_F, Model
from pro2box.formats.common.size_limits import MOST_BOOTSTRAPS
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.seasonal.tables import TABLES as SEASONAL_TABLES

Tables = Mapping[str, Sequence[str]]
MODEL_OF_KEY = {"report": SEASONAL, "control": TWO_BOX, "production": PRODUCTION}
# The keys that describe a model. All others are about management, and every member must honour them.
TABLES: dict[Model, Tables] = {
    SEASONAL: SEASONAL_TABLES,
    TWO_BOX: {"projection": ("last_year", "simulations", "f_limit")},
    PRODUCTION: {
        "projection": ("last_year", "simulations", "seed"),
        "recruitment": ("rho",),
        "reference_points": ("default",),
        "output": ("interval",),
    },
}
_WHY_NOT = {
    SEASONAL: "is for a PRO-2BOX folder; in a seasonal study, highest_multiplier limits F",
    TWO_BOX: "is for a seasonal study; with control, the run folder settles that",
    PRODUCTION: "is not for a production model, which has no ages, fleets, recruits or limit on F",
}
_ENOUGH_RUNS = 10_000


def known_keys(*tables: Tables) -> dict[str, list[str]]:
    known: dict[str, list[str]] = {}
    for each in tables:
        for name, keys in each.items():
            known[name] = list(dict.fromkeys([*known.get(name, ()), *keys]))
    return known


def _unused(root: Keys, shared: Tables, models: Collection[Model]) -> Iterator[tuple[Keys, str]]:
    """The keys that none of these models reads, each with its table. An unused table is one key."""
    own = known_keys(shared, *(TABLES[model] for model in models))
    for name in root.values:
        if name in own:
            yield from ((root.table(name), key) for key in root.table(name).values if key not in own[name])
        elif SEASONAL not in models and name in (*SEASONAL_TABLES, "fssb"):
            yield root, name


def check_models(root: Keys, shared: Tables, models: Sequence[Model]) -> None:
    """`shared` has the keys of any study."""
    why = _WHY_NOT[models[0]] if len(models) == 1 else "is not for any kind of model in this grid"
    for table, key in _unused(root, shared, models):
        with root.findings.collect():
            table.refuse([key], why)
    if PRODUCTION in models:
        with root.findings.collect():
            root.refuse(["allocation", "fleet_groups"], "is about fleets, and a production model has none")
    for table, key in _rules(root) if PRODUCTION in models else ():
        if table.table(key).values.get("on") == "recruits":
            root.findings.add(
                table.error(key, "a production model has no recruits", 'Use on = "ssb".').problems
            )
    if len(models) > 1:
        for table, key in _ssb_levels(root):
            if _is_amount(table, key):
                root.findings.add(table.error(key, *NO_SSB_IN_TONNES).problems)
    root.findings.raise_problems()
    for table, key in _f_levels(root) if PRODUCTION in models and len(models) > 1 else ():
        if _is_amount(table, key):
            table.warn(key, TWO_MEASURES_OF_F)
    if len(models) > 1 and root.table("current_f").values.get("fixed"):
        doubt = "these fleets fish outside the TAC in the Reports, but in the other members the TAC is the whole catch."
        root.table("current_f").warn("fixed", doubt)
    for model in models if len(models) > 1 else ():
        unused = [
            f"[{key}]" if table is root else key
            for table, key in _unused(root, {**shared, "reference_points": ("default",)}, [model])
        ]
        if unused:
            root.findings.note(f"These keys do not apply to the {model.title} members: {', '.join(unused)}.")


def _rules(root: Keys) -> Iterator[tuple[Keys, str]]:
    for scenario in root.tables("scenario"):
        for table in (scenario, *scenario.tables("period")):
            yield from ((table, key) for key in ("tac_rule", "rule"))


def _ssb_levels(root: Keys) -> Iterator[tuple[Keys, str]]:
    yield from ((objective, "ssb") for objective in root.tables("objective"))
    for table, rule in _rules(root):
        yield from ((table.table(rule), key) for key in ("trigger", "limit", "target"))


def _f_levels(root: Keys) -> Iterator[tuple[Keys, str]]:
    yield from ((objective, "f") for objective in root.tables("objective"))
    for table, rule in _rules(root):
        yield from ((table.table(rule), key) for key in ("f", "floor"))


def _is_amount(table: Keys, key: str) -> bool:
    """And not a multiple of a benchmark. 0 is the same in any measure."""
    return type(table.values.get(key)) in (int, float) and table.values[key] != 0


def without_others_rho(root: Keys) -> None:
    """For a Report beside a production model: unless its own recruits are autocorrelated, rho is not for it."""
    keys = root.table("recruitment")
    given = keys.values
    is_own = any(each.values.get("model") == "ar1" for each in (keys, *keys.tables("regime")))
    if given.get("rho"):
        root.findings.note(
            "rho is for these recruits, and also for the process errors of the production models."
            if is_own
            else 'rho is only for the production models. For these recruits too, set model = "ar1".'
        )
    if not is_own:
        root.values = root.values | {"recruitment": {key: given[key] for key in given if key != "rho"}}


def simulations_in_a_mixture(root: Keys, simulations: int, draws: int) -> int:
    """One number serves all members. A Report needs hundreds of runs, but not so each of thousands of draws."""
    if draws * simulations <= MOST_BOOTSTRAPS:  # the most runs that a run folder can have
        return simulations
    enough = -(-_ENOUGH_RUNS // draws)
    root.findings.note(
        f"Each of the {draws:,} draws gets {enough:,} of the {simulations:,} simulations, since all "
        f"would make more than {MOST_BOOTSTRAPS:,} runs."
    )
    return enough


def read_default_proxy(root: Keys, benchmarks: Collection[str], model: str) -> str:
    keys = root.table("reference_points")
    name = keys.text("default", "msy").lower()
    if name not in benchmarks:
        cause = f'there is no benchmark "{name}" in {model}'
        raise keys.error("default", cause, f"Choose one of {', '.join(benchmarks)}.")
    return name
