"""Whole jobs, from files to files, as the command line and the Python interface offer them."""
