# For Windows, and for this machine, where it runs on SwiftShader.
executable(
  'short_test',
  'plain_device.cpp',
  'short_test.cpp',
  spirv.process(
    configure_file(input: 'filter.glsl', output: 'filter.comp', copy: true),
    configure_file(input: 'filter.glsl', output: 'filter.frag', copy: true),
    '../../../src/client/cover.vert',
  ),
  dependencies: subproject('vulkan-loader').get_variable('vulkan_headers_dep'),
  override_options: strict,
)
