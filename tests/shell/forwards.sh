#!/usr/bin/env bash
# Prints the exports of pretends.dll: two of its own, and the rest of advapi32.dll's.
set -euo pipefail
printf '%s\n' EXPORTS GetTokenInformation=pretendedGet SetTokenInformation=pretendedSet
llvm-nm-19 /usr/x86_64-w64-mingw32/lib/libadvapi32.a |
  sed -n '/etTokenInformation$/!s/.* I __imp_\(.*\)/\1=advapi32.\1/p' | sort -u
