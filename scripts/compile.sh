#!/usr/bin/env bash
# compile.sh VARIANT [TARGET...]: builds the variant's driver and the targets in build/VARIANT.
#   release  what users get
#   checked  the same with Mesa's and libstdc++'s assertions on
#   stock    Mesa without our patches, for the benchmark
#   native   no driver, but the protocol's tests, for this machine
source "$(dirname "$0")/common.sh"
variant=$1
folder=$build/$variant
mesa=$(wrap mesa directory)
options=(--cross-file "$root/scripts/windows-x64.ini" --force-fallback-for=llvm)

case $variant in
release) options+=(-Doptimization=2) ;;
checked) options+=(-Doptimization=0 -D{,mesa:}b_ndebug=false -Dprograms=false) ;;
stock) mesa=mesa-stock options+=(-Doptimization=2 -Dprograms=false "-Dmesa=$mesa") ;;
native) options=(-Doptimization=2 -Db_ndebug=false -Db_lundef=false) && export CC=clang-19 CXX=clang++-19 ;;
*) die "there is no variant '$variant'" ;;
esac

# Meson reads the cross file, and subprojects' defaults, only when it first sets a folder up.
key=$({ cat "$root/scripts/windows-x64.ini" && echo "$root $mesa ${options[*]}"; } | digest)
if [[ $(cat "$folder/.key" 2>/dev/null) != "$key" ]]; then
  say "Configuring the $variant build"
  rm -rf "$folder"
  quietly meson setup "$folder" "$root" --wrap-mode=nodownload "${options[@]}"
  echo "$key" >"$folder/.key"
fi

say "Compiling the $variant build"
dll=subprojects/$mesa/src/gallium/targets/lavapipe/vulkan_lvp.dll
if [[ $variant == native ]]; then
  ninja -C "$folder" "${@:2}" | progress
else
  ninja -C "$folder" -j "$(($(nproc) + 1))" "$dll" "${@:2}" | progress
  ln -sfn "$dll" "$folder/vulkan_lvp.dll"
fi
