# The memory in which traced processes leave their events. It knows no Vulkan.
trace = static_library('trace', 'journal.cpp', dependencies: emul_dep, override_options: strict)
