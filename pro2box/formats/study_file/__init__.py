"""The study file, in TOML."""
