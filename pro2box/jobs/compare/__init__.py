"""Compare two folders of results."""
