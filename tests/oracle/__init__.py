"""Independent answers for cases, from pricing formulas and quasi-Monte Carlo. Nothing here is
nested, multilevel or shared with the C code."""
