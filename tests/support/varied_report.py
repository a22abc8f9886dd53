"""The Report.sso of a simulated `Stock`, and a study of it."""

import math
from itertools import product

from tests.support.varied_stock import AGES, CURVES, FLEETS, R0, S0, SIGMA

_AGES = " ".join(map(str, AGES))


def _row(*values):
    return " ".join(f"{value:.6g}" if isinstance(value, float) else str(value) for value in values)


def _era(stock, step):
    return "TIME" if step <= stock.last else "FORE"


def _definitions(stock):
    yield from ("DEFINITIONS", _row("Season_Durations:", *stock.durations), _row("N_areas:", stock.areas))
    yield _row("Spawn_timing_in_season:", stock.spawning_time * stock.durations[0])
    yield from ("Fleet fleet_type Fleet_name", "1 1 trawl", "2 1 longline", "3 2 shrimp", "4 4 seals")


def _parameters(stock):
    values = {**CURVES[stock.curve], "SR_sigmaR": SIGMA, "SR_regime": stock.regime}
    values |= {"SR_LN(R0)_BLK1add": math.log(stock.later_r0), "SR_BH_steep_BLK1add": stock.later_steepness}
    if stock.sex_change_seasons:
        values["Herm_Infl_age"] = 3
    yield from ("PARAMETERS", "Num Label Value")
    yield from (_row(number, *pair) for number, pair in enumerate(values.items(), 1))


def _movement(stock):
    yield from ("MOVEMENT in endyear", f"Seas GP Source_area Dest_area minage maxage {_AGES}")
    for season, area, to in product(stock.seasons, range(stock.areas), range(stock.areas)):
        if any(shares := [stock.moving(stock.last, season, area, to, age) for age in AGES]):
            yield _row(season + 1, 1, area + 1, to + 1, 0, AGES[-1], *shares)


def _time_series(stock):
    yield "TIME_SERIES Pope's_approx" if stock.pope else "TIME_SERIES Continuous_F"
    columns = (f"dead(B):_{fleet} retain(B):_{fleet}" for fleet in FLEETS)
    yield _row("Area Yr Era Seas Bio_all SpawnBio SpawnBio_GP:1 MaleSpawnBio_GP:1", *columns)
    for area, step, season in product(range(stock.areas), stock.steps, stock.seasons):
        by_sex = [
            sum(
                stock.numbers[step, season, (area, sex, age)] * stock.weight(step, season, sex, age)
                for age in AGES
            )
            for sex in (0, 1)
        ]
        ssb = stock.ssb[step] / stock.areas  # only their sum is read
        spawning = ["_"] * 3 if season else [ssb, ssb - stock.male_share * by_sex[1], by_sex[1]]
        yields = [
            stock.landings(step, season, fleet, retained) if stock.area_of(fleet) == area else 0
            for fleet, retained in product(FLEETS, (False, True))
        ]
        yield _row(area + 1, step, _era(stock, step), season + 1, sum(by_sex), *spawning, *yields)


def _spawn_recruit(stock):
    yield f"SPAWN_RECRUIT Function: {stock.curve}"
    yield from (
        "Yr SpawnBio exp_recr with_regime bias_adjusted pred_recr dev",
        _row("Virg", S0, R0, R0, R0, R0, "-"),
    )
    for step in stock.steps:
        adjusted = stock.recruits[step] / math.exp(stock.deviation(step))
        recruits = (stock.expected[step], adjusted, adjusted, stock.recruits[step])
        yield _row(step, stock.ssb[step], *recruits, stock.deviation(step))


def _factors(stock):
    yield from ("AGE_SELEX", f"Factor Fleet Yr Seas Sex Morph Label {_AGES}")
    for step in stock.steps:
        yield _row("Fecund NA", step, "1 1 1 label", *(stock.fecundity(step, 0, age) for age in AGES))
    for step, season, fleet, sex in product(stock.steps, stock.seasons, FLEETS, (0, 1)):
        where = _row(season + 1, sex + 1, sex + 1, "label")
        weight = [stock.weight(step, season, sex, age, fleet) for age in AGES]
        selected = [stock.selectivity(step, fleet, age) for age in AGES]
        yield from (_row("bodywt", fleet, step, where, *weight), _row("Asel2", fleet, step, where, *selected))
        if step == stock.steps[-1]:
            # As in Stock Synthesis, these are the last year's, under the first forecast year's label.
            label = _row(fleet, min(step, stock.last + 1), where)
            yield _row("sel_nums", label, *selected)
            yield _row("dead_nums", label, *(selected[age] * stock.dying(fleet, age) for age in AGES))
            for name, share in (("dead*wt", stock.dying), ("sel*ret*wt", stock.retained)):
                yield _row(name, label, *(selected[age] * share(fleet, age) * weight[age] for age in AGES))


def _numbers(stock):
    yield from ("NUMBERS_AT_AGE", f"Area Bio_Pattern Sex Morph Yr Seas Beg/Mid Era {_AGES}")
    for area, sex, step, season in product(range(stock.areas), (0, 1), stock.steps, stock.seasons):
        numbers = (stock.numbers[step, season, (area, sex, age)] for age in AGES)
        yield _row(area + 1, 1, sex + 1, sex + 1, step, season + 1, "B", _era(stock, step), *numbers)


def _catch(stock):
    yield from ("CATCH_AT_AGE", f"Area Fleet Type Morph Yr Seas Era {_AGES}")
    for fleet, sex, step, season in product(FLEETS, (0, 1), stock.steps, stock.seasons):
        area, printed = stock.area_of(fleet), step <= stock.last or not stock.pope
        catch = (stock.catch[step, season, fleet, (area, sex, age)] if printed else 0 for age in AGES)
        yield _row(area + 1, fleet, "dead", sex + 1, step, season + 1, _era(stock, step), *catch)
    if stock.predation:
        yield _row(1, 4, "dead", 1, stock.last, 1, "TIME", *[1.0] * len(AGES))


def _natural_mortality(stock):
    yield from ("Natural_Mortality", f"Area Morph Yr Seas Era {_AGES}")
    for area, sex, step, season in product(
        reversed(range(stock.areas + 1)), (0, 1), stock.steps, stock.seasons
    ):
        rates = (stock.natural((area - 1, sex, age), predators=area > 0) for age in AGES)
        yield _row(area, sex + 1, step, season + 1, _era(stock, step), *rates)


def _biology(stock):
    yield from ("Biology_at_age_in_endyr", "Seas Morph Sex int_Age M Wt_Beg Herma_Trans")
    for season, sex, age in product(stock.seasons, (0, 1), AGES):
        natural, weight = stock.natural((0, sex, age), False), stock.weight(stock.steps[-1], season, sex, age)
        yield _row(season + 1, sex + 1, sex + 1, age, natural, weight, "NA" if sex else stock.changing(age))


def _body_weights(stock):
    yield from ("MEAN_BODY_WT(Begin)", f"Morph Yr Seas {_AGES}")
    for sex, step, season in product((0, 1), stock.steps, stock.seasons):
        yield _row(sex + 1, step, season + 1, *(stock.weight(step, season, sex, age) for age in AGES))


def report_text(stock, without=()):
    """`without` names sections to leave out."""
    writers = (_definitions, _parameters, _movement, _time_series, _spawn_recruit, _factors, _numbers, _catch)
    sections = [list(write(stock)) for write in (*writers, _natural_mortality, _biology, _body_weights)]
    kept = ["\n".join(lines) for lines in sections if lines[0].split()[0] not in without]
    return "\n\n".join(["#V3.30.22; written for tests", *kept, "Dynamic_Bzero\nYr Era"]) + "\n"


def write_study(folder, stock, rest="[[scenario]]\n", *, without=(), **tables):
    """`tables` gives further lines for [assessment], [projection] and [current_f], or replaces their years."""
    (folder / "Report.sso").write_text(report_text(stock, without), encoding="ascii")
    assessment, projection, current_f = (
        tables.get(name, "") for name in ("assessment", "projection", "current_f")
    )
    if "last_year" not in projection:
        projection += f"\nlast_year = {stock.last + 4}"
    if "years" not in current_f:
        current_f += f"\nyears = {stock.last}"
    (folder / "study.toml").write_text(
        f'[assessment]\nreport = "Report.sso"\n{assessment}\n'
        f"[projection]\n{projection}\n[current_f]\n{current_f}\n{rest}",
        encoding="utf-8",
    )
    return folder / "study.toml"
