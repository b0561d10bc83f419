"""Improving the auction's plan: offers, their clearing, and changes that all commit or none."""
