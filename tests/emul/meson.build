# The protocol, built for this machine: under a controlled scheduler, under sanitizers, and under a fuzzer.
gtest_dep = subproject('googletest').get_variable('gtest_dep')
includes = include_directories('../../emul', '../../src')

wait = files('../../emul/protocol/wait.cpp')
queue = files('../../emul/protocol/queue_state.cpp')
mutex = files('../../emul/protocol/keyed_mutex.cpp')
rest = files(
  '../../emul/protocol/counter.cpp',
  '../../emul/protocol/header.cpp',
  '../../emul/protocol/ledger.cpp',
  '../../emul/protocol/queue_id.cpp',
  '../../emul/protocol/shared_counter.cpp',
  '../../emul/protocol/snapshot.cpp',
  '../../src/base/text.cpp',
)
wait_without_recheck = custom_target(
  input: wait,
  output: 'wait_without_recheck.cpp',
  command: ['sed', '/.. W3$/d', '@INPUT@'],
  capture: true,
)
careless_queue = custom_target(
  input: queue,
  output: 'careless_queue.cpp',
  command: ['sed', '-e', '/Q1$/s/phase() != Phase::Working &&//', '-e', '/Q2$/s/= .*;/= phase(); word_.add(count * kBatch);/', '@INPUT@'],
  capture: true,
)
forgetful_mutex = custom_target(
  input: mutex,
  output: 'forgetful_mutex.cpp',
  command: ['sed', '/R3$/s/(count)/(count * 0)/', '@INPUT@'],
  capture: true,
)

exploring = ['main.cpp', 'explorer.cpp', 'cases.cpp', 'mutex_case.cpp', 'queue_case.cpp']
scheduled = ['-DLAVASYNC_SCHEDULED', '-U_FORTIFY_SOURCE']
address = ['-fsanitize=address,undefined', '-fno-sanitize-recover=all']
foreach name, how : {
  'interleavings': [[exploring, 'interleaving_test.cpp', wait, queue, mutex], scheduled],
  'mutant': [[exploring, 'mutant_test.cpp', wait_without_recheck, careless_queue, forgetful_mutex], scheduled],
  'threads_tsan': [['main.cpp', 'threads_test.cpp', wait], ['-fsanitize=thread']],
  'threads_asan': [['main.cpp', 'threads_test.cpp', wait], address],
  'fuzz_page': [['fuzz_page.cpp', '../../src/cli/inspect/deadlock.cpp', wait, mutex], address + ['-fsanitize=fuzzer']],
}
  executable(
    name,
    how[0],
    rest,
    cpp_args: how[1],
    link_args: how[1],
    include_directories: includes,
    dependencies: [gtest_dep, dependency('threads')],
    override_options: strict,
  )
endforeach

executable(
  'fuzz_entry',
  'fuzz_entry.cpp',
  '../../src/cache/entry.cpp',
  cpp_args: address + ['-fsanitize=fuzzer'],
  link_args: address + ['-fsanitize=fuzzer'],
  include_directories: includes,
  dependencies: subproject('boost').get_variable('boost_dep'),
  override_options: strict,
)
