"""Where a run meets a fault of the original program. The codes are those of docs/differences.md."""

import numpy as np

from pro2box.core.recruitment import Shape
from pro2box.twobox.prepare import Prepared
from pro2box.twobox.study import FitMethod, Mixing, Weights

AS_ORIGINAL = (
    "Run with --as-original: these are the original PRO-2BOX's numbers, faults included. "
    "They serve to reproduce earlier results, not for new advice."
)


def fault_note(code: int, text: str) -> str:
    return f"Differs from PRO-2BOX (D{code}): {text}."


def known_faults(prepared: Prepared, fleets_met_tacs: bool) -> list[str]:
    study, settings = prepared.study, prepared.study.settings
    newer, mixing = settings.edition.name == "3.0", settings.mixing
    stocks = list(zip(study.recruitment, prepared.relationships, strict=True))
    curves = [each for given, each in stocks if given.shape is not Shape.CONSTANT]
    random = len(prepared.bootstrap) > 1
    deviates = random and any(each.sigma.any() for _, each in stocks)
    fitted = [(given.method, given.shape, each) for given, each in stocks if given.fitted]
    free_stocks = prepared.search.f_by_zone
    hinged = (FitMethod.HINGE_AT_SMALLEST_STOCK, FitMethod.HINGE_AT_MEAN_STOCK)

    def rounding_matters(values: np.ndarray) -> bool:
        return bool((np.abs(np.round(values, 4) - values) > 1e-9 * np.abs(values)).any())

    faults = [
        (1, newer, "BENCH.STA holds each SPR target's own Y/R, S/R and SSB, not the middle target's"),
        (
            2,
            mixing is Mixing.SEXES and random and (deviates or (settings.lognormal and not newer)),
            "recruitment deviations apply to two sexes",
        ),
        (3, fleets_met_tacs, "no fleet lands more than its TAC when another is cut to its own"),
        (4, mixing is Mixing.SEXES, "each sex's benchmark SSB and yield are its own"),
        (5, mixing is Mixing.DIFFUSION, "Y/R and S/R under diffusion follow the manual's recursion"),
        (6, mixing.two_stocks, "F at 90% of the best Y/R is computed for two stocks, not left at 0"),
        (
            7,
            mixing.two_stocks and settings.weights is Weights.OBSERVED,
            "Y/R and S/R use the plus group's weight above the plus age",
        ),
        (
            8,
            random and settings.patch > 0 and any(each.autocorrelation.any() for each in curves),
            "autocorrelated deviations run on through the patch into the projection",
        ),
        (
            9,
            settings.bias_correction and settings.lognormal and any(each.sigma.any() for each in curves),
            "all benchmarks use the bias-corrected curve",
        ),
        (
            10,
            not newer and any(method in hinged or each.autocorrelation.any() for method, _, each in fitted),
            "a fitted curve's deviation is measured about that curve, and the given autocorrelation is kept",
        ),
        (
            10,
            settings.estimate_autocorrelation and any(shape is Shape.TWO_LINE for _, shape, _ in fitted),
            "the autocorrelation about a two-line curve is the maximum-likelihood estimate",
        ),
        (
            11,
            len(study.scenarios) > 1
            and any(
                given.fitted
                or any(map(rounding_matters, (given.first, given.second, each.sigma, each.autocorrelation)))
                for given, each in stocks
            ),
            "all scenarios use the spawner-recruit parameters in full, not rounded after the first",
        ),
        (
            12,
            not settings.lognormal
            and any(method is FitMethod.SLOPE_TO_LARGEST_STOCK for method, _, _ in fitted),
            "a type 3 curve can be fitted with normal errors",
        ),
        (
            14,
            free_stocks and study.recruitment[0].shape is Shape.TWO_LINE and _msy_is_below_fmax(prepared),
            "Fmsy on two-line curves is one pair of F that sustains both stocks",
        ),
        (
            15,
            free_stocks and len(settings.yield_boxes) == 1,
            "F0.1 follows the yield of both stocks, not of the yield box",
        ),
        (
            16,
            random
            and settings.estimate_autocorrelation
            and any(
                not given.from_assessment and (each.residual * each.autocorrelation).any()
                for given, each in stocks
            ),
            "autocorrelated deviations start from the last residual, as observed less predicted or as given",
        ),
        (
            17,
            random and mixing is Mixing.SEXES and not curves,
            "both sexes resample the same year's recruitment",
        ),
        (18, settings.f_ratio is not None, "the F ratio applies, as the 3.0 manual describes"),
        (
            19,
            len({given.shape for given, _ in stocks}) > 1,
            "each stock's equilibrium follows its own type of curve",
        ),
    ]
    return [fault_note(code, text) for code, met, text in faults if met]


def _msy_is_below_fmax(prepared: Prepared) -> bool:
    points = prepared.benchmarks.points
    return bool((points["msy"]["f"] < points["fmax"]["f"]).any())


NO_NEGATIVE_RECRUITS = fault_note(
    13, "normal errors would have recruited fewer than no fish, and were cut off at 0"
)
