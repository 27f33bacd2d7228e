#!/usr/bin/env bash
# dist.sh VARIANT FOLDER: lays out build/dist/FOLDER as users get it, with that variant's driver.
source "$(dirname "$0")/common.sh"
folder=$build/dist/$2
mkdir -p "$folder"/{d3d11,gl,loader}

# strip_into_folder FILE [SUBFOLDER]
strip_into_folder() {
  local target=$folder/${2:-}/${1##*/}
  [[ $target -nt $1 ]] || llvm-strip-19 --strip-all -o "$target" "$1"
}

strip_into_folder "$build/$1/vulkan_lvp.dll"
strip_into_folder "$build/release/src/cli/lavasync.exe"
strip_into_folder "$build/release/src/companions/lavasync-launch.dll"
for dll in libgl-gdi/opengl32 wgl/libgallium_wgl; do
  strip_into_folder "$build/release/subprojects/$(wrap mesa directory)/src/gallium/targets/$dll.dll" gl
done
for dll in d3d10core d3d11 dxgi; do install -C "$(source_of dxvk)/$dll.dll.so" "$folder/d3d11/$dll.dll"; done
install -C "$root/packaging/lavasync-wine" "$folder/"
install -C -m 644 "$root/packaging/lvp_icd.x86_64.json" "$folder/"
install -C "$build/loader/vulkan-1.dll" "$folder/loader/"
