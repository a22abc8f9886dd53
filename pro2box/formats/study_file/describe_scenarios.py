"""What a study's scenarios do, in words that come from their values and never from their names."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from pro2box.core.words import all_of, counted, figure, spans
from pro2box.formats.study_file.fisheries import Fisheries
from pro2box.formats.study_file.keys import Keys
from pro2box.management.effort_rule import ControlRule
from pro2box.management.harvest import Harvest, Target
from pro2box.management.levels import CURRENT, Level
from pro2box.management.tac_rule import TacRule

_MOST_IN_A_SUMMARY = 3  # fleets
_AMOUNT_AS_NAME = re.compile(
    r"(?P<tac>(?:TAC|catch|quota)[ =:]*(?:of )?)?(?P<amount>\d[\d, ]*?(?:\.\d+)?) ?(?P<unit>t|mt|tonnes|tons)?",
    re.IGNORECASE,
)
_YEARS = range(2001, 2100)
_LARGEST_ORDINAL = 99  # "TAC 2" may only be the second one


def summary_of(harvests: Sequence[Harvest], years: range, fisheries: Fisheries) -> str:
    """Such as "TAC 4,000", or "TAC 4,000, then Fmsy from 2028". It is the same for every member of a grid."""
    *earlier, (last, last_years) = _stretches(harvests, years, lambda each: _summary(each, fisheries))
    if not earlier:
        return last
    return f"{earlier[0][0] if len(earlier) == 1 else 'varying'}, then {last} from {last_years.start}"


def description_of(harvests: Sequence[Harvest], years: range, fisheries: Fisheries) -> str:
    """Whole sentences, with every number that the harvests have."""
    stretches = _stretches(harvests, years, lambda each: _in_full(each, fisheries))
    return " ".join(f"In {spans(alike)}, {words}." for words, alike in stretches)


def _stretches(
    harvests: Sequence[Harvest], years: range, words: Callable[[Harvest], str]
) -> Iterator[tuple[str, range]]:
    by_harvest, year = {harvest: words(harvest) for harvest in set(harvests)}, years.start
    for text, alike in groupby(by_harvest[harvest] for harvest in harvests):
        yield text, range(year, year := year + len(list(alike)))


def _summary(harvest: Harvest, fisheries: Fisheries) -> str:
    if harvest.tac_rule:
        parts = [f"rule at {_f(harvest.tac_rule.f, fisheries)}"]
    elif harvest.tac is not None:
        parts = [f"TAC {_tac(harvest)}{' for both stocks' if fisheries.stocks > 1 else ''}"]
    else:
        parts = [f"catch {_few(harvest.targets, fisheries)}"] if harvest.targets else []
        if not fisheries.are_all_in(harvest.targets):
            parts.append(f"{'others at ' if parts else ''}{_effort(harvest, fisheries)}")
    if harvest.caps:
        parts.append(f"capped at {_few(harvest.caps, fisheries)}")
    if harvest.rule:
        parts.append(f"rule on {'recruits' if harvest.rule.on_recruits else 'SSB'}")
    if changed := _multiplied(harvest, fisheries):
        parts.append(all_of(changed) if len(changed) <= _MOST_IN_A_SUMMARY else "changed by fleet")
    return ", ".join(parts)


def _multiplied(harvest: Harvest, fisheries: Fisheries) -> list[str]:
    """Such as "longline x 0.8", for each group or fleet that has a multiplier."""
    factors, parts = dict(enumerate(harvest.fleet_multipliers)), []
    for fleets in [*fisheries.groups.values(), *((fleet,) for fleet in factors)]:
        own = {factors.get(fleet, 1) for fleet in fleets}
        if len(own) == 1 and own != {1}:
            parts.append(f"{fisheries.name_of(fleets)} x {own.pop():g}")
            factors |= dict.fromkeys(fleets, 1)
    return parts


def _tac(harvest: Harvest) -> str:
    tac = harvest.tac or 0.0
    return figure(tac, 7) if harvest.percent is None else f"{figure(tac)} ({harvest.percent:g}%)"


def _few(targets: Sequence[Target], fisheries: Fisheries) -> str:
    """Each amount, or else their sum."""
    total = figure(sum(sum(target.amounts) for target in targets), 7)
    if len(targets[0].amounts) > 1:
        return f"{total} by season"
    if len(targets) > _MOST_IN_A_SUMMARY and fisheries.stocks == 1:
        return f"{total} by fleet"
    return _amounts(targets, fisheries)


def _amounts(targets: Sequence[Target], fisheries: Fisheries) -> str:
    return all_of(
        [
            "/".join(figure(amount, 7) for amount in target.amounts)
            + ("" if fisheries.are_all_in([target]) else f" for {fisheries.name_of(target.fleets)}")
            for target in targets
        ]
    )


def _effort(harvest: Harvest, fisheries: Fisheries) -> str:
    f = Level(harvest.multiplier, harvest.benchmark or CURRENT).f_name(fisheries.spr_targets)
    return f"{f} + {harvest.added_f:g}" if harvest.added_f else f


def _f(level: Level, fisheries: Fisheries) -> str:
    return f"{'' if level.of else 'F = '}{level.f_name(fisheries.spr_targets)}"


def _in_full(harvest: Harvest, fisheries: Fisheries) -> str:
    sentences = [_what_is_set(harvest, fisheries)]
    if changed := _multiplied(harvest, fisheries):
        sentences.append(f"The F of some fleets has a further factor: {all_of(changed)}")
    if harvest.caps:
        sentences.append(f"The catch of a year is at most {_amounts(harvest.caps, fisheries)}")
    if harvest.rule:
        sentences.append(_control_rule(harvest.rule))
    return ". ".join(sentences)


def _what_is_set(harvest: Harvest, fisheries: Fisheries) -> str:
    if harvest.tac_rule:
        return ". ".join(_tac_rule(harvest.tac_rule, fisheries))
    if harvest.tac is not None:
        by_stock = f" for both stocks: {_amounts(harvest.targets, fisheries)}" if fisheries.stocks > 1 else ""
        return f"the TAC is {figure(harvest.tac, 7)}{by_stock}"
    effort = _effort(harvest, fisheries)
    if not harvest.targets:
        return f"fishing is at {effort}{' in each stock' if fisheries.stocks > 1 else ''}"
    by_season = " by season" if len(harvest.targets[0].amounts) > 1 else ""
    others = "" if fisheries.are_all_in(harvest.targets) else f". The other fleets fish at {effort}"
    return f"the catch{by_season} is {_amounts(harvest.targets, fisheries)}{others}"


def _every(years: int) -> str:
    return "every year" if years == 1 else f"every {years} years"


def _control_rule(rule: ControlRule) -> str:
    return (
        f"From {rule.first_year + rule.interval}, {_every(rule.interval)}, a rule reads that year's "
        f"{'recruits' if rule.on_recruits else 'SSB'} and multiplies the F of the next years by a factor: "
        f"1 at {figure(rule.target)} or more, falling in a straight line to 0 at {figure(rule.limit)}"
    )


def _tac_rule(rule: TacRule, fisheries: Fisheries) -> Iterator[str]:
    spr, two_stocks = fisheries.spr_targets, fisheries.stocks > 1
    whose = "each stock's TAC, from that stock's own SSB and benchmarks," if two_stocks else "the TAC"
    yield f"a rule sets {whose} {_every(rule.every)}"
    if rule.trigger is None:
        yield f"Its F is always {rule.f.f_name(spr)}"
    else:
        yield (
            f"Its F is {rule.f.f_name(spr)} at an SSB of {rule.trigger.ssb_name(spr)} or more, and "
            f"{rule.floor.f_name(spr)} at an SSB of {rule.limit.ssb_name(spr)}{' or less' if rule.limit.times else ''}"
        )
        yield f"Between them, {'the catch' if rule.ramp_is_on_catch else 'F'} is on a straight line"
    if rule.reads_ssb:
        yield f"It reads the SSB of {counted(rule.lag, 'year') + ' before' if rule.lag else 'the same year'}"
    if rule.tac_is_from_ssb:
        f, ssb = Level(1, rule.f.of).f_name(spr), Level(1, rule.f.of).ssb_name(spr)
        yield f"The TAC is the equilibrium yield at {f}, times its F over {f}, times that SSB over {ssb}"
    else:
        yield "The TAC is the catch that this F would take from the true stock of the TAC's first year"
    if rule.error:
        yield f"The rule sees the stock with a lognormal error, of standard deviation {rule.error:g}"
    if rule.change:
        unless = "" if rule.change_below_trigger else ", unless the SSB is below the trigger"
        yield f"Each TAC is {rule.change[0]:g} to {rule.change[1]:g} times the one before{unless}"
        if rule.previous_tac is None:
            yield f"The first is compared with the catch of {rule.first_year - 1}"
        else:
            divided = ", which the stocks divide as they divided the last catch" if two_stocks else ""
            yield f"The first is compared with a TAC of {figure(rule.previous_tac, 7)}{divided}"
    if rule.highest_tac < math.inf:
        yield f"The TAC{' of both stocks together' if two_stocks else ''} is at most {figure(rule.highest_tac, 7)}"


def check_name(keys: Keys, name: str, harvests: Sequence[Harvest], summary: str) -> None:
    """A name such as "36,000 t" labels a row of the matrix, and is easily left behind when the catch is edited."""
    match = _AMOUNT_AS_NAME.fullmatch(name.strip())
    if not match:
        return
    stated = float(re.sub("[, ]", "", match["amount"]))
    # Without a unit, the number may be a year or an ordinal.
    is_year = stated in _YEARS and match["amount"].isdecimal()
    if not match["unit"] and (is_year or not (match["tac"] and stated > _LARGEST_ORDINAL)):
        return
    # The model may count in thousands of tonnes, and a point may be a thousands mark.
    if not any(
        abs(stated - amount) <= 0.5
        or any(math.isclose(stated * factor, amount, rel_tol=1e-3) for factor in (1e-3, 1e3))
        for harvest in set(harvests)
        for amount in _amounts_in(harvest)
    ):
        totals = {figure(sum(sum(target.amounts) for target in each.targets), 7) for each in harvests}
        is_catch = len(totals) == 1 and harvests[0].targets and not harvests[0].tac_rule
        what = f"has a catch of {totals.pop()}" if is_catch else f"has no such catch: it is {summary}"
        keys.warn("name", f'the scenario "{name}" {what}. Correct one or the other.')


def _amounts_in(harvest: Harvest) -> list[float]:
    """All that a name could mean."""
    if rule := harvest.tac_rule:
        return [rule.highest_tac, rule.previous_tac or math.inf]
    amounts = [sum(target.amounts) for target in (*harvest.targets, *harvest.caps)]
    return [*amounts, sum(amounts)]
