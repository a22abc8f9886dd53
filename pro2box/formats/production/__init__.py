"""Posterior draws of a production model: their CSV file, and the JABBA fit that it is made from."""
