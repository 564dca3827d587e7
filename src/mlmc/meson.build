sources += files('chebyshev.c', 'estimates.c', 'level_law.c', 'quantile.c', 'sum.c')
