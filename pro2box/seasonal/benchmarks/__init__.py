"""Per-recruit sums, equilibria and the reference points that follow from them."""
