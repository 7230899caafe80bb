"""The virtual type-approval test: procedures, their judges, the campaign, and its results."""
