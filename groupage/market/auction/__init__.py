"""The auction: the decisions of vehicles, orders and the environment."""
