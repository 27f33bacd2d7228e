# The shader cache, and compiling ahead.
topics += files('ahead_test.cpp', 'cache_folder_test.cpp', 'cache_test.cpp', 'shelf.cpp', 'wide_vectors_test.cpp')
topics += spirv.process(files('shaders/numbered.comp', 'shaders/precision.comp', 'shaders/waves.frag'))
