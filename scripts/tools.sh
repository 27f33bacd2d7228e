#!/usr/bin/env bash
# tools.sh GROUP...: installs the Debian packages of each group that are missing.
source "$(dirname "$0")/common.sh"

declare -A groups=(
  [build]="g++-mingw-w64-x86-64-posix gcc-mingw-w64-x86-64-posix clang-19 lld-19 llvm-19 ninja-build cmake bison flex
    glslang-tools python3-mako python3-yaml python3-packaging xz-utils patch rsync git debian-archive-keyring"
  # Without the preloader, a Wine process now and then finds its fixed addresses taken, and does not start.
  [run]="wine wine64 wine64-preloader"
  [test]="clang-format-19 clang-tidy-19 shellcheck yamllint libclang-rt-19-dev libstdc++-12-dev unzip
    bats jq libxml2-utils nodejs procps xvfb xauth libgl1"
  [package]="zip"
  [bench]="gnuplot-nox chromium-common libclang-rt-19-dev libstdc++-12-dev"
)

command -v apt-get >/dev/null || die "this script needs Debian 12; docs/building.md says what to do elsewhere"
missing=()
for group; do
  for package in ${groups[$group]}; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
done
((${#missing[@]})) || exit 0

say "Installing ${missing[*]}"
as_root=(env DEBIAN_FRONTEND=noninteractive)
((EUID == 0)) || as_root=(sudo "${as_root[@]}")
"${as_root[@]}" dpkg --configure -a # Finishes an installation that was interrupted.
"${as_root[@]}" apt-get update -q
"${as_root[@]}" apt-get install -y -q --no-install-recommends -o Dpkg::Use-Pty=0 "${missing[@]}"
