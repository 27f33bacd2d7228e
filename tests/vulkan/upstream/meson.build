# Faults of our Mesa that its later releases mend, and others of their kinds.
topics += files(
  'allocation_test.cpp',
  'aspect_test.cpp',
  'attachment_test.cpp',
  'binding_test.cpp',
  'device_fixture.cpp',
  'shading_test.cpp',
  'sparse_set_test.cpp',
)
topics += spirv.process(
  'shaders/add_step.frag',
  'shaders/cover_at_half.vert',
  'shaders/do_nothing.comp',
  'shaders/interpolate_off_centre.frag',
  'shaders/opaque_samples.frag',
  'shaders/read_if_asked.comp',
  'shaders/sample_outside.comp',
  'shaders/signed_modulo.comp',
  'shaders/sizes_of_levels.comp',
  'shaders/sizes_of_storage.comp',
  'shaders/store_inline.comp',
  'shaders/store_pushed.comp',
  'shaders/three_greys.frag',
  'shaders/tilted.vert',
)
