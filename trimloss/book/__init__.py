"""Planning all the jobs of an order book together."""
