"""Stock Synthesis output."""
