"""The tables of a study file that describe a seasonal model."""
