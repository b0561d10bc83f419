"""The network clearing: the platform's search among the offers for hired and timetabled trips."""
