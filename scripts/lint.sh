#!/usr/bin/env bash
# Runs every linter on our own files, and reports in TAP. The release and native builds must be there.
source "$(dirname "$0")/common.sh"
cd "$root"

lint() { if "${@:2}"; then echo "ok $1"; else echo "not ok $1"; fi; }
ours() { find .ci .github dev action.yml emul packaging scripts src tests -type f "$@"; }

# Most of clang-tidy's time goes on the system's headers, so each target's sources are checked as one file.
tidy() {
  local folder=$build/$1/tidy unit sources
  rm -rf "$folder"
  mkdir "$folder"
  jq --arg folder "$folder" '
    map(select(.file | test("^[./]*(emul|src|tests)/.*[.]cpp$") and startswith("../")))
    | group_by(.output | split(".p/")[0]) | to_entries
    | map("\($folder)/\(.key).cpp" as $unit | .value | {
        directory: .[0].directory, file: $unit, sources: map(.file),
        command: (.[0].command | sub(" -include-pch [^ ]+"; "") | sub(" -MD .*"; " -c \($unit | @sh)"))
      })' "$build/$1/compile_commands.json" >"$folder/units.json"
  jq 'map(del(.sources))' "$folder/units.json" >"$folder/compile_commands.json"
  jq -r '.[] | [.file, .sources[]] | @tsv' "$folder/units.json" | while IFS=$'\t' read -r unit sources; do
    tr '\t' '\n' <<<"$sources" | sed 's|.*|#include "../&" // NOLINT(bugprone-suspicious-include)|' >"$unit"
  done
  printf '%s\0' "$folder"/*.cpp | xargs -0 -n 1 -P "$(nproc)" clang-tidy-19 --quiet --config-file=.clang-tidy -p "$folder"
}

mapfile -t cpp < <(ours \( -name '*.cpp' -o -name '*.h' \))
mapfile -t shell < <(ours \( -name '*.sh' -o -name '*.bats' -o -name '*.bash' -o -perm -u+x \))
mapfile -t yaml < <(ours -name '*.yml')
lint clang-format clang-format-19 --dry-run --Werror "${cpp[@]}"
lint shellcheck shellcheck --external-sources --source-path=SCRIPTDIR "${shell[@]}"
lint yamllint yamllint --strict --config-data '{extends: default, rules: {line-length: {max: 120}}}' "${yaml[@]}"
lint 'clang-tidy, for Windows' tidy release
lint 'clang-tidy, native' tidy native
# It is built with LLVM, whose names for parameters are not ours, and it is a table of one-line returns.
lint "clang-tidy, LLVM's passes" clang-tidy-19 --quiet --config-file=.clang-tidy scripts/llvm/passes.cpp \
  --checks=-readability-inconsistent-declaration-parameter-name,-readability-avoid-return-with-void-value \
  -- -std=c++17 -DNDEBUG -Wall -Wextra -Werror -isystem "$(source_of llvm)/built/include"
