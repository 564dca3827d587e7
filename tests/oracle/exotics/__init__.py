"""True figures for digitals, barriers and Heston assets, in cases with one asset and one name."""
