# What every part may use. It knows neither Vulkan nor payloads.
base = static_library(
  'base',
  'imports.cpp',
  'section.cpp',
  'text.cpp',
  'token.cpp',
  'windows_api.cpp',
  include_directories: src_includes,
  implicit_include_directories: false,
  dependencies: subproject('boost').get_variable('boost_dep'),
  override_options: strict,
)

base_dep = declare_dependency(
  include_directories: src_includes,
  link_with: base,
  link_args: ['-lsynchronization', '-lntdll', '-ladvapi32'],
)
