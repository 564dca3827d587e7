subdir('input')
subdir('results')
