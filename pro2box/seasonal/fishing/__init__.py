"""The F of each fleet and season under a catch, a cap or a multiple of current F."""
