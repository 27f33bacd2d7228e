version = configuration_data({'VERSION': meson.project_version(), 'NUMBERS': meson.project_version().replace('.', ',')})
configure_file(input: 'version.h.in', output: 'version.h', configuration: version)

version_resources = {}
foreach file, about : {
  'vulkan_lvp.dll': ['VFT_DLL', 'Mesa lavapipe with Win32 external semaphores, fences and memory'],
  'libgallium_wgl.dll': ['VFT_DLL', 'Mesa zink: OpenGL on the lavasync Vulkan driver'],
  'lavasync-launch.dll': ['VFT_DLL', 'Passes OpenGL and Direct3D 11 on to the processes of lavasync run'],
  'lavasync.exe': ['VFT_APP', 'Installs, checks and inspects the lavasync Vulkan driver'],
}
  facts = configuration_data({'FILE': file, 'TYPE': about[0], 'DESCRIPTION': about[1]})
  facts.merge_from(version)
  script = configure_file(input: 'version.rc.in', output: file.underscorify() + '.rc', configuration: facts)
  version_resources += {file: import('windows').compile_resources(script)}
endforeach

subdir('cache')
subdir('trace')
subdir('driver')
subdir('gl')
