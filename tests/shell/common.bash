# shellcheck shell=bash disable=SC2034,SC2154 # The tests use these variables, and bats sets the others.
# A new user's machine: the zip, unpacked outside the checkout into an awkward path, and a Wine prefix of its own.
bats_require_minimum_version 1.5.0
BATS_TEST_TIMEOUT=240
root=$(cd "$BATS_TEST_DIRNAME/../.." && pwd)
zip=$(echo "$root"/build/lavasync-*-x64.zip)
folder="$BATS_FILE_TMPDIR/mes pilotes é 世界/$(basename "$zip" .zip)"
echo_exe=$root/build/release/tests/shell/echo.exe
drivers='HKLM\SOFTWARE\Khronos\Vulkan\Drivers'
export WINEPREFIX=$BATS_FILE_TMPDIR/prefix LAVASYNC_WINEPREFIX=$BATS_FILE_TMPDIR/prefix
export WINEDEBUG=-all WINEDLLOVERRIDES='mscoree=;mshtml=;winedbg.exe=d;winemenubuilder.exe=d' LC_ALL=C.UTF-8
system32=$WINEPREFIX/drive_c/windows/system32
unset DISPLAY WAYLAND_DISPLAY GITHUB_ACTIONS

unpack() { unzip -q "$zip" -d "$(dirname "$folder")"; }
lavasync() { wine "$folder/lavasync.exe" "$@"; }

# Wine's background processes keep the output of whatever starts them open, and `run` would wait for them each time.
keep_wine_running() {
  mkdir -p "$WINEPREFIX"
  wineserver -k -w 2>/dev/null || true
  { wineserver --persistent && wine wineboot; } </dev/null >/dev/null 2>&1 3>&-
}

# All that install, run and check may touch.
machine_state() {
  for key in "$drivers" {HKLM,HKCU}'\SOFTWARE\lavasync' 'HKCU\Software\Wine'\\{DllOverrides,Direct3D} 'HKCU\Environment'; do
    # Wine's leave to load our OpenGL and DXVK stays until `uninstall`, which has a test of its own.
    wine reg query "$key" | grep REG_ | grep -vF -e '\gl\opengl32' -e '\d3d11\d' || true
  done
  find "$system32" -maxdepth 1 -type f \( -name 'vulkan-1*' -o -name 'lavasync*' \) -exec sha256sum {} + | sort
}

# The key stays readable, as it is to a service.
close_registry() { wine "${echo_exe%/*}/rights.exe" "${drivers#*\\}" 'D:P(A;;KRWD;;;WD)'; }
open_registry() { wine "${echo_exe%/*}/rights.exe" "${drivers#*\\}" 'D:P(A;;KA;;;WD)'; }

setup() { cd "$BATS_TEST_TMPDIR" || return; }
teardown_file() { wineserver -k -w || true; }
