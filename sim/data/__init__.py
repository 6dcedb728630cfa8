"""Reading claims files and fitting models to them."""
