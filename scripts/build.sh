#!/usr/bin/env bash
# build.sh [TARGET...]: builds what is missing, and the extra targets, and lays out build/dist/x64.
source "$(dirname "$0")/common.sh"

step tools build
step llvm
step unpack meson mesa directx-headers vulkan-loader boost cli11 json stb googletest dxvk
step loader
step compile release src/cli/lavasync.exe "subprojects/$(wrap mesa directory)/src/gallium/targets/libgl-gdi/opengl32.dll" "$@"
step dist release x64
