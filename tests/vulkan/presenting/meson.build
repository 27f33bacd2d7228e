# Surfaces and swapchains.
topics += files()
