"""The platform's side of the exchange, in which carriers trade bundles of shipments."""
