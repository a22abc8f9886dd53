"""The surplus-production model, as JABBA has it (docs/explanation/production.md)."""
