topics += files('shake_test.cpp', 'trace_test.cpp')
