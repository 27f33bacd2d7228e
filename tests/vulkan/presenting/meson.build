# Surfaces and swapchains.
topics += files('resources_test.cpp', 'stage.cpp', 'swapchain_test.cpp', 'window_test.cpp')
