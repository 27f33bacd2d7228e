// Giving a machine a Vulkan loader that can load a Windows driver, and taking it back. Both need elevation.
//
// What was changed is recorded under HKLM\SOFTWARE\lavasync, so that any copy of lavasync.exe can undo it.
#pragma once

namespace lavasync::cli {

// Leaves a loader that is already there alone. Wine's own counts as none: it only reaches the Linux host's drivers.
void provideLoader();
// Leaves a loader that someone else has since put there alone.
void withdrawLoader();
bool loaderWasProvided();

} // namespace lavasync::cli
