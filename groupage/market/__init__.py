"""What the platform decides: the auction, the exchange and the network clearing."""
