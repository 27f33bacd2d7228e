#!/usr/bin/env bats
# shellcheck disable=SC2154 # common.bash and bats set the variables.
# install and uninstall, from a new prefix.
load common

setup_file() {
  unpack
  keep_wine_running
  wine reg add "$drivers" /v 'C:\another vendor.json' /t REG_DWORD /d 0 /f
}
teardown() { lavasync uninstall; }

@test "install, check, demo and uninstall leave the machine as it was" {
  before=$(machine_state)
  for _ in 1 2; do
    run -0 lavasync install
    [[ $output == *"The loader loads $folder/vulkan_lvp.dll"* ]]
  done
  run -0 wine "$echo_exe" 0 </dev/null
  [[ $output == *llvmpipe*lavasync* ]]
  run -0 lavasync check
  run -0 lavasync demo
  [[ -s lavasync-demo.png ]]
  wine reg query 'HKCU\Software\Wine\DllOverrides' | grep -c -e opengl32 -e d3d11 | grep -x 4
  run -0 lavasync uninstall
  run -1 grep -e opengl32 -e d3d11 <(wine reg query 'HKCU\Software\Wine\DllOverrides')
  run -0 lavasync uninstall
  [[ $output == *"was not installed"* ]]
  diff <(echo "$before") <(machine_state)
}

@test "install provides a loader where there is none, and uninstall removes it" {
  mv "$system32/vulkan-1.dll" .
  run -0 lavasync install
  cmp "$system32/vulkan-1.dll" "$folder/loader/vulkan-1.dll"
  lavasync uninstall
  [[ ! -e $system32/vulkan-1.dll ]]
  mv vulkan-1.dll "$system32/"
}

@test "uninstall leaves a loader that someone else has put there since" {
  cp "$system32/vulkan-1.dll" wines.dll
  lavasync install
  echo newer >>"$system32/vulkan-1.dll"
  lavasync uninstall
  [[ $(tail -c 6 "$system32/vulkan-1.dll") == newer ]]
  cp wines.dll "$system32/vulkan-1.dll"
}

@test "an install that does not load changes nothing, and one from another folder takes over" {
  cp -r "$folder" copy
  echo broken >copy/vulkan_lvp.dll
  for _ in 'not installed' installed; do
    before=$(machine_state)
    run -125 wine copy/lavasync.exe install
    [[ $output == *"the loader does not load"*VK_LOADER_DEBUG* && $output != *lavasync-wine* ]]
    diff <(echo "$before") <(machine_state)
    lavasync install
  done
  cp "$folder/vulkan_lvp.dll" copy/
  run -125 wine copy/lavasync.exe check
  [[ $output == *"another copy of lavasync is registered, as $folder/"* ]]
  run -0 wine copy/lavasync.exe install
  [[ $output == *"Replaced the installation in $folder"*"The loader loads $PWD/copy/vulkan_lvp.dll"* ]]
  run -0 lavasync uninstall --this-copy
  run -0 wine "$echo_exe" 0 </dev/null
}

@test "one folder under several spellings is one copy" {
  ln -s "$folder" link
  ln -s "$folder" "$WINEPREFIX/dosdevices/s:"
  mkdir 'a long name'
  cp -al "$folder/." 'a long name/'
  short=$(winepath --short "$(winepath --windows "$PWD/a long name")" | tr -d '\r')
  [[ $short == *~* ]]
  lavasync install
  for spelling in link S: "$short"; do
    run -0 wine "$spelling\\lavasync.exe" run "$echo_exe" 0 </dev/null
  done
  run -0 wine link/lavasync.exe install
  [[ $output != *Replaced* ]]
  rm "$WINEPREFIX/dosdevices/s:"
}

@test "install tells later steps on GitHub Actions" {
  echo EARLIER=1 >variables
  GITHUB_ACTIONS=true GITHUB_ENV=variables GITHUB_PATH=paths lavasync install
  [[ $(cat paths) == "Z:${folder//\//\\}" ]]
  [[ $(cat variables) == "EARLIER=1"$'\n'"LAVASYNC_DIR=$(cat paths)" ]]
}

@test "run says what to do when it cannot select the driver, and starts nothing" {
  before=$(machine_state)
  run -125 lavasync run -- cmd /c echo started
  [[ $output == *'lavasync install'* && $output != *started* ]]
  diff <(echo "$before") <(machine_state)
}
