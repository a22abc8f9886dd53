"""The assessment's history, and the stock and F that a projection takes from it."""
