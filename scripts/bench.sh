#!/usr/bin/env bash
# bench.sh [ARG...]: builds what is missing, stock lavapipe too, and runs the benchmark. --help lists its options.
# build/bench then holds the results, and all that it takes to run the same on Windows.
source "$(dirname "$0")/common.sh"

step tools build run bench
step build tests/bench/{bench,start/short_test}.exe
step compile native tests/bench/start/short_test
stock=$root/subprojects/mesa-stock
if [[ $(cat "$stock/.key" 2>/dev/null) != "$(wrap mesa debian_hash)" ]]; then
  archive=$(step download mesa)
  rm -rf "$stock"
  mkdir "$stock"
  tar xf "$archive" -C "$stock" --strip-components=1 --no-same-owner --touch
  wrap mesa debian_hash >"$stock/.key"
fi
step compile stock

mkdir -p "$build/bench"
cd "$build/bench"
cp "$build"/release/tests/bench/{bench,start/short_test}.exe .
[[ stock.dll -nt $build/stock/vulkan_lvp.dll ]] || llvm-strip-19 -o stock.dll "$build/stock/vulkan_lvp.dll"
rm -f scaling.csv
for kind in compute graphics; do
  for _ in {1..9}; do
    LD_LIBRARY_PATH=/usr/lib/chromium "$build/native/tests/bench/start/short_test" libvk_swiftshader.so "$kind"
  done >"swiftshader-$kind.txt"
done
"$dist/lavasync-wine" ./bench.exe --stock '.\stock.dll' "$@" | tee results.md
# In runs of their own, as every process would load OpenGL or DXVK too.
(($#)) || "$dist/lavasync-wine" --gl ./bench.exe --only OpenGL | tee -a results.md
(($#)) || "$dist/lavasync-wine" --d3d11 ./bench.exe --only 'Keyed mutex' | tee -a results.md
[[ ! -s scaling.csv ]] || gnuplot "$root/tests/bench/scaling.gnuplot"
