import gzip
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from pro2box.core.errors import Findings, InputError
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.production.draws_file import LINE_OF_R, draws_from, draws_text, read_draws
from pro2box.formats.production.jabba import read_fit
from tests.support.small_draws import CATCHES, jabba_fit, posterior, write_draws

AS_R_WRITES = (
    '"","year","K","r","m","q.1","sigma2","factor","stock","harvest"\n'
    '"1",2015,127386.5,0.31,1.188,3e-05,0.0016,"SWO, south",0.8,0.95\n'
    '"2",2015,98000,0.5,1.188,4e-05,6e-04,"SWO, south",1.25,0.7\n'
    '"3",2015,100000,0.4,1.188,4e-05,0.002,"SWO, south",1,1.125\n'
)
PLAIN = AS_R_WRITES.replace("SWO, south", "SWO").replace('"', "")
SPANISH = PLAIN.replace(",", ";").replace(".", ",")


def read(data):
    return draws_from("draws.csv", data if isinstance(data, bytes) else data.encode(), Findings())


@pytest.mark.parametrize(
    "data",
    [
        AS_R_WRITES,
        SPANISH,
        SPANISH.replace("127386,5", "127.386,5").replace("98000", "98\xa0000").encode("cp1252"),
        "sep=;\r\nPez espada\r\n;;;\r\n" + SPANISH.replace("\n", ";;\r\n"),
        re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', PLAIN),
        PLAIN.replace("127386.5", '"127,386.5"').encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace("SWO", "メカジキ").encode("cp932"),
        PLAIN.replace(",", " ").lstrip(),
        PLAIN.upper().rstrip(),
    ],
    ids=range(10),
)
def test_the_file_is_read_as_any_country_saves_it(data):
    draws, years = read(data)
    assert years == range(2015, 2016)
    assert draws.capacity.tolist() == [100000, 127386.5, 98000, 100000]
    assert draws.variance.tolist() == [0.0016, 0.0016, 0.0006, 0.002]
    assert (draws.shape == 1.188).all()
    assert draws.harvest.tolist() == [[0.95, 0.95, 0.7, 1.125]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sigma2", "sigma", "line 1: there is no column sigma2"),
        ("q.1", "K", 'line 1: two columns are called "K"'),
        ("0.5,", "-0.5,", "line 3: r is -0.5, but must be from"),
        ("1.25", "NA", "line 3: stock is NA, but must be a number"),
        ("2,2015", "#N/A,#N/A", "line 3: year is #N/A"),
        ("0.5,1.188", "0.5,1", "line 3: m is 1"),
        ("3,2015", "3,2014", "line 4: year is 2014"),
        ("0.4,", "0,4,", "line 4: this row has 11 values"),
        (",SWO,1,1.125\n", "", "line 4: this row has 7 values"),
        ("q.1", "stock_2014", "no column harvest_2014"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        read(PLAIN.replace(old, new))


def test_a_file_that_is_cut_in_its_last_value_or_in_its_gzip(tmp_path):
    whole = (PLAIN + PLAIN.partition("\n")[2] * 10).encode()
    with pytest.raises(InputError, match="line 34: the file ends in the middle of a value"):
        read(whole[:-4])
    path = tmp_path / "draws.csv.gz"
    path.write_bytes(gzip.compress(whole))
    assert len(read_draws(path, InputFiles(), Findings())[0].r) == 34
    path.write_bytes(gzip.compress(whole)[:-20])
    with pytest.raises(InputError, match="truncated"):
        read_draws(path, InputFiles(), Findings())


@pytest.fixture
def rdata():
    return pytest.importorskip("rdata")


@pytest.mark.parametrize("name", ["fit.rdata", "fit.rds"])
def test_a_fit_gives_its_draws_and_their_past(name, rdata, tmp_path):
    rows = posterior(5, plim=0.25)
    if name == "fit.rds":
        rdata.write_rds(tmp_path / name, jabba_fit(rows))
    else:
        rdata.write_rda(tmp_path / name, {"other": 1.0, "any.name": jabba_fit(rows)})
    draws, years = read(draws_text(read_fit(tmp_path / name)))
    assert list(years) == list(CATCHES)
    assert draws.deviation.tolist() == [0, *(row["deviation"] for row in rows)]
    assert draws.stock[2, 1:] == pytest.approx([row["stock_2017"] for row in rows], rel=1e-5)
    for key, values in vars(read(write_draws(tmp_path / "d.csv", rows).read_bytes())[0]).items():
        np.testing.assert_allclose(getattr(draws, key), values, rtol=1e-5)


@pytest.mark.parametrize(
    ("objects", "message"),
    [
        (lambda rows: {"fit": jabba_fit(rows, **{"proc.dyn": True})}, r"uses proc\.dyn"),
        (lambda rows: {"fit": jabba_fit(rows, select_mode="selex")}, "uses select_mode"),
        (lambda rows: {"a": jabba_fit(rows), "b": jabba_fit(rows)}, "several fits: a, b"),
        (lambda rows: {"fit": jabba_fit(rows) | {"kobe": 1.0}}, "not as JABBA writes it"),
        (lambda rows: {"catches": np.ones(3)}, "(?s)no JABBA fit.*has catches"),
    ],
)
def test_what_is_not_a_plain_fit_is_refused_by_name(objects, message, rdata, tmp_path):
    rdata.write_rda(tmp_path / "fit.rdata", objects(posterior(2)))
    with pytest.raises(InputError, match=message):
        read_fit(tmp_path / "fit.rdata")


def test_a_fit_that_is_cut_short(rdata, tmp_path):
    rdata.write_rds(path := tmp_path / "fit.rds", jabba_fit(posterior(2)))
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="cut short"):
        read_fit(path)


def test_without_the_extra_it_says_how_to_install_it_and_how_to_do_without(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(InputError, match=rf"(?s)\[rdata\].*{re.escape(LINE_OF_R)}"):
        read_fit(tmp_path / "fit.rdata")


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_a_whole_workspace_and_the_line_of_r_give_the_same_draws(rdata):
    rdata.write_rds("fit.rds", jabba_fit(posterior(3)))
    script = (
        f"fit = readRDS('fit.rds'); twice = function(x) 2 * x; place = new.env(); save.image(); {LINE_OF_R}"
    )
    Path("script.R").write_text(script, encoding="ascii")
    subprocess.run(["Rscript", "script.R"], check=True)
    ours, from_r = (
        read(data)[0] for data in (draws_text(read_fit(Path(".RData"))), Path("draws.csv").read_bytes())
    )
    np.testing.assert_allclose(ours.past_biomass[-1], from_r.past_biomass[-1], rtol=1e-12)
    np.testing.assert_allclose(ours.past_f[-1], from_r.past_f[-1], rtol=1e-12)
