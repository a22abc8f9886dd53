"""Scenarios of the two-box model: their limits year by year, their labels, and those that a search tries."""
