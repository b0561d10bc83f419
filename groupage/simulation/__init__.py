"""A deployment on a simulated clock, whose orders and mishaps come from a scenario and a seed."""
