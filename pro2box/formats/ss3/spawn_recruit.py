"""The spawner-recruit curve that is in force at the end of a Report's history, and its past recruits."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.errors import refusal
from pro2box.core.solvers.roots import falling_root
from pro2box.core.words import figure
from pro2box.formats.ss3.remarks import Remarks
from pro2box.formats.ss3.report import CUT_SHORT, Report, number
from pro2box.seasonal.recruitment.curves import expected_recruits
from pro2box.seasonal.study import CurveKind, StockRecruit

_FLAT_TOP, _BY_ALPHA_AND_BETA = 6, 10
# By Stock Synthesis's type: the kind of curve, and the labels of its parameters.
_CURVES = {
    2: (CurveKind.RICKER, ("SR_Ricker",)),
    3: (CurveKind.BEVERTON_HOLT, ("SR_BH_steep",)),
    4: (CurveKind.CONSTANT, ()),
    5: (CurveKind.HOCKEY_STICK, ("SR_hockey_infl", "SR_hockey_min_R")),
    _FLAT_TOP: (CurveKind.BEVERTON_HOLT, ("SR_BH_flat_steep",)),
    7: (CurveKind.SURVIVORSHIP, ("SR_surv_zfrac", "SR_surv_Beta")),
    8: (CurveKind.SHEPHERD, ("SR_steepness", "SR_Shepherd_c")),
    9: (CurveKind.RICKER_POWER, ("SR_RkrPower_steep", "SR_RkrPower_gamma")),
    _BY_ALPHA_AND_BETA: (CurveKind.BEVERTON_HOLT, ("SR_BH_ln(alpha)", "SR_BH_ln(beta)")),
}
_OTHER_LABELS = {
    "SR_Ricker": "SR_Ricker_beta",
    "SR_BH_flat_steep": "SR_BH_steep",
    "SR_surv_zfrac": "SR_surv_Sfrac",
}
_VARIES = r"_(ENV|BLK|DEV|Trend)"
_SSB_OFFSET = 0.1
_OFFSET_MATTERS = 2e-5  # relative, in recruits: above what six printed digits leave open
_SAME = 1e-4
_ON_THE_CURVE = 1e-3


@dataclass(frozen=True)
class RecruitRows:
    """Columns of SPAWN_RECRUIT, by step. NaN where there is none."""

    ssb: Array
    expected: Array
    with_regime: Array
    realised: Array
    deviation: Array
    bias_share: Array  # of sigma^2/2, which was taken off the recruits' logarithm; 0 if it is not printed


class SpawnRecruit:
    def __init__(self, report: Report, parameters: dict[str, float]) -> None:
        self.report, self.parameters, self.start = report, parameters, report.start("SPAWN_RECRUIT")
        code = re.search(r"Function:\s*(\d+)|(\d+)\s*#\s*SR_Function", "\n".join(report.lines(self.start, 3)))
        self._header, offset = report.header_at("SPAWN_RECRUIT", ["yr", "exp_recr", "pred_recr"])
        rows = [line.split() for line in report.block(offset)[1:]]
        virgin = next(([number(token) for token in row[1:3]] for row in rows if row[0] == "Virg"), [])
        if code is None or len(virgin) < 2 or not all(0 < value < 1e30 for value in virgin):
            raise report.error(
                self.start, "SPAWN_RECRUIT lacks the type of its curve or its Virg row", CUT_SHORT
            )
        self._rows = {int(row[0]): row for row in rows if row[0].isdecimal() and len(row) > 6}
        self._equilibria = {row[0]: row for row in rows if row[0] in ("Virg", "Init") and len(row) > 3}
        self.code = int(code[1] or code[2])
        self.virgin = self._virgin_curve(*virgin)

    @property
    def name(self) -> str:
        kind = _CURVES[self.code][0].value if self.code in _CURVES else "unknown"
        return kind if self.virgin.known else f"type {self.code} ({kind})"

    def rows(self, steps: range) -> RecruitRows:
        def column(at: int) -> Array:
            return np.array([number("".join(self._rows.get(step, [])[at : at + 1])) for step in steps])

        deviation = column(6)
        if self.virgin.kind is CurveKind.SURVIVORSHIP and "raw_dev" in self._header:
            # Older releases print this curve's deviation within exp_recr, and 0 under dev.
            raw = column(self._header.index("raw_dev"))
            deviation = np.where(np.isfinite(raw + deviation), raw, deviation)
        return RecruitRows(column(1), column(2), column(3), column(5), deviation, np.nan_to_num(column(7)))

    def history(self, steps: range) -> RecruitRows:
        rows = self.rows(steps)
        usable = (np.minimum(rows.ssb, rows.realised) >= 0) & (rows.ssb + rows.realised < 1e30)
        if not usable.all():
            cause = f"SPAWN_RECRUIT has no usable row for {steps[int(np.argmin(usable))]}"
            raise self.report.error(self.start, cause, CUT_SHORT)
        return rows

    def initial_regime(self) -> float:
        """The recruits of the equilibrium before the history, over the virgin ones."""
        if len(self._equilibria) < 2:
            return 1.0
        regime = float(ratio(number(self._equilibria["Init"][3]), number(self._equilibria["Virg"][2])))
        return regime if regime > 0 else 1.0

    def _label(self, label: str) -> str:
        return label if label in self.parameters else _OTHER_LABELS.get(label, label)

    @property
    def shape_labels(self) -> list[str]:
        return [self._label(label) for label in _CURVES.get(self.code, (None, ("unknown",)))[1]]

    def with_shape(self, curve: StockRecruit, parameters: Mapping[str, Array]) -> StockRecruit:
        """With the shape that these values of the parameters give, by fit."""
        given = [parameters.get(label, np.full(1, np.nan)) for label in self.shape_labels]
        u, v = np.broadcast_arrays(*[*given, np.zeros(1), np.zeros(1)][:2])
        r0, ssb0, steepness = curve.unfished_recruits, curve.unfished_ssb, np.full(1, np.nan)
        if self.code == _BY_ALPHA_AND_BETA and np.abs([u, v]).max() < 100:
            # R = e^u S/(1 + e^v S), in the usual terms
            half = np.exp(-v)
            r0, steepness = np.exp(u - v) * ssb0 / (half + ssb0), 0.2 * (half + ssb0) / (half + 0.2 * ssb0)
        elif curve.kind is CurveKind.BEVERTON_HOLT:
            steepness = u
        return replace(curve, unfished_recruits=r0, steepness=steepness, shape=np.array([u, v]))

    def _virgin_curve(self, ssb0: float, r0: float) -> StockRecruit:
        kind, sigma = (
            _CURVES.get(self.code, (CurveKind.CONSTANT,))[0],
            self.parameters.get("SR_sigmaR", np.nan),
        )
        unshaped = StockRecruit(
            unfished_recruits=np.array([r0]),
            unfished_ssb=np.array([ssb0]),
            steepness=np.full(1, np.nan),
            sigma=np.array([sigma]),
            flat_top=self.code == _FLAT_TOP,
            kind=kind,
            ssb_offset=np.array([0.0 if kind is CurveKind.BEVERTON_HOLT else _SSB_OFFSET]),
        )
        curve = self.with_shape(
            unshaped, {label: np.array([each]) for label, each in self.parameters.items()}
        )
        usable = bool(np.isfinite(curve.shape).all()) and 0 <= sigma <= 5
        if kind is CurveKind.BEVERTON_HOLT and not (usable and 0.2 < curve.steepness[0] <= 1):
            cause = f"PARAMETERS lacks a usable {' or '.join(_CURVES[self.code][1])} or SR_sigmaR"
            raise refusal(cause, CUT_SHORT, self.report.file)
        return replace(curve, known=usable)

    def curve_in_force(self, last: int, forecast: range, own_curve: bool, remarks: Remarks) -> StockRecruit:
        """Row Virg is not the curve in force if its parameters vary in time, so it is held against exp_recr.

        With `own_curve`, the study replaces the curve, and only the regime matters.
        """
        curve = self.virgin
        if any(value for label, value in self.parameters.items() if label.startswith("RecrDev_Cycle")):
            remarks.warn(
                "its recruitment has a cycle (RecrDev_Cycle), which the projection does not continue"
            )
        steps = forecast or range(last, last + 1)
        rows = self.rows(steps)
        if not curve.known or not (rows.expected > 0).all():
            return curve
        curve = replace(curve, regime=np.array([self._regime(last, forecast, remarks)]))
        if own_curve:
            return curve
        if curve.kind is CurveKind.SURVIVORSHIP and not forecast and abs(rows.deviation[0]) > _SAME:
            return curve  # exp_recr may hold the deviation, so there is nothing to compare
        if _misfit(curve, rows).max() > _ON_THE_CURVE:
            curve = self._changed(curve, steps, remarks)
        elif _misfit(curve, self.rows(range(last, last + 1)))[0] > _ON_THE_CURVE and self._varying(
            "SR_LN(R0)", *_CURVES[self.code][1]
        ):
            remarks.warn(
                f"the spawner-recruit curve of {last} is not that of the forecast, which is the one that is used"
            )
        return with_offset(curve) if _offset_matters(curve, rows.ssb[:1]) else curve

    def _changed(self, curve: StockRecruit, steps: range, remarks: Remarks) -> StockRecruit:
        rows = self.rows(steps)
        moved = _rescaled_through(curve, rows.ssb[:1], rows.expected[:1])
        steady = _misfit(moved, rows).max() <= _ON_THE_CURVE
        # A forecast that spans enough SSB shows whether the shape is still the same.
        same_shape = steady and np.ptp(rows.ssb) > 0.2 * rows.ssb.mean()
        if (shapes := self._varying(*_CURVES[self.code][1])) and not (
            same_shape and self._varying("SR_LN(R0)")
        ):
            raise refusal(
                f"the shape of the spawner-recruit curve varies in time ({shapes[0]}), which cannot be projected",
                "Give the curve to use, as r0, ssb0 and steepness under [recruitment].",
                self.report.file,
            )
        if not self._varying("SR_LN(R0)"):
            remarks.not_reproduced(f"the spawner-recruit curve of {steps[0]}", _misfit(curve, rows).max())
            return curve
        now, virgin = figure(moved.unfished_recruits[0]), figure(curve.unfished_recruits[0])
        remarks.note(f"R0 varies in time, so that of {steps[0]} is used: {now}, not the virgin {virgin}")
        if not steady:
            remarks.warn(f"R0 goes on changing through the forecast, but is held at that of {steps[0]}")
        return moved

    def _varying(self, *labels: str) -> list[str]:
        """The parameters that make any of these vary in time."""
        patterns = [re.escape(self._label(label)) + _VARIES for label in labels]
        return [
            label
            for label, value in self.parameters.items()
            if value != 0 and any(re.match(pattern, label, re.IGNORECASE) for pattern in patterns)
        ]

    def _regime(self, last: int, forecast: range, remarks: Remarks) -> float:
        """exp(SR_regime) as it lasts. A forecast with recruits of its own shows those as with_regime instead."""
        base = float(np.exp(np.clip(np.nan_to_num(self.parameters.get("SR_regime", 0.0)), -20, 20)))
        rows = self.rows(range(last, forecast.stop))
        shown = ratio(rows.with_regime, rows.expected, otherwise=1.0)
        if not self._varying("SR_regime") or abs(shown[0] / base - 1) <= _SAME:
            return base
        if forecast and np.allclose(shown, shown[0], rtol=_SAME):
            return float(shown[0])
        if not forecast:
            remarks.warn(
                f"recruitment in {last} is in a regime, at {shown[0]:.3g} times the curve, and no forecast shows "
                f"whether that lasts; it is taken to end, unless [recruitment] has multiplier = {shown[0]:.3g}"
            )
        return base


def with_offset(curve: StockRecruit) -> StockRecruit:
    return replace(curve, ssb_offset=np.array([_SSB_OFFSET]))


def _offset_matters(curve: StockRecruit, ssb: Array) -> bool:
    """A Beverton-Holt curve goes without it, as in the benchmarks, unless SSB is a small number."""
    gap = ratio(expected_recruits(with_offset(curve), ssb), expected_recruits(curve, ssb), otherwise=1.0) - 1
    return bool(gap[0] > _OFFSET_MATTERS)


def _misfit(curve: StockRecruit, rows: RecruitRows) -> Array:
    """By step: the curve's relative distance from exp_recr."""
    return np.abs(ratio(expected_recruits(with_offset(curve), rows.ssb), rows.expected, otherwise=1.0) - 1)


def _rescaled_through(curve: StockRecruit, ssb: Array, recruits: Array) -> StockRecruit:
    """The curve of the same shape, with R0 and S0 times one factor, that passes through this point."""

    def scaled(factor: Array) -> StockRecruit:
        r0, ssb0 = (factor * each for each in (curve.unfished_recruits, curve.unfished_ssb))
        return replace(curve, unfished_recruits=r0, unfished_ssb=ssb0)

    def shortfall(log_rise: Array) -> Array:
        return recruits - expected_recruits(with_offset(scaled(np.exp(log_rise - 10))), ssb)

    return scaled(np.exp(falling_root(shortfall, np.full(1, 20.0), 1e-15) - 10))  # from e^-10 to e^10
