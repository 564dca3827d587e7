"""Answers for cases with random rates, several currencies or two-way margin. Times are in years:
QuantLib is the reference for dates."""
