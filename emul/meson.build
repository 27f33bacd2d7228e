emul_includes = include_directories('.')

emul = static_library(
  'emul',
  'protocol/counter.cpp',
  'protocol/header.cpp',
  'protocol/keyed_mutex.cpp',
  'protocol/ledger.cpp',
  'protocol/queue_id.cpp',
  'protocol/queue_state.cpp',
  'protocol/shared_counter.cpp',
  'protocol/snapshot.cpp',
  'protocol/wait.cpp',
  'win32/d3d12_fence.cpp',
  'win32/direct3d.cpp',
  'win32/directory.cpp',
  'win32/host.cpp',
  'win32/parker.cpp',
  'win32/payloads.cpp',
  'win32/process.cpp',
  'win32/share.cpp',
  'win32/texture.cpp',
  dependencies: base_dep,
  override_options: strict,
)

emul_dep = declare_dependency(include_directories: emul_includes, link_with: emul, dependencies: base_dep)
