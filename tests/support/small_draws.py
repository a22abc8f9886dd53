"""A simulated posterior of a production model, from a plain loop that shares no code with the package."""

import math
import random

YEARS = range(2015, 2025)
CATCHES = dict(zip(YEARS, (4300, 4600, 5200, 4900, 5500, 5800, 5300, 5600, 5400, 5200), strict=True))


def grown(draw, biomass):
    depletion = biomass / draw["K"]
    surplus = draw["r"] / (draw["m"] - 1) * biomass * (1 - depletion ** (draw["m"] - 1))
    return biomass + surplus * (depletion / draw["plim"] if depletion < draw["plim"] else 1)


def bmsy(draw):
    return draw["K"] * draw["m"] ** (-1 / (draw["m"] - 1))


def posterior(count, shape=1.2, seed=1, plim=0.0, catches=CATCHES, msy_near=5000):
    """A row for each draw: those of a prior whose stock ends near an index of 0.95 Bmsy."""
    chance, rows = random.Random(seed), []
    while len(rows) < count:
        r, msy = 0.35 * chance.lognormvariate(0, 0.25), msy_near * chance.lognormvariate(0, 0.1)
        draw = {"year": YEARS[-1], "K": msy * shape / r * shape ** (1 / (shape - 1)), "r": r, "m": shape}
        draw |= {"sigma2": 0.006 * chance.lognormvariate(0, 0.3), "plim": plim}
        biomass, past = 1.3 * bmsy(draw), {}
        for year, catch in catches.items():
            deviation = chance.gauss(0, math.sqrt(draw["sigma2"]))
            biomass *= math.exp(deviation)
            stock, harvest = biomass / bmsy(draw), catch / biomass * shape / r
            past |= {f"stock_{year}": stock, f"harvest_{year}": harvest, f"catch_{year}": catch}
            biomass = max(grown(draw, biomass) - catch, 1)
        if chance.random() < math.exp(-0.5 * (math.log(stock / 0.95) / 0.2) ** 2):
            del past[f"stock_{year}"], past[f"harvest_{year}"]
            rows.append(draw | {"stock": stock, "harvest": harvest, "deviation": deviation} | past)
    return rows


def write_draws(path, rows, digits=17):
    lines = [",".join(rows[0]), *(",".join(f"{each:.{digits}g}" for each in row.values()) for row in rows)]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="ascii")
    return path


def without_past(rows):
    return [{name: value for name, value in row.items() if "_" not in name} for row in rows]


def jabba_fit(rows, **settings):
    """With the parts that pro2box reads. kbtrj also has a projection, as it may in JABBA."""
    import numpy as np
    import pandas as pd

    table = pd.DataFrame(rows)
    paths = [
        {
            **{"year": year, "run": run, "iter": at, "Bdev": row["deviation"] if run == "base" else 9.0},
            **{name: row.get(f"{name}_{year}", row[name]) for name in ("stock", "harvest")},
        }
        for run, years in (("C5000", YEARS[-1:]), ("base", YEARS))
        for year in years
        for at, row in enumerate(rows, 1)
    ]
    return {
        "scenario": "base",
        "settings": {"Plim": rows[0]["plim"], "proc.dyn": False} | settings,
        "yr": np.array(YEARS),
        "catch": np.array(list(CATCHES.values()), dtype=float),
        "pars_posterior": table[["K", "r", "m", "sigma2"]],
        "kobe": table[["stock", "harvest"]],
        "kbtrj": pd.DataFrame(paths).astype({"run": object}),
    }
