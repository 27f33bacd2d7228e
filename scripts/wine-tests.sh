#!/usr/bin/env bash
# Builds Wine's own Vulkan test program, unmodified, as build/wine-tests/vulkan.exe.
# It is no part of the Meson build, so that building the driver does not need Wine's source.
source "$(dirname "$0")/common.sh"

step unpack wine vulkan-loader
step loader
wine=$(source_of wine)
mkdir -p "$build/wine-tests"
quietly x86_64-w64-mingw32-gcc-posix -DSTANDALONE -include "$root/tests/wine/glue.h" -I "$root/tests/wine/include" \
  -I "$wine/include" -I "$(source_of vulkan-loader)/vulkan-headers/include" -o "$build/wine-tests/vulkan.exe" \
  "$wine/dlls/vulkan-1/tests/vulkan.c" "$build/loader/vulkan-1.dll"
