carrier = shared_module(
  'lavasync-launch',
  'carrier.cpp',
  version_resources['lavasync-launch.dll'],
  name_prefix: '',
  vs_module_defs: 'carrier.def',
  dependencies: base_dep,
  override_options: strict,
)
