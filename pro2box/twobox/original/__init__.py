"""The original's faults: the formulas that reproduce them, and the notes that name them."""
