"""Management advice from the results of either model."""
