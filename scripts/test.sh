#!/usr/bin/env bash
# test.sh [SUITE...]: builds what is missing, runs the suites (default: all), and ends with "N passed, N failed".
# GTEST_FILTER narrows the suites that use GoogleTest.
source "$(dirname "$0")/common.sh"
all=(checked lint protocol release sse4.1 opengl d3d11 shaken exhaustion dxvk d3d12 wine soak shell)
results=$build/test-results
programs=$build/release/tests

# counted NAME PASSED FAILED COMMAND...: runs the command, and counts the lines of its output that match each pattern.
# A command that fails, or that passes nothing, is a failure even if no line says so.
counted() {
  local name=$1 log=$results/$1.log status=0 passed failed
  say "Testing: $name"
  timeout -k 10 3000 "${@:4}" </dev/null >"$log" 2>&1 || status=$?
  passed=$(grep -acE "$2" "$log" || true)
  failed=$(grep -acE "$3" "$log" || true)
  ((failed > 0 || (status == 0 && passed > 0))) || failed=1
  ((failed == 0)) || grep -avE "$2" "$log" | tail -n 150
  echo "$passed $failed $name" >>"$results/counts"
  echo "    $name passed: $passed, failed: $failed (${log#"$root/"})"
}
googletest() { counted "$1" '^\[       OK \]' '^\[  FAILED  \].* ms\)' "${@:2}"; }
tap() { counted "$1" '^ok ' '^not ok ' "${@:2}"; }
stop_wine() { WINEPREFIX=$LAVASYNC_WINEPREFIX wineserver -k -w 2>/dev/null || true; }

test_protocol() {
  for program in interleavings mutant threads_tsan threads_asan; do
    googletest "$program" "$build/native/tests/emul/$program"
  done
  for program in fuzz_page fuzz_entry; do
    counted "$program" '^Done [0-9]+ runs' '^SUMMARY' \
      "$build/native/tests/emul/$program" -seed=1 -runs=100000 -timeout=10 "-artifact_prefix=$results/"
  done
}

# vulkan_tests NAME FOLDER FILTER
vulkan_tests() { googletest "$1" "$2/lavasync-wine" "$programs/vulkan/vulkan_tests.exe" "--gtest_filter=$3"; }
test_release() { vulkan_tests release "$dist" "${GTEST_FILTER:-*}-Exhaustion.*:Checked.*"; }
test_checked() {
  step compile checked
  step dist checked checked
  # A prefix of its own keeps its payloads' names, and its driver, from the suites that run meanwhile.
  local LAVASYNC_WINEPREFIX=$build/wine-checked
  # With no cache, so that every shader meets the compiler's assertions.
  LAVASYNC_SHADER_CACHE=off vulkan_tests checked "$build/dist/checked" "${GTEST_FILTER:-*}-Exhaustion.*"
  stop_wine
}

# The tests that run shaders, on a CPU model with neither AVX nor F16C.
test_sse4.1() {
  GALLIUM_OVERRIDE_CPU_CAPS=sse4.1 vulkan_tests sse4.1 "$dist" "${GTEST_FILTER:-$(printf '%s*:' Halves Leftover \
    BindPoints StageMask Planes Planar MemoryMatrix Bindings Shading Multisampling Attachments CodeThatIsNotReached)}"
}

test_opengl() { googletest opengl "$dist/lavasync-wine" --gl "$programs/opengl/opengl_tests.exe"; }

test_exhaustion() {
  stop_wine
  googletest exhaustion prlimit --nofile=1024 "$dist/lavasync-wine" "$programs/vulkan/vulkan_tests.exe" \
    '--gtest_filter=Exhaustion.*'
  stop_wine
}

test_d3d11() { googletest d3d11 "$dist/lavasync-wine" --gl --d3d11 "$programs/d3d11/d3d11_tests.exe"; }

# Programs with mistakes must fail, and correct ones must not notice.
test_shaken() {
  tap mistakes "$dist/lavasync-wine" --gl --d3d11 "$programs/mistakes/mistakes.exe"
  LAVASYNC_SHAKE=1 vulkan_tests shaken "$dist" "${GTEST_FILTER:-$(printf '*%s*:' Queues. Queries. Fences. Scenarios. Swapchains.)}"
}

# As someone who brings their own DXVK.
test_dxvk() {
  mkdir -p "$build/dxvk"
  cp "$programs/clients/dxvk_tests.exe" "$dist"/d3d11/*.dll "$build/dxvk/"
  googletest dxvk env 'WINEDLLOVERRIDES=d3d11,dxgi=n,b;winevulkan=d' DXVK_LOG_PATH=none DXVK_LOG_LEVEL=warn \
    DXVK_STATE_CACHE=0 "$dist/lavasync-wine" "$build/dxvk/dxvk_tests.exe"
}

test_d3d12() { googletest d3d12 "$dist/lavasync-wine" "$programs/clients/d3d12_tests.exe"; }

# Each of the program's checks counts. It skips what a device lacks, and ours must lack none of it.
test_wine() {
  step wine-tests
  counted wine 'Test succeeded\s*$' 'Test failed|Test succeeded inside|Tests skipped|unhandled exception' \
    env WINETEST_REPORT_SUCCESS=1 "$dist/lavasync-wine" "$build/wine-tests/vulkan.exe"
}

test_soak() {
  local soak=("$dist/lavasync-wine" "$programs/soak/soak.exe" --kills 40 --hand-offs 400000)
  counted soak 'no hang, no leak' '^soak:' "${soak[@]}"
  counted soak-mutant '^soak: a wake-up was lost' 'no hang, no leak' bash -c '! "$@"' - "${soak[@]}" --drop-wake-ups
}

test_shell() {
  step package
  tap shell bats --tap "$root/tests/shell"
}

test_lint() { tap lint "$root/scripts/lint.sh"; }

(($#)) || set -- "${all[@]}"
for suite; do [[ " ${all[*]} " == *" $suite "* ]] || die "there is no suite '$suite'; there are: ${all[*]}"; done
step tools build run test package
step build tests/{vulkan/vulkan,opengl/opengl,d3d11/d3d11,clients/{dxvk,d3d12}}_tests.exe \
  tests/{mistakes/mistakes,soak/soak,bench/{bench,start/short_test},shell/echo}.exe
rm -rf "$results"
mkdir "$results"
unset DISPLAY
# Each run starts cold. The suites then share what they compile, so a key that misses a difference shows.
rm -rf "$LAVASYNC_WINEPREFIX"/drive_c/users/*/AppData/Local/lavasync
[[ " $* " != *" lint "* && " $* " != *" protocol "* ]] || step compile native
# The other suites spend much of their time waiting, and these two, which compile, take what they leave.
aside() { [[ $1 == lint || $1 == checked ]]; }
{
  renice -n 5 "$BASHPID" >/dev/null
  for suite; do if aside "$suite"; then "test_$suite"; fi; done
} &
for suite; do if ! aside "$suite"; then "test_$suite"; fi; done
wait $!
stop_wine
awk '{ passed += $1; failed += $2 } END { print passed " passed, " failed " failed"; exit failed > 0 }' "$results/counts"
