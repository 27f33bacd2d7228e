# Wrong results and crashes of lavapipe's, and what the device says of itself.
topics += files(
  'bind_points_test.cpp',
  'claims_test.cpp',
  'full_device.cpp',
  'halves_test.cpp',
  'leftover_draw_test.cpp',
  'leftover_state_test.cpp',
  'planes_test.cpp',
)
topics += spirv.process(
  files(
    'shaders/combined_sampler.comp',
    'shaders/convert_halves.comp',
    'shaders/copy_attributes.vert',
    'shaders/embedded_sampler.comp',
    'shaders/half_images.comp',
    'shaders/idle_lines.tese',
    'shaders/mark_invocations.comp',
    'shaders/mark_tasks.task',
    'shaders/mark_vertices.vert',
    'shaders/one_point.mesh',
    'shaders/two_colours.frag',
    'shaders/whole_patch.tesc',
  ),
)
