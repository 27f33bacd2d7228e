executable(
  'mistakes',
  'between_apis.cpp',
  'between_processes.cpp',
  'in_one_process.cpp',
  'main.cpp',
  dependencies: [client_dep, subproject('cli11').get_variable('cli11_dep')],
  override_options: unoptimised,
)
