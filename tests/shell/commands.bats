#!/usr/bin/env bats
# shellcheck disable=SC2154 # common.bash and bats set the variables.
# run, check, demo and inspect, on a machine that has a loader but no driver installed.
load common

setup_file() {
  unpack
  keep_wine_running
  lavasync install
  wine reg delete "$drivers" /va /f
}

@test "help, version and bad usage" {
  run -0 lavasync --help
  [[ $output == *install*uninstall*run*check*demo*inspect*"Exit codes"* ]]
  run -0 lavasync --version
  [[ $zip == */$(tr ' \r' - <<<"$output")x64.zip ]]
  run -2 lavasync
  run -2 lavasync check --frobnicate
  run -2 lavasync run
  run -2 lavasync run --allow-other-drivers --
  run -2 lavasync run --frobnicate program.exe
}

@test "run passes arguments, input, output and exit code intact, and leaves nothing behind" {
  run -99 wine "$echo_exe" 0 </dev/null
  before=$(machine_state)
  run -42 --separate-stderr lavasync run -- "$echo_exe" 42 'a b' '' '"q"' "c:\\end\\" -- --help é世 <<<input
  [[ $output == '[42][a b][]["q"][c:\end\][--][--help][é世]input' ]]
  [[ $stderr == *llvmpipe*lavasync* ]]
  run -127 lavasync run -- missing.exe
  diff <(echo "$before") <(machine_state)
}

@test "run needs no --, and all that follows the program is the program's" {
  cp "$echo_exe" 'an app.exe'
  cp "$echo_exe" check.exe
  run -3 --separate-stderr lavasync run 'an app.exe' 3 --help -- --allow-other-drivers 'a  b' </dev/null
  [[ $output == '[3][--help][--][--allow-other-drivers][a  b]' ]]
  run -4 --separate-stderr lavasync run --allow-other-drivers check 4 </dev/null
  run -127 lavasync run missing.exe
}

@test "run --gl gives zink to a program and to all that it starts, however they load it, and to nobody else" {
  cp "${echo_exe%/*}"/wgl{,_late}.exe .
  before=$(ls -l)
  for program in wgl.exe wgl_late.exe 'cmd /c cmd /c wgl.exe' 'cmd /c wgl_late.exe'; do
    read -ra words <<<"$program"
    run -0 lavasync run --gl "${words[@]}"
    [[ $output == zink*llvmpipe* && $output != *warning* ]]
  done
  run -3 lavasync run wgl.exe
  diff <(echo "$before") <(ls -l)
}

@test "run --gl never leaves a program on another OpenGL in silence" {
  cp "${echo_exe%/*}/wgl_late.exe" .
  run -0 lavasync run --gl cmd /c exit
  [[ $output == *"nothing used lavasync's OpenGL"* ]]
  cp "$system32/opengl32.dll" .
  run -125 lavasync run --gl wgl_late.exe
  [[ $output == *"would be used in place"* ]]
  rm opengl32.dll
  cp -r "$folder" copy
  echo broken >copy/gl/libgallium_wgl.dll
  run -125 wine copy/lavasync.exe run --gl wgl_late.exe
  [[ $output == *"does not load"* ]]
}

@test "run --d3d11 gives a keyed mutex that locks to a program and to all that it starts, and writes no file" {
  cp "${echo_exe%/*}/keyed.exe" .
  before=$(ls -l)
  run -0 lavasync run --d3d11 keyed.exe
  [[ $output == llvmpipe* ]]
  run -0 lavasync run --d3d11 --gl cmd /c keyed.exe
  run -3 lavasync run keyed.exe
  diff <(echo "$before") <(ls -l)
  cp "$system32/dxgi.dll" .
  run -125 lavasync run --d3d11 keyed.exe
  [[ $output == *"would be used in place"*LAVASYNC_D3D11=dxvk* ]]
}

@test "the two DLLs say why there is no OpenGL when there is no driver" {
  cp "${echo_exe%/*}/wgl.exe" "$folder"/gl/*.dll .
  WINEDLLOVERRIDES="$WINEDLLOVERRIDES;opengl32=n,b" run -3 wine wgl.exe
  [[ $output == *"offers no lavasync device"* ]]
}

@test "run --shake prints its seed, and gives every process the same" {
  run -0 lavasync run --shake cmd /c "Z:${echo_exe//\//\\} 0" </dev/null
  [[ $output =~ --shake=([0-9]+) && $output == *"shaking: LAVASYNC_SHAKE=${BASH_REMATCH[1]}"* ]]
  run -0 lavasync run --shake=42 "$echo_exe" 0 </dev/null
  [[ $output == *"shaking: LAVASYNC_SHAKE=42"* ]]
  run -2 lavasync run --shake=soon "$echo_exe" 0
}

slices() { jq -r '.traceEvents[] | select(.ph == "X") | .name' "$1"; }

@test "run --trace follows children, is whole after a hang timeout, and refuses a bad path first" {
  cp "${echo_exe%/*}/stuck.exe" .
  LAVASYNC_HANG_TIMEOUT=0.3 run -5 lavasync run --trace 'a träce.json' cmd /c stuck.exe
  [[ $(slices 'a träce.json') == *"export never"*"not met: wait for never = 1"*"ended with exit code 5"* ]]
  run -125 lavasync run --trace=no/such/folder.json stuck.exe ready
  [[ $output == *"cannot write"* && ! -e ready ]]
}

@test "run --trace shows the wait that never ended, after Ctrl+C and when run itself is killed" {
  cp "${echo_exe%/*}/stuck.exe" .
  for signal in INT KILL; do
    # A job in the background would ignore Ctrl+C.
    env --default-signal=INT setsid wine "$folder/lavasync.exe" run "--trace=$PWD/$signal.json" stuck.exe 3>&- &
    until slices "$signal.json" 2>/dev/null | grep -q NEVER; do sleep 0.2; done
    pkill "-$signal" -f "lavasync.exe run --trace=$PWD/|^stuck.exe"
    wait $! || true
    [[ $(slices "$signal.json") == *"NEVER ENDED: wait for never = 1"* ]]
  done
  [[ $(slices INT.json) == *"ended with exit code"* ]]
  lavasync run -- cmd /c exit
}

@test "one run that ends does not take the driver from another" {
  before=$(machine_state)
  mkfifo go
  lavasync run -- cmd /c "echo ready >ready & set /p x= & Z:${echo_exe//\//\\} 7" <go 3>&- &
  exec 8>go
  until [[ -e ready ]]; do sleep 0.1; done
  ln -s "$folder" link
  run -0 wine link/lavasync.exe run -- "$echo_exe" 0 </dev/null
  [[ $(machine_state | grep -c 'lavasync-run-.*REG_') == 1 ]]
  echo >&8
  exec 8>&-
  wait $! || code=$?
  [[ $code == 7 ]]
  diff <(echo "$before") <(machine_state)
}

@test "the next run clears up after one that was killed" {
  before=$(machine_state)
  run lavasync run -- taskkill /f /im lavasync.exe
  [[ $(machine_state) == *lavasync-run-* ]]
  lavasync run -- cmd /c exit
  diff <(echo "$before") <(machine_state)
}

@test "check prints a matrix, says why it skips, and writes JUnit and JSON" {
  run -0 lavasync check --junit 'réport 世.xml'
  [[ $output == *"Driver: $folder/vulkan_lvp.dll"* ]]
  [[ $output =~ binary,\ permanent\ +pass\ +pass\ +pass ]]
  [[ $output =~ OpenGL\ texture\ +pass\ +pass\ +pass ]]
  [[ $output =~ keyed\ mutex,\ to\ Vulkan\ +pass\ +pass ]]
  [[ $output == *"KMT handles have no names"* && $output == *"Direct3D 12 cannot share a fence here"* ]]
  [[ $(xmllint --xpath 'concat(count(//testcase[not(*)]), " ", count(//skipped))' 'réport 世.xml') == '41 12' ]]
  [[ $(lavasync check --json | jq -c '[.passed, .failed, .skipped, (.checks | length)]') == '[41,0,12,53]' ]]
}

@test "check takes any device, and lists them when none matches" {
  run -0 lavasync run -- "$folder/lavasync.exe" check --device 0
  run -125 lavasync run -- "$folder/lavasync.exe" check --device GeForce
  [[ $output == *"no Vulkan device matches 'GeForce'"*"0: llvmpipe"* ]]
}

@test "the demo passes through every handle type and writes a PNG" {
  run -0 lavasync demo --output 'främes.png'
  for type in OPAQUE_WIN32 OPAQUE_WIN32_KMT D3D12_FENCE; do [[ $output =~ $type\ +60\ +0\ +0\ +ok ]]; done
  [[ $output == *"through Vulkan to OpenGL: ok"* && $output == *"Frames: $PWD/främes.png"* ]]
  [[ $(head -c 4 främes.png | tail -c 3) == PNG ]]
}

@test "the demo fails when the wait is left out" {
  run -1 lavasync demo --skip-wait
  [[ $(grep -c FAILED <<<"$output") == 3 && $output == *"Vulkan did not get what Direct3D drew"* ]]
}

@test "the demo's OpenGL takes every frame, and fails when its wait is left out" {
  run -0 lavasync demo --gl
  for type in OPAQUE_WIN32 OPAQUE_WIN32_KMT D3D12_FENCE; do [[ $output =~ $type\ +60\ +0\ +0\ +ok ]]; done
  run -1 lavasync demo --gl --skip-wait
  [[ $(grep -c FAILED <<<"$output") == 3 ]]
}

@test "inspect with nothing to show" {
  [[ $(lavasync inspect --json | jq -c .) == '{"payloads":[],"deadlocks":[]}' ]]
}
