"""The files of a seasonal study."""
