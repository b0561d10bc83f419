"""The path finder: routes through what the carriers advertise."""
