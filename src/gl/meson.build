gl = static_library('gl', 'bridge.cpp', 'no_llvm.cpp', dependencies: base_dep, override_options: strict)

# What the patched Mesa links into libgallium_wgl.dll.
gl_dep = declare_dependency(
  link_whole: gl,
  link_args: ['-Wl,--file-alignment=4096', '-Wl,--image-base=0x2d0000000'],
  sources: version_resources['libgallium_wgl.dll'],
  dependencies: base_dep,
)
meson.override_dependency('lavasync-gl', gl_dep)
