"""The jobs that give advice: Kobe matrices, a search, a report, or all of those at once."""
