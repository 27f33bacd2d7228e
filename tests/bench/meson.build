subdir('start')

executable(
  'bench',
  'calls.cpp',
  'debugging.cpp',
  'hand_offs.cpp',
  'keyed_mutex.cpp',
  'main.cpp',
  'measure.cpp',
  'opengl.cpp',
  'scaling.cpp',
  'starting.cpp',
  'throughput.cpp',
  spirv.process('grind.comp', '../../src/cli/demo/lava.frag'),
  dependencies: [
    probes_dep,
    subproject('boost').get_variable('boost_dep'),
    subproject('cli11').get_variable('cli11_dep'),
  ],
  link_with: trace,
  override_options: strict,
)
