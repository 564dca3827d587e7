# The Python package, for pip. Sets `can_build` by trying the usual configuration. Where that fails,
# the package is installed without the program, and with the reason.
site = import('python').find_installation(pure: true).get_install_dir()
install_subdir('cvarisk', install_dir: site,
  exclude_directories: ['__pycache__', 'ore/__pycache__', 'reports/__pycache__'])

trial = run_command(find_program('meson'), 'setup', '-Dtests=disabled',
  '-Dmpicc=' + get_option('mpicc'), '--wrap-mode=' + get_option('wrap_mode'),
  meson.current_build_dir() / 'trial', meson.project_source_root(), check: false)
can_build = trial.returncode() == 0
if not can_build
  obstacle = (trial.stdout() + trial.stderr()).split('ERROR: ')[-1].strip().split('\n')[0]
  warning('Installing the Python package without the program:', obstacle)
  configure_file(output: 'obstacle.txt', command: ['echo', obstacle], capture: true,
    install_dir: site / 'cvarisk')
endif
