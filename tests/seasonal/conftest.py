import pytest

import pro2box
from tests.support.small_report import write_study


@pytest.fixture
def project(tmp_path):
    """Projects a study of the small Report. Gives the results, and a function for a series's projected years."""

    def run(*rest, **settings):
        results = pro2box.project(write_study(tmp_path, *rest, **settings), numbers_at_age=True)

        def future(name, scenario=1):
            return results[name].sel(scenario=scenario, box=1).values[..., -len(results.projected_years) :]

        return results, future

    return run
