"""The tables that a meeting takes away, and the figures in them."""
