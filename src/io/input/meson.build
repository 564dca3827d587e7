sources += files(
  'assets.c', 'calendar.c', 'conflict.c', 'correlations.c', 'currencies.c', 'curves.c', 'date.c',
  'digest.c', 'document.c', 'field.c', 'grid.c', 'header.c', 'input.c', 'legs.c', 'matrix.c',
  'names.c', 'netting.c', 'node.c', 'notation.c', 'number.c', 'override.c', 'parties.c',
  'payoffs.c', 'points.c', 'report.c', 'row.c', 'schedule.c', 'schemas.c', 'settings.c',
  'sheet.c', 'source.c', 'tables.c', 'text.c', 'trades.c')
