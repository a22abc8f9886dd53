"""The seasonal model for Stock Synthesis assessments."""
