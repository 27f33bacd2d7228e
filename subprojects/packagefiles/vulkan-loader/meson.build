# Only the headers. The loader itself is a CMake project, which scripts/loader.sh builds.
project('vulkan-loader', version: '1.4.309')

vulkan_headers_dep = declare_dependency(
  include_directories: include_directories('vulkan-headers/include', is_system: true),
  compile_args: ['-DVK_NO_PROTOTYPES'] + (host_machine.system() == 'windows' ? ['-DVK_USE_PLATFORM_WIN32_KHR'] : []),
)
