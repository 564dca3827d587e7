sources += files(
  'assets.c', 'conflict.c', 'correlations.c', 'date.c', 'digest.c', 'document.c', 'field.c',
  'grid.c', 'header.c', 'input.c', 'matrix.c', 'names.c', 'netting.c', 'node.c', 'notation.c',
  'number.c', 'override.c', 'parties.c', 'report.c', 'row.c', 'schemas.c', 'settings.c',
  'sheet.c', 'source.c', 'tables.c', 'text.c', 'trades.c')
