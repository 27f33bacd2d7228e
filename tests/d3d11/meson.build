executable(
  'd3d11_tests',
  'contents_test.cpp',
  'import_test.cpp',
  'mutex_test.cpp',
  'opengl_test.cpp',
  'submit_test.cpp',
  cpp_pch: '../support/pch/precompiled.h',
  dependencies: [fixture_dep, subproject('json').get_variable('json_dep')],
  override_options: unoptimised,
)
