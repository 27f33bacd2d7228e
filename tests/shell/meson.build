pretends = shared_module(
  'pretends',
  'pretends.cpp',
  name_prefix: '',
  vs_module_defs: custom_target(output: 'pretends.def', command: find_program('forwards.sh'), capture: true),
  dependencies: base_dep,
  override_options: strict,
)
rights = executable('rights', 'rights.cpp', dependencies: base_dep, link_args: '-municode', override_options: strict)
wgl = executable('wgl', 'wgl.cpp', link_args: '-lopengl32', override_options: strict)
wgl_late = executable('wgl_late', 'wgl.cpp', cpp_args: '-DLATE', override_options: strict)
keyed = executable('keyed', 'keyed.cpp', link_args: ['-ld3d11', '-ldxguid'], override_options: strict)
stuck = executable('stuck', 'stuck.cpp', dependencies: client_dep, override_options: unoptimised)

executable(
  'echo',
  'echo.cpp',
  dependencies: client_dep,
  link_args: '-municode',
  link_depends: [keyed, pretends, rights, stuck, wgl, wgl_late],
  override_options: strict,
)
