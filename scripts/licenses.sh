#!/usr/bin/env bash
# licenses.sh FOLDER: gathers the licence of everything that is compiled into the package.
source "$(dirname "$0")/common.sh"
mkdir -p "$1"
cd "$1"
mesa=$(source_of mesa)
loader=$(source_of vulkan-loader)
llvm=$cache/$(wrap llvm directory)/llvm
opening_comment() { sed '/\*\//q' "$1"; }

cp "$root/LICENSE" lavasync.txt
cat "$mesa/docs/license.rst" "$mesa"/licenses/{MIT,SGI-B-2.0,BSL-1.0,Apache-2.0} >Mesa.txt
cat "$llvm/LICENSE.TXT" "$llvm"/lib/Support/{COPYRIGHT.regex,BLAKE3/LICENSE} >LLVM.txt
for file in ConvertUTF xxhash; do opening_comment "$llvm/lib/Support/$file.cpp" >>LLVM.txt; done
{ cat "$loader/LICENSE.txt" && opening_comment "$loader/loader/cJSON.c"; } >Vulkan-Loader.txt
cp "$loader/vulkan-headers/LICENSE.md" Vulkan-Headers.txt
{ opening_comment "$(source_of directx-headers)/include/directx/d3d12.h" && cat "$mesa/licenses/MIT"; } >DirectX-Headers.txt
cp "$(source_of dxvk)/copyright" DXVK.txt
cp "$mesa/licenses/BSL-1.0" Boost.txt
cp "$(source_of cli11)/LICENSE" CLI11.txt
cp "$(source_of json)/LICENSE.MIT" nlohmann-json.txt
cp "$(source_of stb)/LICENSE" stb.txt
cp /usr/share/doc/mingw-w64-common/copyright MinGW-w64.txt
cat /usr/share/doc/gcc-mingw-w64-base/copyright /usr/share/common-licenses/GPL-3 >GCC-runtime.txt
