#!/usr/bin/env bats
# shellcheck disable=SC2154 # common.bash and bats set the variables.
# The zip, the checkout and the patch set.
load common

setup_file() { unpack; }

@test "the zip is at most 32 MB, matches its checksum, and comes out the same again" {
  (($(stat -c %s "$zip") <= 32000000))
  cp "$zip.sha256" .
  (umask 077 && TZ=Asia/Tokyo "$root/dev" package)
  cd "$root/build"
  sha256sum --check "$BATS_TEST_TMPDIR/$(basename "$zip").sha256"
}

@test "the binaries need only Windows' own DLLs, and no Direct3D, and hold no path of the builder's" {
  for file in "$folder"/{vulkan_lvp.dll,lavasync{.exe,-launch.dll},loader/vulkan-1.dll,gl/{opengl32,libgallium_wgl}.dll}; do
    llvm-readobj-19 --coff-imports "$file" | sed -n 's/^  Name: //p' >imports
    grep -qi kernel32 imports
    run -1 grep -viE '^(kernel32|msvcrt|ntdll|advapi32|user32|gdi32|shell32|ole32|cfgmgr32|libgallium_wgl|api-ms-win-core-.*)\.dll$' imports
    run -1 grep -acF -e "$root/" -e .cache/lavasync "$file"
  done
}

@test "OpenGL has no LLVM of its own" {
  grep -aq 'LLVM ERROR' "$folder/vulkan_lvp.dll"
  run -1 grep -aq 'LLVM ERROR' "$folder"/gl/*.dll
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
  for part in lavasync Mesa LLVM Vulkan-Loader Boost CLI11 nlohmann-json stb MinGW-w64 GCC-runtime DirectX-Headers DXVK; do
    grep -qiE 'permission|licen[sc]e' "$folder/licenses/$part.txt"
  done
}

@test "a checkout with Git's Windows defaults has no CRLF" {
  git init -q .
  cp -r "$root"/{.ci,.gitattributes,dev,packaging,scripts} .
  git add .
  git -c core.autocrlf=true checkout-index --all --prefix=windows/
  [[ -s windows/packaging/action.sh ]]
  run -1 grep -rl $'\r' windows
}

@test "the two hooks change fewer than 300 lines, and no fix knows of them" {
  mapfile -t hooks < <(grep -liE '^\+.*(lvp_lavasync|lavasync_)' "$root"/subprojects/packagefiles/mesa/*.patch)
  [[ ${#hooks[@]} == 2 && ${hooks[0]} == *-hand-synchronization-*.patch && ${hooks[1]} == *-wgl-run-on-zink-*.patch ]]
  git apply --numstat "${hooks[@]}" >changes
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
