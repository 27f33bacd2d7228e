# The programs that run under Wine. tests/emul builds natively, on its own.
gtest_dep = subproject('googletest').get_variable('gtest_dep')

probes = static_library(
  'probes',
  'support/intercept.cpp',
  'support/probes.cpp',
  dependencies: [client_dep, emul_dep],
  override_options: strict,
)
probes_dep = declare_dependency(link_with: probes, include_directories: '.', dependencies: [client_dep, emul_dep])

# Test code is mostly GoogleTest's macros, which take long to optimise and gain nothing by it.
unoptimised = strict + ['optimization=0']
fixture = static_library(
  'fixture',
  'support/fixture.cpp',
  'support/main.cpp',
  dependencies: [probes_dep, gtest_dep],
  override_options: unoptimised,
)
fixture_dep = declare_dependency(link_whole: fixture, dependencies: [probes_dep, gtest_dep, cli_dep])

subdir('vulkan')
subdir('clients')
subdir('opengl')
subdir('d3d11')
subdir('mistakes')
subdir('soak')
subdir('bench')
subdir('shell')
