#!/usr/bin/env bash
# action.sh ZIP: the steps of the GitHub action. Checks and unpacks the zip, and sets the runner up for later steps.
set -euo pipefail
zip=$1
[[ ! -f $zip.sha256 ]] || (cd "$(dirname "$zip")" && sha256sum --check "$(basename "$zip").sha256")

target=$RUNNER_TEMP/lavasync
if [[ $RUNNER_OS == Windows ]]; then
  # Elevated programs will load the DLL. Should the job die before its end, no lower process can put another there.
  protected=$PROGRAMFILES/lavasync-jobs/$(sha256sum <<<"$RUNNER_TEMP" | cut -c1-16)
  if mkdir -p "$protected" 2>/dev/null && [[ -w $protected ]]; then target=$protected; fi
fi
rm -rf "$target"
unzip -q "$zip" -d "$target"
folder=$(echo "$target"/*)

install_until_the_end() {
  local undo=$RUNNER_TEMP/lavasync-undo said
  mkdir -p "$undo"
  cp "$(dirname "$0")"/action-undo/* "$undo/"
  echo "$folder" >"$undo/folder"
  echo undo=true >>"$GITHUB_OUTPUT"
  said=$("$folder/lavasync.exe" install) || return
  echo "$said"
  # What an earlier job left in a temporary folder is not put back.
  tr -d '\r' <<<"$said" | sed -n '/[\/]_temp[\/]/!s/^Replaced the installation in //p' >>"$undo/replaced"
}

if [[ $RUNNER_OS == Windows ]]; then
  if ! install_until_the_end; then
    "$folder/lavasync.exe" run --allow-other-drivers hostname >/dev/null
    echo "::warning::lavasync is not installed on this runner, so start each program with 'lavasync run'"
    echo "$folder" >>"$GITHUB_PATH"
    echo "LAVASYNC_DIR=$folder" >>"$GITHUB_ENV"
  fi
else
  "$folder/lavasync-wine" "$folder/lavasync.exe" --version
  echo "$folder" >>"$GITHUB_PATH"
  echo "LAVASYNC_DIR=$folder" >>"$GITHUB_ENV"
fi

# A job that has set the variable itself looks after its own cache.
if [[ ${KEEP_SHADERS:-} == true && -z ${LAVASYNC_SHADER_CACHE:-} ]]; then
  echo "LAVASYNC_SHADER_CACHE=$RUNNER_TEMP/lavasync-shaders" >>"$GITHUB_ENV"
  # GitHub never replaces what a key holds, so each job saves under a new one, and restores the newest of its family.
  family=lavasync-shaders-$RUNNER_OS-$GITHUB_JOB-$(sha256sum <"$folder/vulkan_lvp.dll" | cut -c1-16)-
  printf '%s\n' "shaders-family=$family" "shaders-key=$family$(date +%s)-$RANDOM" >>"$GITHUB_OUTPUT"
fi
