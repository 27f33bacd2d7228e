cache = static_library(
  'cache',
  'entry.cpp',
  'folder.cpp',
  'store.cpp',
  include_directories: src_includes,
  implicit_include_directories: false,
  dependencies: [base_dep, subproject('boost').get_variable('boost_dep')],
  override_options: strict,
)
