executable(
  'opengl_tests',
  'context_test.cpp',
  'errors_test.cpp',
  'matrix.cpp',
  'matrix_test.cpp',
  'memory_test.cpp',
  'semaphore_test.cpp',
  spirv.process('copy_depth.frag', 'copy_float.frag', 'copy_uint.frag'),
  cpp_pch: '../support/pch/precompiled.h',
  dependencies: fixture_dep,
  override_options: unoptimised,
)
