"""The total cost of many units, the reserve that meets it, and the price that pays for it."""
