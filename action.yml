---
name: Set up lavasync
description: Installs a CPU Vulkan driver that shares semaphores, fences and memory through Win32 handles.
inputs:
  zip:
    description: The path of lavasync-<version>-x64.zip. A .sha256 file beside it is checked.
    required: true
  keep-shaders:
    description: Whether the shader cache is kept from job to job.
    default: "true"
runs:
  using: composite
  steps:
    - id: setup
      shell: bash
      env:
        ZIP: ${{ inputs.zip }}
        KEEP_SHADERS: ${{ inputs.keep-shaders }}
      run: bash "$GITHUB_ACTION_PATH/packaging/action.sh" "$ZIP"
    # A local action's path starts at the workspace. This one is in RUNNER_TEMP, where no checkout removes it.
    - if: always() && runner.os == 'Windows' && steps.setup.outputs.undo == 'true'
      uses: ./../../_temp/lavasync-undo
    - if: steps.setup.outputs.shaders-key != ''
      uses: actions/cache@v4
      with:
        path: ${{ env.LAVASYNC_SHADER_CACHE }}
        key: ${{ steps.setup.outputs.shaders-key }}
        restore-keys: ${{ steps.setup.outputs.shaders-family }}
