executable(
  'soak',
  'main.cpp',
  'mutex_ring.cpp',
  'wake_audit.cpp',
  'worker.cpp',
  dependencies: [probes_dep, subproject('cli11').get_variable('cli11_dep')],
  override_options: strict,
)
