"""Which of the original's faults a study meets."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pro2box.core.recruitment import Shape
from pro2box.twobox.benchmarks.maxima import zones_idle_for_fmax
from pro2box.twobox.benchmarks.reference_points import needed_ssb
from pro2box.twobox.benchmarks.stepped import STEP
from pro2box.twobox.known_faults import Fault
from pro2box.twobox.original.benchmarks import SPR_START_ABOVE_FMAX, first_sustained_steps
from pro2box.twobox.original.fleets import one_pass_misses_a_tac
from pro2box.twobox.original.met_in_recruitment import SEXES_MIXED_UP, recruitment_faults
from pro2box.twobox.outputs import THOUSAND
from pro2box.twobox.prepare import Prepared
from pro2box.twobox.projection import ProjectedYear
from pro2box.twobox.study import Mixing, Weights

_ONE_PASS = Fault(3, "every fleet keeps to its TAC when another is cut to its own, or closed")
_NEGATIVE_RECRUITS = Fault(13, "normal errors would have recruited fewer than no fish, and were cut off at 0")
_BEST_PAIR = "Fmsy of two stocks is the one pair of F with the largest equilibrium yield"
_SAME_F = STEP / 10


def faults_before_projection(prepared: Prepared) -> set[Fault]:
    faults = {
        *(note.subject for note in prepared.study.notes if isinstance(note.subject, Fault)),
        *recruitment_faults(prepared),
        *_spr_faults(prepared),
        *_two_stock_faults(prepared),
        *_fmsy_faults(prepared),
    }
    if prepared.patch.drew_no_fish.any():
        faults.add(_NEGATIVE_RECRUITS)
    return faults


def faults_in_year(now: ProjectedYear, year: int, prepared: Prepared, known: set[Fault]) -> Iterator[Fault]:
    """Those that the projected year at this index adds to the `known` ones."""
    settings = prepared.study.settings
    if (
        settings.most_fleets > 1
        and _ONE_PASS not in known
        and any(one_pass_misses_a_tac(*each) for each in now.fishing.solved)
    ):
        yield _ONE_PASS
    if not settings.lognormal and prepared.initial_state.recruiter.term[year].min() < 0:
        multipliers = prepared.initial_state.recruitment_multipliers[year]
        if ((now.outputs.by_box["recruits"] <= 0) & (multipliers > 0)).any():
            yield _NEGATIVE_RECRUITS


def _spr_faults(prepared: Prepared) -> Iterator[Fault]:
    settings = prepared.study.settings
    theirs, targets = settings.edition.as_original().faults, settings.spr_targets
    if theirs.middle_spr_rows_repeated:
        if len(set(targets)) > 1:
            yield Fault(1, "BENCH.STA has each SPR target's own rows", changes_advice=False)
        if any(int(100 * target) != int(100 * target + 1e-9) for target in targets):
            yield Fault(28, "the labels of the SPR targets are not one too low", changes_advice=False)
        if targets[0] < targets[1] == targets[2]:
            yield Fault(28, "two equal SPR targets are both kept")
    if theirs.spr_search_starts_low:
        start = prepared.benchmarks.fmax + SPR_START_ABOVE_FMAX
        if (prepared.search.spr(start - STEP) >= targets[1] + STEP).any():
            text = "several SPR targets are met above Fmax + 0.2, and each has its own F there"
            yield Fault(27, text, beyond_reproduction=True)
        elif prepared.search.f_by_zone and (prepared.benchmarks.points["spr3"]["f"] < STEP).any():
            yield Fault(27, "the F for an SPR target is never negative", beyond_reproduction=True)
        elif (prepared.search.spr(start) >= targets[0] + STEP).any():
            yield Fault(27, "the F for an SPR target can be more than 0.2 above Fmax")


def _two_stock_faults(prepared: Prepared) -> Iterator[Fault]:
    study, settings = prepared.study, prepared.study.settings
    if not settings.mixing.two_stocks:
        return
    if settings.mixing is Mixing.DIFFUSION and study.assessment.transfer.any():
        yield Fault(5, "Y/R and S/R under diffusion follow the manual's recursion")
    yield Fault(6, "F at 90% of the best Y/R is computed for two stocks, not left at 0")
    if settings.weights is Weights.OBSERVED:
        yield Fault(7, "Y/R and S/R use the plus group's weight above the plus age")
    if zones_idle_for_fmax(prepared.search).any():
        text = "the zone whose F does not touch the yield box takes its own stock's Fmax, Fmsy and F0.1"
        yield Fault(15, text, beyond_reproduction=True)
    elif prepared.search.f_by_zone and len(settings.yield_boxes) == 1:
        yield Fault(15, "F0.1 follows the yield of both stocks, not of the yield box")
    if settings.f_ratio is not None:
        yield Fault(18, "the F ratio applies, as the 3.0 manual describes")
    if study.recruitment[0].shape is not study.recruitment[1].shape:
        yield Fault(19, "each stock's Fmsy and equilibrium follow its own type of curve")


def _fmsy_faults(prepared: Prepared) -> Iterator[Fault]:
    settings, search, fmax = prepared.study.settings, prepared.search, prepared.benchmarks.fmax
    shapes = {given.shape for given in prepared.study.recruitment}
    resampled = replace(search, needed_ssb=needed_ssb(prepared.relationships, settings, [Shape.CONSTANT]))
    if resampled.needed_ssb.any() and (resampled.replacement_ratio(fmax) <= 1).any():
        yield Fault(24, "Fmsy of type 6 does not depend on the second parameter")
    if settings.mixing is Mixing.SEXES:  # the original tests each sex against the hinge
        per_recruit = prepared.benchmarks.points["fmax"]["ssb_per_recruit"].min(axis=0) / THOUSAND
        if (per_recruit < resampled.needed_ssb[0]).any():
            yield SEXES_MIXED_UP
    if not search.f_by_zone or len(shapes) > 1:
        return
    msy, mixes = prepared.benchmarks.points["msy"], prepared.study.assessment.transfer.any()
    if shapes.pop().is_smooth:
        if mixes and (msy["ssb"] == 0).any():
            yield Fault(14, _BEST_PAIR)
    elif mixes:
        pairs = first_sustained_steps(search, fmax)
        kept = np.array([pair[stock] for stock, pair in enumerate(pairs)])
        walked = np.array([(fmax - pair).max(axis=0) for pair in pairs])
        if (walked > fmax + _SAME_F).any():
            text = "Fmsy is never negative, although the steps down from Fmax pass 0 in one zone"
            yield Fault(14, text if settings.edition.is_as_original else _BEST_PAIR, beyond_reproduction=True)
        elif settings.edition.is_as_original or (np.abs(kept - msy["f"]) > _SAME_F).any():
            yield Fault(14, _BEST_PAIR)
