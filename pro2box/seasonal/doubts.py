"""Warnings about settings that give an answer, but one that is less sure than it looks."""

from collections.abc import Iterable
from dataclasses import replace

from pro2box.core.arrays import Array
from pro2box.core.benchmark_names import ASSESSMENT
from pro2box.core.notes import Kind, Note, warning
from pro2box.core.summary import random_runs
from pro2box.core.words import spans
from pro2box.seasonal.benchmarks.equilibrium import Equilibrium
from pro2box.seasonal.status.own import OwnBenchmark
from pro2box.seasonal.study import CurveKind, RecruitModel, StockRecruit, Study

_FLAT_STEEPNESS = 0.999
_FAR_APART = 0.25  # relative
_NOTABLE_SHORTFALL = 0.02  # of the yield
_NOTABLE_SHARE = 0.1  # of the runs
_AMPLE_ROOM = 2

_OVERCONFIDENT = (
    "Every run starts from the same stock, so the probabilities of the first years are overconfident. "
    "To carry the assessment's uncertainty, give covariance, mcmc or bootstraps under [assessment], "
    "or give [initial_numbers]."
)


def with_scenarios_benchmarks(notes: Iterable[Note], study: Study) -> tuple[Note, ...]:
    """A note about a benchmark that a scenario uses holds whichever benchmark judges the results."""
    harvests = {harvest for scenario in study.scenarios for harvest in scenario.harvests}
    rules = [harvest.tac_rule for harvest in harvests if harvest.tac_rule]
    used: set[object] = {harvest.benchmark for harvest in harvests}
    used |= {level.of for rule in rules for level in (rule.f, rule.floor, *rule.ssb_levels)}
    return tuple(
        replace(note, kind=Kind.GENERAL) if note.kind is Kind.BENCHMARK and note.subject in used else note
        for note in notes
    )


def has_flat_curve(curve: StockRecruit) -> bool:
    """True if the point estimate's recruits do not depend on SSB."""
    is_steep = curve.kind is CurveKind.BEVERTON_HOLT and curve.steepness[0] >= _FLAT_STEEPNESS
    return curve.known and bool(is_steep or curve.kind is CurveKind.CONSTANT)


def setting_doubts(study: Study) -> list[Note]:
    one_start, curve = [], study.fits.curve
    if not study.bootstraps and not (study.uncertainty or study.initial):
        one_start.append(_OVERCONFIDENT)
    elif not study.bootstraps and not study.simulations:
        one_start.append(
            "With simulations = 0 nothing is drawn from the covariance. There is only the point estimate's run, "
            "so every probability is 0 or 100%, and overconfident."
        )
    doubts = [*(warning(text, kind=Kind.ONE_START) for text in one_start), *_recruitment_doubts(study)]
    if has_flat_curve(curve):
        why = f"The curve's steepness is {curve.steepness[0]:g}"
        if curve.kind is CurveKind.CONSTANT:
            why = "The assessment has no spawner-recruit curve"
        text = (
            f"{why}, so recruits do not fall with SSB. The benchmark msy is then only Fmax, and allows too much "
            f"fishing; a proxy, such as an SPR target, is usual."
        )
        doubts.append(warning(text, kind=Kind.BENCHMARK, subject="msy"))
    return doubts


def _recruitment_doubts(study: Study) -> list[Note]:
    used, curve = study.recruitment.used_in(study.years), study.fits.curve
    if study.is_chain and not study.simulations:
        text = (
            "With simulations = 0, every draw of the posterior has recruits without any deviation, "
            "so the probabilities of later years are overconfident."
        )
        return [warning(text)]
    if not study.simulations:
        on_curve = (RecruitModel.LOGNORMAL, RecruitModel.AR1, RecruitModel.DETERMINISTIC)
        return [
            warning(
                f'With simulations = 0, recruits follow the plain curve, so the model "{model.value}" has no effect.'
            )
            for model in dict.fromkeys(each.model for each in used)
            if curve.known and model not in on_curve
        ]
    takes_sigma = any(each.model.is_normal and getattr(each, "sigma", None) is None for each in used)
    if study.recruitment.has_placeholder_sigma and takes_sigma and curve.sigma[0] > 0:
        text = (
            f"The assessment has no recruitment deviations, so its sigma of {curve.sigma[0]:g} is only a "
            f"placeholder. The spread of future recruits rests on it. Give sigma under [recruitment]."
        )
        return [warning(text)]
    return []


def own_benchmark_doubts(
    benchmark: OwnBenchmark, equilibrium: Equilibrium, multipliers: dict[str, Array]
) -> list[Note]:
    """Whether the point estimate's own benchmark is an equilibrium, and the highest, of this projection too."""
    ssb = equilibrium.state(multipliers[ASSESSMENT][:1])["ssb"][0] / benchmark.ssb[0]
    msy = equilibrium.state(multipliers["msy"][:1])["yield"][0] / benchmark.yields[0]
    if abs(ssb - 1) > _FAR_APART:
        gap = f"Fishing at the assessment's Fmsy leads this projection to {ssb:.2f} times the assessment's SSBmsy"
    elif abs(msy - 1) > _FAR_APART and not benchmark.is_proxy and not has_flat_curve(equilibrium.curve):
        gap = f"This projection's MSY is {msy:.2f} times the assessment's"
    else:
        return []
    text = f'{gap}. So the benchmark "assessment" does not match the curve, biology or current F used here.'
    return [warning(text, kind=Kind.BENCHMARK, subject=ASSESSMENT)]


def is_held_back(shortfall: Array, landed: Array, f: Array, benchmark_f: Array, room: Array) -> bool:
    """Whether the limit on F keeps a catch from being taken at an F that counts as safe. Arrays are (year, run).

    A lightly fished stock meets that limit long before its benchmark, and any TAC would then look safe.
    `room` is the limit over the benchmark's multiplier, by run. Where that is large, the fish that the fleets
    select are gone, and a higher limit would not help; an exploitation rate can still be low then.
    """
    held_back = (shortfall > _NOTABLE_SHORTFALL * landed) & (f <= benchmark_f) & (room < _AMPLE_ROOM)
    return bool(random_runs(held_back).any(axis=0).mean() >= _NOTABLE_SHARE)


def held_back_doubts(scenarios: list[int], study: Study) -> list[Note]:
    if not scenarios:
        return []
    text = (
        f"In scenario{'s' if len(scenarios) > 1 else ''} {spans(scenarios)}, fleets reach "
        f"{study.highest_multiplier:g} times current F and stop short of the catch, while F is still within its "
        f"benchmark. So the probabilities are those of a smaller catch. Raise highest_multiplier under [projection]."
    )
    return [warning(text, kind=Kind.SCENARIO)]
