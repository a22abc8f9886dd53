from functools import lru_cache, partial

import pytest

import pro2box
from tests.support import varied_report
from tests.support.forecast import Forecast
from tests.support.small_report import write_study
from tests.support.studies import future


@pytest.fixture(scope="module")
def forecast(shared):
    """Reads a real model by its folder's name, and keeps the last few."""

    @lru_cache(maxsize=8)
    def read(name, file="Report.sso.gz", **options):
        folder = shared / "ss3" / name
        return Forecast((folder if folder.is_dir() else shared / "ss3" / "corpus" / name) / file, **options)

    return read


@pytest.fixture
def project(tmp_path):
    """Projects a study of the small Report. Gives the results, and a function for a series's projected years."""

    def run(*rest, **settings):
        results = pro2box.project(write_study(tmp_path, *rest, **settings), numbers_at_age=True)
        return results, partial(future, results)

    return run


@pytest.fixture
def project_stock(tmp_path):
    """The same, for a `Stock` with less usual dynamics."""

    def run(*arguments, **settings):
        results = pro2box.project(varied_report.write_study(tmp_path, *arguments, **settings))
        return results, partial(future, results)

    return run
