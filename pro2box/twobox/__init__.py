"""The annual two-box model of PRO-2BOX."""
