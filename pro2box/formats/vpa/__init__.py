"""A finished VPA-2BOX assessment, and the run folder that projects it."""
