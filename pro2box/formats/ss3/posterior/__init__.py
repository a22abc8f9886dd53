"""The draws of an MCMC posterior, as fits to project from."""
