"""The settlement: who pays whom for a plan, and how the carriers share what they save."""
