"""A fit for each draw of a posterior (docs/explanation/stock-synthesis.md, "From a posterior").

Each is the Report's fit, times the draw's values over the Report's. What no draw changes is held only once.
"""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, for_every_run, ratio
from pro2box.core.benchmark_names import ASSESSMENT
from pro2box.core.errors import refusal
from pro2box.core.notes import Kind, Note, warning
from pro2box.formats.ss3.assessment import Reading
from pro2box.formats.ss3.posterior.chain import Chain
from pro2box.formats.ss3.posterior.parameters import natural_scale, unfollowed_notes, with_the_report
from pro2box.formats.ss3.posterior.same_fit import require_same_fit
from pro2box.formats.ss3.spawn_recruit import with_offset
from pro2box.formats.ss3.status.benchmark import LEAST_DEPLETION, f_divisor
from pro2box.seasonal.past.drawn_starts import first_spawners
from pro2box.seasonal.past.unfished import unfished_stock
from pro2box.seasonal.recruitment.curves import expected_recruits
from pro2box.seasonal.status.own import OwnBenchmark
from pro2box.seasonal.study import Biology, Fit, StockRecruit, UnfishedStock


@dataclass(frozen=True)
class _Draws:
    """The derived quantities over the Report's, by fit. The first fit is the Report itself."""

    chain: Chain
    reading: Reading

    def given(self, label: str) -> Array | None:
        estimate, draws = self.reading.derived.value(label), self.chain.derived.get(label)
        if draws is not None and label.startswith("f_") and ";log" in self.reading.derived.f_basis:
            estimate, draws = np.exp(estimate), np.exp(np.minimum(draws, 50))
        return None if draws is None or not estimate > 0 else np.append(1.0, draws / estimate)

    def checked(self, label: str, otherwise: Array | float = 1.0) -> Array:
        values = self.given(label)
        if values is None:
            return otherwise * np.ones(len(self.chain.iterations) + 1)
        _require((values[1:] > 0) & (values[1:] < 1e30), label, self.chain, self.chain.derived_file)
        return values

    def by_step(self, quantity: str) -> Array:
        """(step of the history, fit). A step that the file lacks is like the nearest that it has."""
        steps = self.reading.model.history
        known = [step for step in steps if self.given(f"{quantity}_{step}") is not None] or [steps[-1]]
        return np.array(
            [self.checked(f"{quantity}_{min(known, key=lambda each: abs(each - step))}") for step in steps]
        )


def _require(usable: Array, what: str, chain: Chain, file: str) -> None:
    """Draws are the last axis."""
    if not usable.all():
        cause = f"iteration {chain.iterations[np.nonzero(~usable)[-1].min()]} has no usable value for {what}"
        raise refusal(cause, "Remove that iteration from all three files, or run the chain again.", file)


def posterior_fits(chain: Chain, reading: Reading, point: Fit, retained: bool) -> tuple[Fit, list[Note]]:
    """The Report's fit, and then each draw's. `point` starts in the first year after the history."""
    require_same_fit(chain, reading)
    model, structure, draws = reading.model, reading.assessment.structure, _Draws(chain, reading)
    parameters = with_the_report(chain, model)
    natural, followed = natural_scale(parameters, model)
    _require((np.isfinite(natural) & (natural > 0))[..., 1:], "M", chain, chain.parameters_file)
    notes = unfollowed_notes(chain, model, [*followed, *model.recruitment.shape_labels])
    curve = _curve(point.curve, draws, parameters)

    ssb, f = draws.by_step("ssb"), draws.by_step("f")
    recruits = np.array(
        [draws.checked(f"recr_{step}", draws.checked("recr_virgin")) for step in model.history]
    )
    if draws.given(f"f_{model.last}") is None:
        text = f"there is no F_{model.last}, so a draw's current F follows an earlier F, or is the Report's."
        notes.append(warning(text, chain.folder))
    if (divisor := draws.given(f_divisor(reading.derived))) is not None:
        f = f * np.where(divisor > 0, divisor, 1.0)

    def by_year(by_step: Array) -> Array:
        return by_step[reading.assessment.first_step :].reshape(len(point.past.years), structure.steps, -1)

    own, yearly_f = point.own, by_year(f).mean(axis=1)
    if own:
        benchmark = own.benchmark and _benchmark(own.benchmark, draws, retained, notes)
        own = replace(own, past_f=own.past_f * yearly_f, benchmark=benchmark)
    steps_back = np.minimum(np.arange(len(point.recent_recruits)), len(recruits) - 1)
    fits = replace(
        _with_biology(point, natural, np.ones(1)),
        curve=curve,
        past=replace(
            point.past,
            step_ssb=point.past.step_ssb * by_year(ssb),
            step_recruits=point.past.step_recruits * by_year(recruits),
            step_deviations=by_year(_deviations(reading, chain)),
            f=point.past.f * yearly_f,
            biomass=point.past.biomass * by_year(ssb)[:, 0],
        ),
        numbers=point.numbers * _numbers_scale(chain, reading, point),
        recent_recruits=point.recent_recruits * recruits[::-1][steps_back],
        own=own,
        f_scale=yearly_f[-1],
    )
    # Growth is the Report's, so the same fish may give another SSB than they did in the draw.
    first_ssb = first_spawners(structure, fits, 0).sum(axis=(0, 1))
    own_first_ssb = draws.given(f"ssb_{model.history.stop}") is not None
    fecundity = np.ones(1)
    if own_first_ssb:
        fecundity = ratio(draws.checked(f"ssb_{model.history.stop}") * first_ssb[0], first_ssb, 1.0)
    unfished = _unfished(reading, curve, ssb, recruits, natural, fecundity)
    return replace(_with_biology(fits, np.ones(1), fecundity), unfished=unfished), notes


def _with_biology(fit: Fit, natural: Array, fecundity: Array) -> Fit:
    """With these factors on M and fecundity in every year."""

    def scaled(biology: Biology) -> Biology:
        return replace(biology, natural=biology.natural * natural, fecundity=biology.fecundity * fecundity)

    early = tuple(replace(each, biology=scaled(each.biology)) for each in fit.early)
    return replace(fit, biology=scaled(fit.biology), early=early)


def _curve(curve: StockRecruit, draws: _Draws, parameters: dict[str, Array]) -> StockRecruit:
    r0, ssb0 = draws.checked("recr_virgin"), draws.checked("ssb_virgin")
    scaled = replace(
        curve,
        unfished_recruits=curve.unfished_recruits * r0,
        unfished_ssb=curve.unfished_ssb * ssb0,
        sigma=for_every_run(curve.sigma, len(r0)),
    )
    if not curve.known:
        return scaled
    drawn = draws.reading.model.recruitment.with_shape(scaled, parameters)
    # A steepness is NaN, and so never too low, in a curve that has none.
    usable = np.isfinite(drawn.shape).all(axis=0) & ~((drawn.steepness <= 0.2) | (drawn.steepness > 1))
    _require(usable[1:], "the spawner-recruit curve", draws.chain, draws.chain.parameters_file)
    return drawn


def _deviations(reading: Reading, chain: Chain) -> Array:
    """(step, fit): the recruitment deviations themselves."""
    model = reading.model
    deviations = for_every_run(model.past_recruits.deviation[:, np.newaxis], len(chain.iterations) + 1)
    for label, values in chain.parameters.items():
        step = label.partition("_RecrDev_")[2]
        if step.isdecimal() and int(step) in model.history:
            _require(np.abs(values) < 50, label, chain, chain.parameters_file)
            deviations[model.row(int(step)), 1:] = values
    return deviations


def _numbers_scale(chain: Chain, reading: Reading, point: Fit) -> Array:
    """(group, age, fit). The morphs of one area and sex keep the shares that they have in the Report."""
    usable = (chain.numbers >= 0) & (chain.numbers < 1e30) & (chain.numbers[:, :, 1:].sum(axis=(0, 1, 2)) > 0)
    _require(usable, "the numbers at age", chain, chain.numbers_file)
    printed = reading.assessment.next_numbers
    printed = point.numbers[..., 0] if printed is None else printed
    cells = [(group.area, group.sex) for group in reading.assessment.structure.groups]
    totals = np.array([printed[[other == cell for other in cells]].sum(axis=0) for cell in cells])[
        ..., np.newaxis
    ]
    return ratio(np.concatenate([totals, [chain.numbers[cell] for cell in cells]], axis=-1), totals, 1.0)


def _benchmark(point: OwnBenchmark, draws: _Draws, retained: bool, notes: list[Note]) -> OwnBenchmark:
    """Where a draw has none, it has the Report's F, and the Report's share of its unfished SSB."""
    ssb0, r0 = draws.checked("ssb_virgin"), draws.checked("recr_virgin")
    labels = ("annf_msy", "ssb_msy", "ret_catch_msy" if retained else "dead_catch_msy", "spr_msy")
    fallback = np.array([np.ones_like(ssb0), ssb0, ssb0, np.ones_like(ssb0)])
    given = [draws.given(label) for label in labels]
    values = np.array([usual if each is None else each for each, usual in zip(given, fallback, strict=True)])
    depletion = point.ssb * values[1] / (draws.reading.derived.value("ssb_virgin") * ssb0)
    usable = ((values > 0) & (values < 1e30)).all(axis=0) & (depletion > LEAST_DEPLETION)
    usable &= (point.spr * values[3] < 1) & (given[0] is not None and given[1] is not None)
    if failed := int((~usable[1:]).sum()):
        text = (
            f"{failed:,} of {len(usable) - 1:,} draws have no usable SSB_MSY and Fmsy. "
            f"They get the Report's Fmsy, and its SSBmsy as a share of their unfished SSB."
        )
        notes.append(warning(text, draws.chain.folder, Kind.BENCHMARK, ASSESSMENT))
    f, ssb, yields, spr = np.where(usable, values, fallback)
    recruits = point.recruits * (ssb / ssb0) * (r0 / spr)
    return OwnBenchmark(
        point.f * f, point.yields * yields, point.ssb * ssb, recruits, point.spr * spr, point.is_proxy
    )


def _unfished(
    reading: Reading, curve: StockRecruit, ssb: Array, recruits: Array, natural: Array, fecundity: Array
) -> UnfishedStock | None:
    """Each draw's history, replayed without fishing. The arrays are factors on the Report's."""
    assessment, past = reading.assessment, reading.model.past_recruits
    if (history := assessment.history) is None:
        return None
    r0, curve = curve.unfished_recruits / curve.unfished_recruits[0], with_offset(curve)
    yearly_m = history.natural[0].sum(axis=0)[..., np.newaxis]
    realised = past.realised[:, np.newaxis] * recruits
    drawn = replace(
        history,
        curve=curve,
        numbers=history.numbers * r0 * np.exp((1 - natural) * (np.cumsum(yearly_m, axis=1) - yearly_m)),
        first_recruits=realised[0],
        recruit_factor=ratio(realised, expected_recruits(curve, past.ssb[:, np.newaxis] * ssb)),
        natural_scale=natural,
        fecundity_scale=fecundity,
    )
    return unfished_stock(
        drawn, assessment.first_step, assessment.structure.steps, len(assessment.past.years)
    )
