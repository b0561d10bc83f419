"""Seeded synthetic scenarios. docs/researcher/experiments.md describes what they are like."""

from groupage.scenario.generator.assembly import generate

__all__ = ["generate"]
