"""The page of advice and its figures."""
