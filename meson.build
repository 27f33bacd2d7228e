project(
  'lavasync',
  'c',
  'cpp',
  version: '1.1.0',
  license: 'MIT',
  meson_version: '>= 1.3',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'b_ndebug=if-release', 'cpp_rtti=true'],
)

# Our code alone gets these; Mesa keeps its own.
strict = ['cpp_std=c++20', 'warning_level=3', 'werror=@0@'.format(not meson.is_subproject())]
add_project_arguments(
  '-DNOMINMAX',
  '-DUNICODE',
  '-D_WIN32_WINNT=0x0A00',
  '-Wshadow',
  '-Wno-missing-field-initializers',
  language: 'cpp',
)

if not meson.is_subproject()
  # Turns name.stage into name.stage.h, which defines the array name_stage.
  spirv = generator(
    find_program('scripts/spirv.sh'),
    output: '@PLAINNAME@.h',
    arguments: ['@INPUT@', '@OUTPUT@'],
  )
endif

if host_machine.system() != 'windows'
  subdir('tests/bench/start')
  subdir('tests/emul')
  subdir_done()
endif

if meson.is_subproject()
  # Someone's own Mesa tree wants the driver, and has the Vulkan headers.
  vulkan_headers_dep = declare_dependency(
    compile_args: ['-isystem', meson.global_source_root() / 'include', '-DVK_USE_PLATFORM_WIN32_KHR'],
  )
else
  vulkan_headers_dep = subproject('vulkan-loader').get_variable('vulkan_headers_dep')
endif

src_includes = include_directories('src')
subdir('src/base')
subdir('emul')
subdir('src')
if meson.is_subproject()
  subdir_done()
endif

subproject(
  get_option('mesa'),
  default_options: {
    'vulkan-drivers': 'swrast',
    'gallium-drivers': get_option('programs') ? 'llvmpipe,zink' : 'llvmpipe',
    'platforms': 'windows',
    'opengl': get_option('programs').to_string(),
    'shared-glapi': 'disabled',
    'gles1': 'disabled',
    'gles2': 'disabled',
    'egl': 'disabled',
    'llvm': 'enabled',
    'shared-llvm': 'disabled',
    'cpp_rtti': 'false',
    'cpp_std': 'c++17',
    'c_std': 'c11',
    'zlib': 'disabled',
    'zstd': 'disabled',
    'expat': 'disabled',
    'xmlconfig': 'disabled',
    'shader-cache': 'disabled',
    'video-codecs': '',
    'min-windows-version': '8',
    'warning_level': '0',
  },
)

if get_option('programs')
  subdir('src/client')
  subdir('src/companions')
  subdir('src/cli')
  subdir('tests')
endif
