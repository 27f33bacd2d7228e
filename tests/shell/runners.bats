#!/usr/bin/env bats
# shellcheck disable=SC2154 # common.bash and bats set the variables.
# lavasync-wine, and the GitHub action.
load common

setup_file() { unpack; }
launch() { "$folder/lavasync-wine" "$@" </dev/null; }
runner() {
  export RUNNER_OS=$1 RUNNER_TEMP=$PWD/_temp PROGRAMFILES=$PWD/programs GITHUB_{ENV,PATH,OUTPUT}="$PWD/told"
  mkdir "$RUNNER_TEMP"
}
renderer() { grep -a '^"renderer"' "$WINEPREFIX/user.reg" || true; }

@test "lavasync-wine runs a program from nothing, with no display and in the C locale" {
  run -7 env -u WINEPREFIX -u WINEDLLOVERRIDES -u WINEDEBUG LC_ALL=C VK_LOADER_DEBUG=driver \
    "$folder/lavasync-wine" "$echo_exe" 7 'é b' </dev/null
  [[ $output == *'[7][é b]'* && $output == *llvmpipe*lavasync* && $output == *lavasync_icd.json* ]]
}

@test "lavasync-wine follows the display that there is now, whichever came first" {
  # shellcheck disable=SC2016 # The inner shell expands them.
  displayed() { xvfb-run -a bash -c '"$@"; code=$?; wineserver --wait; exit $code' - "$folder/lavasync-wine" "$@"; }
  launch cmd /c exit
  wineserver --wait
  [[ $(renderer) == *no3d* ]]
  run -0 displayed "$echo_exe" 0 </dev/null
  [[ -z $(renderer) ]]

  keep_wine_running
  run -0 launch "$echo_exe" 0
  run -0 lavasync run "$echo_exe" 0 </dev/null
  DISPLAY=:4321 run -0 launch "$echo_exe" 0
}

@test "lavasync-wine takes run's options and Unix paths, and names a program that cannot start" {
  mkdir 'a folder'
  cp "$echo_exe" 'a folder/app.exe'
  for program in 'a folder/app.exe' "$PWD/a folder/app"; do
    run -5 --separate-stderr launch --allow-other-drivers "$program" 5 --help
    [[ $output == '[5][--help]' ]]
    run -6 launch "$program" 6
  done
  run -2 launch --frobnicate 'a folder/app.exe'
  for missing in missing.exe /no/such.exe 'C:\missing.exe' 'a folder'; do
    run -127 launch "$missing"
    [[ $output == "lavasync: cannot start $missing"* ]]
  done
  run -127 launch -- missing.exe
  echo text >text.exe
  run -126 launch text.exe
  [[ $output == *"not a Windows program"* ]]
}

@test "lavasync-wine gives OpenGL with --gl, or with the two DLLs beside the program" {
  cp "${echo_exe%/*}/wgl.exe" .
  run -3 launch wgl.exe
  run -0 launch --gl wgl.exe
  [[ $output == zink* ]]
  cp "$folder"/gl/*.dll .
  run -0 launch wgl.exe
  [[ $output == zink* ]]
}

@test "lavasync-wine gives Direct3D 11 with --d3d11, or with one's own DXVK and the variable" {
  cp "${echo_exe%/*}/keyed.exe" .
  run -0 launch --d3d11 keyed.exe
  cp "$folder"/d3d11/*.dll .
  own='d3d11,dxgi=n,b;winevulkan=d'
  WINEDLLOVERRIDES=$own run -4 launch keyed.exe
  WINEDLLOVERRIDES=$own LAVASYNC_D3D11=DXVK run -0 launch keyed.exe
}

@test "the action's script sets up a Linux runner, and refuses a damaged zip" {
  runner Linux
  GITHUB_ENV=variables GITHUB_PATH=paths "$root/packaging/action.sh" "$zip" 3>&-
  directory=$(sed -n 's/^LAVASYNC_DIR=//p' variables)
  PATH=$(cat paths):$PATH run -0 lavasync-wine "$directory/lavasync.exe" check --junit check.xml

  cp "$zip" "$zip.sha256" .
  echo damage >>"$(basename "$zip")"
  run -1 "$root/packaging/action.sh" "$(basename "$zip")"
}

@test "the action names a shader cache that the driver fills, and a key to keep it under" {
  runner Linux
  export GITHUB_JOB=job KEEP_SHADERS=true
  LAVASYNC_SHADER_CACHE=off "$root/packaging/action.sh" "$zip" 3>&-
  run -1 grep -i shader told

  "$root/packaging/action.sh" "$zip" 3>&-
  value() { sed -n "s/^$1=//p" told | tail -n 1; }
  [[ $(value shaders-key) == "$(value shaders-family)"?* && $(value shaders-family) == *-job-* ]]
  directory=$(value LAVASYNC_DIR)
  LAVASYNC_SHADER_CACHE=$(value LAVASYNC_SHADER_CACHE) run -0 "$directory/lavasync-wine" "$directory/lavasync.exe" install
  [[ -n $(find "$(value LAVASYNC_SHADER_CACHE)" -name '*.shader') ]]
}

# A Windows runner's shell starts an .exe by itself. This zip's is a script that has Wine do so.
as_windows_runner() {
  mkdir programs zip
  cp -r "$folder" zip/
  local program=zip/${folder##*/}/lavasync.exe
  mv "$program" "${program%/*}/real.exe"
  # shellcheck disable=SC2016 # The script expands them.
  printf '%s\n' '#!/bin/sh' 'exec wine "${0%/*}/real.exe" "$@"' >"$program"
  chmod +x "$program"
  (cd zip && zip -qr0 ../runner.zip .)
  runner Windows
  keep_wine_running
}
# As action.yml names it, from a workspace of _work/repository/repository.
end_job() { node "$(sed -n 's|.*uses: \./\.\./\.\./||p' "$root/action.yml")/post.js"; }

@test "the action installs outside the job's folder on Windows, and the job's end leaves the machine as it was" {
  as_windows_runner
  lavasync uninstall
  for _ in 'not installed' 'installed by its owner'; do
    before=$(machine_state)
    run -0 "$root/packaging/action.sh" runner.zip
    [[ $output == *"The loader loads $PROGRAMFILES/"* ]]
    grep -x undo=true told
    run -0 wine "$echo_exe" 0 </dev/null
    end_job
    diff <(echo "$before") <(machine_state)
    [[ -z $(find programs -type f) ]]
    "zip/${folder##*/}/lavasync.exe" install
  done
}

@test "the action goes on where it may not install, if programs can still be run" {
  as_windows_runner
  lavasync uninstall
  # A machine with a loader, where the file that `install` would write is taken.
  cp "$folder/loader/vulkan-1.dll" "$system32/"
  mkdir "$system32/lavasync_icd.json"
  WINEDLLOVERRIDES="$WINEDLLOVERRIDES;vulkan-1=n" run "$root/packaging/action.sh" runner.zip
  rmdir "$system32/lavasync_icd.json"
  [[ $status == 0 && $output == *"::warning::"*"lavasync run"* ]]
  grep "^LAVASYNC_DIR=$PROGRAMFILES/" told
  end_job
}
