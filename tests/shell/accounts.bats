#!/usr/bin/env bats
# shellcheck disable=SC2154 # common.bash and bats set the variables.
# A user who is not elevated, and a service that is but may not register drivers, on a machine with no loader.
# pretends.cpp gives the loader and the program their integrity levels.
load common

setup_file() {
  unpack
  keep_wine_running
  cp "$folder/lavasync.exe" "$folder/unchanged.exe"
  cp "${echo_exe%/*}/pretends.dll" "$system32/"
  LC_ALL=C sed -i 's/ADVAPI32\.dll/pretends.dll/' "$folder"/{lavasync.exe,loader/vulkan-1.dll}
  rm "$system32/vulkan-1.dll"
  wine reg delete "$drivers" /va /f
  export WINEDLLOVERRIDES="$WINEDLLOVERRIDES;vulkan-1=n"
}

user() { TEST_INTEGRITY=8192 "$@"; }
administrator() { TEST_INTEGRITY=12288 "$@"; }
service() { TEST_INTEGRITY=16384 "$@"; }
teardown() { open_registry && administrator lavasync uninstall; }

# How many devices of ours a program sees, in a new terminal.
devices() { wine "$folder/lavasync.exe" check --device none 2>&1 | grep -c 'llvmpipe.*lavasync' || true; }

@test "a user's install reaches new programs but no elevated one, and uninstall leaves nothing" {
  close_registry
  before=$(machine_state)
  run -99 user wine "$echo_exe" 0 </dev/null
  for _ in 1 2; do
    run -0 user lavasync install
    [[ $output == *VK_ADD_DRIVER_FILES*"The loader loads $folder/vulkan_lvp.dll"* ]]
  done
  run -0 user wine "$echo_exe" 0 </dev/null
  [[ $output == *llvmpipe*lavasync* && $(user devices) == 1 ]]
  run -99 administrator wine "$echo_exe" 0 </dev/null
  run -0 user lavasync uninstall
  diff <(echo "$before") <(machine_state)
}

@test "a user's run, check and demo need no rights, hide other drivers, and store nothing" {
  cp -r "$folder" other
  administrator wine other/lavasync.exe install
  close_registry
  before=$(machine_state)
  run -0 user lavasync run "$folder/lavasync.exe" check --json
  [[ $(jq -c '[.driver, .passed, .failed]' <<<"$output") == "[\"$folder/vulkan_lvp.dll\",41,0]" ]]
  run -125 user lavasync run "$folder/lavasync.exe" check --device none
  [[ $(grep -c 'llvmpipe.*lavasync' <<<"$output") == 1 ]]
  run -0 user lavasync demo
  run -125 user lavasync install
  [[ $output == *"another copy of lavasync is registered, as $PWD/other/"*"from an elevated prompt"* ]]
  run -125 user lavasync uninstall
  [[ $output == *"from an elevated prompt"* ]]
  diff <(echo "$before") <(machine_state)
}

@test "a user's install and an elevated one, in either order and spelling, give one device" {
  ln -s "$folder" link
  user wine link/lavasync.exe install
  user lavasync install
  [[ $(user devices) == 1 ]]
  administrator wine link/lavasync.exe install
  [[ $(user devices) == 1 ]]
  run -0 user lavasync install
  [[ $output == *"already registered"* && $(user devices) == 1 && $(administrator devices) == 1 ]]
}

@test "a service's run and check step down to medium integrity, and only if the registry is closed" {
  run -0 service lavasync run cmd /c set
  [[ $output == *TEST_INTEGRITY=16384* && $output != *VK_DRIVER_FILES* ]]
  close_registry
  before=$(machine_state)
  run -7 service lavasync run "$echo_exe" 7 </dev/null
  [[ $output == *"medium integrity"*llvmpipe*lavasync* ]]
  run -0 service lavasync check
  [[ $output == *"41 passed, 0 failed"* ]]
  diff <(echo "$before") <(machine_state)
}

@test "a service uses what an administrator has installed, as it is" {
  administrator lavasync install
  close_registry
  run -0 service lavasync install
  run -0 service lavasync run cmd /c set
  [[ $output == *TEST_INTEGRITY=16384* ]]
  before=$(machine_state)
  run -125 service lavasync uninstall
  [[ $output == *"Access denied"*"as an administrator"* ]]
  diff <(echo "$before") <(machine_state)
}

@test "what cannot work for a service says what to do, and leaves nothing" {
  close_registry
  before=$(machine_state)
  run -125 service lavasync install
  [[ $output == *"Access denied"*'lavasync run'*"as an administrator"* && $output != *undoing* ]]
  # Wine's own token cannot be lowered.
  run -125 wine "$folder/unchanged.exe" run cmd /c echo started
  [[ $output == *"Access denied"*"as an administrator"* && $output != *started* ]]
  diff <(echo "$before") <(machine_state)
}

@test "an install that may not write one of its files leaves none" {
  before=$(machine_state)
  for file in lavasync_icd.json vulkan-1.dll.partial; do
    mkdir "$system32/$file"
    run -125 administrator lavasync install
    rmdir "$system32/$file"
    [[ $output == *"cannot write"* ]]
    diff <(echo "$before") <(machine_state)
  done
}
