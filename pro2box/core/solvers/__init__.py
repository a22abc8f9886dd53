"""Root finders and optimisers that work on all runs at once."""
