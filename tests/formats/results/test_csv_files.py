from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pro2box
from pro2box.core.results import Results, Series
from pro2box.formats.common.staging import staged
from pro2box.formats.results import csv_files
from pro2box.formats.results.csv_text import row_texts
from pro2box.formats.results.write_seasonal import SeasonalFiles
from tests.support.files import all_files, csv_rows
from tests.support.places import ROOT


@given(st.lists(st.floats() | st.floats(1e-6, 1e-3) | st.floats(1e14, 1e17), min_size=1), st.integers(1, 3))
def test_numbers_are_written_as_python_writes_them(values, columns):
    rows = row_texts({f"column {number}": np.array(values) for number in range(columns)})
    texts = ["NA" if value != value else repr(value) for value in values]
    assert rows == [",".join([text] * columns).encode() for text in texts]


@pytest.mark.parametrize("kept_bytes", [0, 10_000])
def test_every_value_is_in_the_row_of_its_keys(kept_bytes, monkeypatch):
    monkeypatch.setattr(csv_files, "_ROWS_AT_ONCE", 50)
    monkeypatch.setattr(csv_files, "_MOST_KEPT_BYTES", kept_bytes)
    random, fleets = np.random.default_rng(1), ("100% line", "%b, %%")
    landings = Series(random.random((2, 2, 3, 7)), random.random((11, 2, 2, 2, 7)), {"fleet": fleets})
    landings.history[0, 0, 0] = np.nan
    series = {"ssb": landings, "landings": landings}
    results = Results(range(2000, 2005), 2003, ("",) * 11, (), series, {}, np.arange(7), 80.0)
    with staged(Path()) as stage:
        csv_files.detail_file(stage, results, "landings").append(results)
    rows = csv_rows(Path("landings.csv"))
    assert len({tuple(row.values())[:5] for row in rows}) == len(rows) == 11 * 7 * 2 * 2 * 5
    for row in rows:
        scenario, run, box, year = (int(row[key]) for key in ("scenario", "run", "box", "year"))
        value = landings.whole(scenario - 1)[box - 1, fleets.index(row["fleet"]), year - 2000, run]
        assert row["yield"] == ("NA" if np.isnan(value) else str(value))


def test_scenarios_may_come_in_groups():
    results = pro2box.project(ROOT / "tests" / "stored" / "format-1" / "study.toml")

    def group(part):
        series = {name: replace(each, future=each.future[part]) for name, each in results.series.items()}
        return replace(results, scenarios=results.scenarios[part], series=series)

    for name, groups in {"whole": [results], "parts": [group(slice(2)), group(slice(2, 3))]}.items():
        with staged(Path(name)) as stage:
            files = SeasonalFiles(stage, groups[0], landings_by_run=True)
            for each in groups:
                files.append(each)
    assert all_files(Path("parts")) == all_files(Path("whole"))
    assert csv_rows(Path("parts/landings.csv"))[-1]["scenario"] == "3"
