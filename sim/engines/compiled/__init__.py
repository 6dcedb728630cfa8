"""The compiled engine: the same rules as machine code."""
