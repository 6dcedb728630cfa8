"""What a warranty will cost: the mean, the spread and the tail."""
