#!/usr/bin/env bash
# Builds LLVM for Windows into the per-user cache, once for each recipe, and offers it to Mesa as a subproject.
source "$(dirname "$0")/common.sh"

level=${LAVASYNC_LLVM_LEVEL:-1}
key=$({ wrap llvm debian_hash && cat "$root"/scripts/llvm/*; } | digest)
prefix=$cache/llvm-O$level-$key
sources=$cache/$(wrap llvm directory)

lock llvm
if [[ ! -d $prefix ]]; then
  if [[ ! -d $sources ]]; then
    archive=$(step download llvm)
    say "Unpacking LLVM"
    mkdir -p "$sources.partial"
    tar xf "$archive" -C "$sources.partial" --strip-components=1 --no-same-owner --exclude='*/llvm/test' \
      --wildcards --no-wildcards-match-slash '*/llvm' '*/cmake' '*/third-party'
    mv "$sources.partial" "$sources"
  fi
  say "Building LLVM into $prefix: 20 to 40 minutes on two cores, once; it resumes if interrupted"
  "$root/scripts/llvm/compile.sh" "$sources" "$prefix" "$level" | progress
fi

target=$(source_of llvm)
mkdir -p "$target"
cmp -s "$root/subprojects/packagefiles/llvm/meson.build" "$target/meson.build" ||
  cp "$root/subprojects/packagefiles/llvm/meson.build" "$target/"
if [[ $(readlink "$target/built") != "$prefix" ]]; then
  ln -sfn "$prefix" "$target/built"
  touch "$target/meson.build"
  rm -f "$build"/*/subprojects/mesa-*/src/gallium/targets/lavapipe/vulkan_lvp.dll
fi
