#!/usr/bin/env bash
# action.sh ZIP: the steps of the GitHub action. Checks and unpacks the zip, and sets the runner up for later steps.
set -euo pipefail
zip=$1
[[ ! -f $zip.sha256 ]] || (cd "$(dirname "$zip")" && sha256sum --check "$(basename "$zip").sha256")

target=$RUNNER_TEMP/lavasync
rm -rf "$target"
unzip -q "$zip" -d "$target"
folder=$(echo "$target"/*)
if [[ $RUNNER_OS == Windows ]]; then
  "$folder/lavasync.exe" install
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
