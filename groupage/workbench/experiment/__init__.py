"""A grid of scenarios, strategies, parameters and seeds. See docs/researcher/experiments.md."""
