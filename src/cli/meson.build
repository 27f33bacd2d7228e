cli_dependencies = [
  client_dep,
  emul_dep,
  subproject('boost').get_variable('boost_dep'),
  subproject('cli11').get_variable('cli11_dep'),
  subproject('json').get_variable('json_dep'),
  subproject('stb').get_variable('stb_dep'),
]

cli = static_library(
  'cli',
  'check/check.cpp',
  'check/direct3d_scenarios.cpp',
  'check/opengl_scenarios.cpp',
  'check/scenarios.cpp',
  'check/texture_scenarios.cpp',
  'demo/demo.cpp',
  'demo/frames.cpp',
  'demo/picture.cpp',
  'demo/relay.cpp',
  'demo/to_opengl.cpp',
  'demo/to_vulkan.cpp',
  'inspect/deadlock.cpp',
  'inspect/inspect.cpp',
  'launch/companions.cpp',
  'launch/install.cpp',
  'launch/program.cpp',
  'launch/registration.cpp',
  'launch/registry.cpp',
  'launch/run.cpp',
  'launch/selection.cpp',
  'launch/system_loader.cpp',
  'launch/user_environment.cpp',
  'launch/wine_settings.cpp',
  'machine.cpp',
  spirv.process('demo/lava.frag'),
  implicit_include_directories: false,
  dependencies: cli_dependencies,
  override_options: strict,
)

cli_dep = declare_dependency(link_with: cli, dependencies: [client_dep, emul_dep])

executable(
  'lavasync',
  'main.cpp',
  version_resources['lavasync.exe'],
  dependencies: [cli_dep, cli_dependencies],
  link_args: '-municode',
  link_depends: carrier,
  override_options: strict,
)
