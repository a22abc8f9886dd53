"""The biology that a Report gives its fish: mortality, weights, fecundity, sex change and movement."""
