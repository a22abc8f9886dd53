"""The key `mcmc` of [assessment]."""

from pathlib import Path

from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.ss3.assessment import Reading
from pro2box.formats.ss3.posterior.chain import WHAT_IT_IS, chain_folder, read_chain
from pro2box.formats.ss3.posterior.fits import posterior_fits
from pro2box.formats.study_file.keys import Keys
from pro2box.seasonal.study import Fit


def read_posterior(
    root: Keys, reading: Reading, point: Fit, retained: bool, folders: tuple[Path, ...], inputs: InputFiles
) -> Fit:
    """The Report's fit, `point`, and then one for each draw."""
    keys, projection = root.table("assessment"), root.table("projection")
    first_year, name = reading.assessment.past.years.stop, keys.text("mcmc")
    if projection.values.get("first_year", first_year) != first_year:
        cause = f"with mcmc, the projection must start in {first_year}: the posterior has no earlier numbers at age"
        raise projection.error("first_year", cause, "Remove first_year.")
    folder = chain_folder(name, *folders)
    if folder is None:
        places = " or ".join(dict.fromkeys(str((each / name).absolute()) for each in folders))
        raise keys.error("mcmc", f"there is no folder with a posterior at {places}", WHAT_IT_IS)
    chain = read_chain(folder, inputs)
    if chain is None:
        cause = (
            f"the files in {folder} are no posterior: they have only iteration 0, as after an ordinary fit"
        )
        raise keys.error("mcmc", cause, WHAT_IT_IS)
    fits, notes = posterior_fits(chain, reading, point, retained)
    root.findings.say(*notes)
    return fits
