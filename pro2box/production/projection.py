"""Each run's biomass, year by year (docs/explanation/production.md, "One year")."""

from collections.abc import Callable

import numpy as np

from pro2box.core.arrays import Array
from pro2box.production.draws import Draws

LOWEST_DEPLETION = 0.005  # JABBA's floor on B/K, before the process error


def process_errors(draws: Draws, rho: float, normals: Array) -> Array:
    """e[y] = rho e[y - 1] + sqrt((1 - rho^2) s^2) z[y], from normals z (year, run). There is no -s^2/2."""
    errors, error = np.empty(normals.shape), draws.deviation
    for year, normal in enumerate(normals):
        errors[year] = error = rho * error + np.sqrt((1 - rho**2) * draws.variance) * normal
    return errors


def project(draws: Draws, errors: Array, catch_sought: Callable[[int, Array], Array]) -> dict[str, Array]:
    """Series (year, run). `catch_sought` takes the index of a projected year, and the biomass at its start.

    As in JABBA, F is that of the whole catch sought, even if the stock collapses. The yield is only what it can give.
    """
    series = {name: np.empty(errors.shape) for name in ("ssb", "yield", "f")}
    floor = LOWEST_DEPLETION * draws.capacity
    biomass = draws.past_biomass[-1]
    left = biomass + draws.surplus(biomass) - draws.past_f[-1] * biomass
    for year, error in enumerate(errors):
        biomass = np.maximum(left, floor) * np.exp(error)
        catch, grown = catch_sought(year, biomass), biomass + draws.surplus(biomass)
        left = grown - catch
        series["ssb"][year], series["f"][year] = biomass, catch / biomass
        series["yield"][year] = np.clip(grown - floor, 0, catch)
    return series
