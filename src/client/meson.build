client = static_library(
  'client',
  'd3d11.cpp',
  'gl.cpp',
  'gpu.cpp',
  'peer.cpp',
  'pipeline.cpp',
  'resources.cpp',
  'sharing.cpp',
  'sync.cpp',
  spirv.process('cover.vert'),
  include_directories: src_includes,
  implicit_include_directories: false,
  dependencies: [base_dep, vulkan_headers_dep],
  override_options: strict,
)

client_dep = declare_dependency(
  include_directories: src_includes,
  link_with: client,
  dependencies: [base_dep, vulkan_headers_dep],
)
