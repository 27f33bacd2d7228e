#!/usr/bin/env bash
# Writes build/lavasync-<version>-x64.zip and its checksum. The same sources and tools give the same bytes.
source "$(dirname "$0")/common.sh"

step tools build package
step build
name=lavasync-$(sed -n "s/^  version: '\(.*\)',/\1/p" "$root/meson.build")-x64
stage=$build/package
rm -rf "$stage" "$build/$name.zip"
mkdir -p "$stage/$name"/{d3d11,gl,loader}
cd "$stage"
for file in vulkan_lvp.dll lvp_icd.x86_64.json lavasync{.exe,-launch.dll,-wine} loader/vulkan-1.dll \
  gl/{opengl32,libgallium_wgl}.dll d3d11/{d3d10core,d3d11,dxgi}.dll; do
  cp "$dist/$file" "$name/$file"
done
cp "$root/packaging/README.txt" "$name/"
step licenses "$stage/$name/licenses"

find . -type f -exec chmod 644 {} + -exec env TZ=UTC touch -d 2000-01-01 {} +
chmod 755 "$name/lavasync-wine"
find "$name" -type f | LC_ALL=C sort | TZ=UTC zip -q -X -9 -@ "$build/$name.zip"
cd "$build"
sha256sum "$name.zip" >"$name.zip.sha256"
say "Wrote build/$name.zip ($(($(stat -c %s "$name.zip") / 1000)) kB) and its .sha256"
