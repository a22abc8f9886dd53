"""The keys of a seasonal model. They stand apart from its readers, which a study of another model does not load."""

TABLES = {
    "assessment": (
        "report",
        "bootstraps",
        "covariance",
        "mcmc",
        "biology_year",
        "steps_per_year",
        "calendar",
    ),
    "biology": (
        *("season_lengths", "spawning_season", "settlement_season", "sex", "recruit_share", "numbers"),
        *("last_recruits", "natural_mortality", "fecundity", "start_weight", "fleet", "history"),
    ),
    "projection": (
        "first_year",
        "last_year",
        "simulations",
        "seed",
        "extinction",
        "highest_multiplier",
        "catch",
    ),
    "current_f": ("years", "mean", "later_years", "switch_year", "by_fleet", "fixed"),
    "recruitment": (
        *(
            "model",
            "r0",
            "ssb0",
            "steepness",
            "sigma",
            "multiplier",
            "rho",
            "from_last_deviation",
            "covariate",
        ),
        *("coefficient", "years", "rescale", "hockey_stick", "hockey_stick_quantile", "regime"),
    ),
    "initial_numbers": ("covariance", "rows", "ages", "use_file_means", "cv_inflation"),
    "reference_points": ("default", "spr", "exact_plus_group"),
    "output": ("interval", "landings_by_run"),
}
FSSB_KEYS = ("name", "probability", "years", "threshold", "threshold_years", "threshold_from")
