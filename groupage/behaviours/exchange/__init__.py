"""The exchange: the environment's role in it, and a carrier's."""
