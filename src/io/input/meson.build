sources += files(
  # Text to a tree of values
  'document.c', 'node.c', 'override.c', 'report.c', 'source.c', 'text.c',
  # A CSV file to rows
  'asides.c', 'clues.c', 'columns.c', 'grid.c', 'header.c', 'long_form.c', 'matrix.c',
  'notation.c', 'sheet.c',
  # Values
  'calendar.c', 'date.c', 'field.c', 'money.c', 'number.c', 'points.c', 'row.c', 'wording.c',
  # The case
  'assets.c', 'conflict.c', 'correlations.c', 'coverage.c', 'currencies.c', 'curves.c',
  'denomination.c', 'digest.c', 'input.c', 'legs.c', 'names.c', 'nearest.c',
  'netting.c', 'parties.c', 'payoffs.c', 'position.c', 'reach.c', 'schedule.c',
  'schemas.c', 'settings.c', 'tables.c', 'trades.c')
