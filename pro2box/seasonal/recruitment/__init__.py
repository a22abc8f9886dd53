"""Spawner-recruit curves, and the recruits drawn from them."""
