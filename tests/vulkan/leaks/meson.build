# What a thousand rounds of making and destroying leave behind.
topics += files(
  'command_kinds.cpp',
  'leak_test.cpp',
  'object_kinds.cpp',
  'parts.cpp',
  'pipeline_kinds.cpp',
  'recursive_mutex_test.cpp',
  'usage.cpp',
)
topics += spirv.process(
  'shaders/leaks.comp',
  'shaders/leaks.frag',
  'shaders/leaks.geom',
  'shaders/leaks.mesh',
  'shaders/leaks.rgen',
  'shaders/leaks.task',
  'shaders/leaks.tesc',
  'shaders/leaks.tese',
  'shaders/leaks.vert',
)
