"""`validate`: test exact or claimed figures against plain simulation."""
