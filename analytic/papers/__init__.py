"""One module per paper, named for what it models."""
