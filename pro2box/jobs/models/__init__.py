"""A job for each kind of study: a run folder, a study file of run folders, and a seasonal study."""
