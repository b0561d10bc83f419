"""What a carrier decides: its consolidation rule, its tours and its prices."""
