topics = []
subdir('debugging')
subdir('lavapipe')
subdir('leaks')
subdir('presenting')
subdir('starting')
subdir('upstream')

on_detach = shared_module('on_detach', '../support/on_detach.cpp', name_prefix: '', override_options: strict)

executable(
  'vulkan_tests',
  topics,
  'bad_input_test.cpp',
  'checked_test.cpp',
  'cli_test.cpp',
  'd3d12_values_test.cpp',
  'death_test.cpp',
  'export_test.cpp',
  'fence_test.cpp',
  'garbage_test.cpp',
  'import_test.cpp',
  'inspect_test.cpp',
  'lifetime_test.cpp',
  'limits_test.cpp',
  'memory_matrix_test.cpp',
  'memory_test.cpp',
  'property_test.cpp',
  'query_test.cpp',
  'queue_test.cpp',
  'report_test.cpp',
  'resource.cpp',
  'scenario_test.cpp',
  'security_test.cpp',
  'system_calls_test.cpp',
  'teardown_test.cpp',
  'unshared_test.cpp',
  'wait_test.cpp',
  spirv.process(
    'shaders/read_buffer.comp',
    'shaders/read_image.comp',
    'shaders/sample_buffer.comp',
    'shaders/sample_colour.comp',
    'shaders/sample_depth.comp',
    'shaders/sample_multisampled.comp',
    'shaders/write_buffer.comp',
    'shaders/write_buffer.frag',
    'shaders/write_colour.frag',
    'shaders/write_depth.frag',
    'shaders/write_image.comp',
  ),
  cpp_pch: '../support/pch/precompiled.h',
  dependencies: [fixture_dep, subproject('json').get_variable('json_dep')],
  link_depends: on_detach,
  link_with: cache,
  override_options: unoptimised,
)
