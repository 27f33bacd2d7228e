driver = static_library(
  'driver',
  'batch.cpp',
  'debug_names.cpp',
  'device.cpp',
  'dxvk.cpp',
  'fence.cpp',
  'handle_types.cpp',
  'images.cpp',
  'keyed_mutexes.cpp',
  'log.cpp',
  'memory.cpp',
  'noted_wait.cpp',
  'physical_device.cpp',
  'queries.cpp',
  'queue.cpp',
  'queue_notes.cpp',
  'recursive_mutex.cpp',
  'semaphore.cpp',
  'settings.cpp',
  'shader_cache.cpp',
  'shaker.cpp',
  'stand_in.cpp',
  'submit.cpp',
  'swapchain.cpp',
  'sync_object.cpp',
  'teardown.cpp',
  'textures.cpp',
  'tracer.cpp',
  'waiting.cpp',
  'watchdog.cpp',
  include_directories: src_includes,
  implicit_include_directories: false,
  link_with: [cache, trace],
  dependencies: [emul_dep, vulkan_headers_dep],
  override_options: strict,
)

# What the patched Mesa links into vulkan_lvp.dll.
driver_dep = declare_dependency(
  include_directories: src_includes,
  link_with: driver,
  link_args: [
    '-Wl,--wrap=pthread_mutex_lock,--wrap=pthread_mutex_trylock,--wrap=pthread_mutex_unlock',
    # The shader cache tells builds apart by it.
    '-Wl,--build-id',
    # Wine maps a section that starts on a page of the file, and reads any other whole.
    '-Wl,--file-alignment=4096',
    # The loader has the usual address, and a DLL that must move costs each process a copy of its tables.
    '-Wl,--image-base=0x2c0000000',
  ],
  sources: version_resources['vulkan_lvp.dll'],
  dependencies: emul_dep.partial_dependency(links: true, link_args: true),
)
meson.override_dependency('lavasync-driver', driver_dep)
