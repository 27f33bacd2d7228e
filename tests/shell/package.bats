#!/usr/bin/env bats
# shellcheck disable=SC2154 # common.bash and bats set the variables.
# The zip, its script for Linux, the GitHub action and the patch set.
load common

setup_file() { unpack; }

@test "the zip is at most 25 MB, matches its checksum, and comes out the same again" {
  (($(stat -c %s "$zip") <= 25000000))
  cp "$zip.sha256" .
  (umask 077 && TZ=Asia/Tokyo "$root/dev" package)
  cd "$root/build"
  sha256sum --check "$BATS_TEST_TMPDIR/$(basename "$zip").sha256"
}

@test "the binaries need only Windows' own DLLs, and no Direct3D, and hold no path of the builder's" {
  for file in "$folder"/{vulkan_lvp.dll,lavasync.exe,loader/vulkan-1.dll}; do
    llvm-readobj-19 --coff-imports "$file" | sed -n 's/^  Name: //p' >imports
    grep -qi kernel32 imports
    run -1 grep -viE '^(kernel32|msvcrt|ntdll|advapi32|user32|gdi32|shell32|ole32|cfgmgr32|api-ms-win-core-.*)\.dll$' imports
    run -1 grep -acF -e "$root/" -e .cache/lavasync "$file"
  done
}

@test "the driver and the program carry version resources" {
  version=$(basename "$zip" -x64.zip)
  for file in vulkan_lvp.dll lavasync.exe; do
    x86_64-w64-mingw32-windres -J coff -O rc "$folder/$file" >resources
    grep -F "\"FileVersion\", \"${version#lavasync-}\"" resources
    grep -F "\"OriginalFilename\", \"$file\"" resources
  done
}

@test "the manifest names the driver by a relative path with a backslash" {
  [[ $(jq -r .ICD.library_path "$folder/lvp_icd.x86_64.json") == '.\vulkan_lvp.dll' ]]
}

@test "every part has its licence" {
  for part in lavasync Mesa LLVM Vulkan-Loader Boost CLI11 nlohmann-json stb MinGW-w64 GCC-runtime DirectX-Headers; do
    grep -qiE 'permission|licen[sc]e' "$folder/licenses/$part.txt"
  done
}

@test "lavasync-wine runs a program from nothing, with no display and in the C locale" {
  run -7 env -u WINEPREFIX -u WINEDLLOVERRIDES -u WINEDEBUG LC_ALL=C VK_LOADER_DEBUG=driver \
    "$folder/lavasync-wine" "$echo_exe" 7 'é b' </dev/null
  [[ $output == *'[7][é b]'* && $output == *llvmpipe*lavasync* && $output == *lavasync_icd.json* ]]
}

@test "the action's script sets up a Linux runner, and refuses a damaged zip" {
  export RUNNER_OS=Linux RUNNER_TEMP=$PWD GITHUB_ENV=$PWD/variables GITHUB_PATH=$PWD/paths
  "$root/packaging/action.sh" "$zip" 3>&-
  directory=$(sed -n 's/^LAVASYNC_DIR=//p' variables)
  PATH=$(cat paths):$PATH run -0 lavasync-wine "$directory/lavasync.exe" check --junit check.xml

  cp "$zip" "$zip.sha256" .
  echo damage >>"$(basename "$zip")"
  run -1 "$root/packaging/action.sh" "$(basename "$zip")"
}

@test "the action names a shader cache that the driver fills, and a key to keep it under" {
  export RUNNER_OS=Linux RUNNER_TEMP=$PWD GITHUB_{ENV,PATH,OUTPUT}=$PWD/told GITHUB_JOB=job KEEP_SHADERS=true
  LAVASYNC_SHADER_CACHE=off "$root/packaging/action.sh" "$zip" 3>&-
  run -1 grep -i shader told

  "$root/packaging/action.sh" "$zip" 3>&-
  value() { sed -n "s/^$1=//p" told | tail -n 1; }
  [[ $(value shaders-key) == "$(value shaders-family)"?* && $(value shaders-family) == *-job-* ]]
  directory=$(value LAVASYNC_DIR)
  LAVASYNC_SHADER_CACHE=$(value LAVASYNC_SHADER_CACHE) run -0 "$directory/lavasync-wine" "$directory/lavasync.exe" install
  [[ -n $(find "$(value LAVASYNC_SHADER_CACHE)" -name '*.shader') ]]
}

@test "the hook changes fewer than 300 lines, and no fix knows of it" {
  cd "$root/subprojects/packagefiles/mesa"
  hook=$(grep -liE '^\+.*(lvp_lavasync|lavasync_)' ./*.patch)
  [[ $hook == ./*-hand-synchronization-*.patch && $hook != *$'\n'* ]]
  cd "$BATS_TEST_TMPDIR"
  git apply --numstat "$root/subprojects/packagefiles/mesa/$hook" >changes
  total=$(awk '{ sum += $1 + $2 } END { print sum }' changes)
  ((total > 0 && total < 300))
}

@test "every test that the docs name exists" {
  # shellcheck disable=SC2016 # These are Markdown's backquotes.
  grep -ohE '`[A-Z][A-Za-z0-9]+\.[A-Z][A-Za-z0-9]+`' "$root"/docs/*.md | tr -d '`' | sort -u >names
  (($(wc -l <names) > 30))
  while IFS=. read -r suite name; do grep -rqE "TEST(_[FP])?\($suite, $name\)" "$root/tests" || echo "$suite.$name"; done <names >missing
  diff /dev/null missing
}
