"""draws.csv: a row for each scenario, member, run and year, as R's kobe package and JABBA's plots take them."""

from collections.abc import Iterator

import numpy as np

from pro2box.advice.distributions import status_year
from pro2box.advice.pool import Pool
from pro2box.advice.question import constant_tacs
from pro2box.advice.status import Levels
from pro2box.advice.tables.draws import draws
from pro2box.core.arrays import even_pieces
from pro2box.core.summary import random_runs
from pro2box.formats.results.csv_text import NEWLINE, cell, row_texts, table_rows

DRAWS_START = table_rows(
    [("member", "weight", "scenario", "label", "tac", "iter", "year", "stock", "harvest", "catch")]
)
_RUNS_AT_ONCE = 1000


def draws_text(pooled: Pool, levels: Levels) -> Iterator[bytes]:
    """The file in small pieces, since the whole may be larger than the memory."""
    years, tacs = range(status_year(pooled, levels), pooled.years.stop), constant_tacs(pooled)
    yield DRAWS_START
    for scenario, by_member in enumerate(draws(pooled, levels, years)):
        for name, weight, values in zip(pooled.names, pooled.weights.tolist(), by_member, strict=True):
            runs = random_runs(np.arange(values["catch"].shape[-1]))
            keys = (name, weight / len(runs), scenario + 1, pooled.labels[scenario])
            opening = ",".join(map(cell, keys)).encode() + b","
            for piece in even_pieces(len(runs), _RUNS_AT_ONCE):
                run, year = np.meshgrid(runs[piece], years)
                own = {key: each[:, runs[piece]] for key, each in values.items()}
                # Those packages tell scenarios apart by their TAC, so a constant one stands in every year.
                tac = (
                    own["tac"] if tacs[scenario] is None else np.full(run.shape, tacs[scenario], dtype=float)
                )
                columns = {"tac": tac, "iter": run, "year": year}
                rows = row_texts(columns | {key: own[key] for key in ("ssb_ratio", "f_ratio", "catch")})
                yield opening + (NEWLINE + opening).join(rows) + NEWLINE
