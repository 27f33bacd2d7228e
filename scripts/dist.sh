#!/usr/bin/env bash
# dist.sh VARIANT FOLDER: lays out build/dist/FOLDER as users get it, with that variant's driver.
source "$(dirname "$0")/common.sh"
folder=$build/dist/$2
mkdir -p "$folder"/{gl,loader}

# strip_into_folder FILE [SUBFOLDER]
strip_into_folder() {
  local target=$folder/${2:-}/${1##*/}
  [[ $target -nt $1 ]] || llvm-strip-19 --strip-all -o "$target" "$1"
}

strip_into_folder "$build/$1/vulkan_lvp.dll"
strip_into_folder "$build/release/src/cli/lavasync.exe"
for dll in libgl-gdi/opengl32 wgl/libgallium_wgl; do
  strip_into_folder "$build/release/subprojects/$(wrap mesa directory)/src/gallium/targets/$dll.dll" gl
done
install -C "$root/packaging/lavasync-wine" "$folder/"
install -C -m 644 "$root/packaging/lvp_icd.x86_64.json" "$folder/"
install -C "$build/loader/vulkan-1.dll" "$folder/loader/"
