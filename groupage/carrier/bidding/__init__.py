"""A carrier's side of the auction."""
