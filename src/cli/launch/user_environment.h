// Registering the driver for one user who is not elevated: through the variables that the user's new processes get.
#pragma once

#include "cli/machine.h"

namespace lavasync::cli {

// Replaces what an earlier call added, and keeps every other entry of VK_ADD_DRIVER_FILES and Path.
// `loaderFolder` is empty if the machine has a loader.
void addToUserEnvironment(const Path& manifest, const Path& loaderFolder);
// False if there was nothing to remove.
bool removeFromUserEnvironment();

// These edit a list with semicolons between its entries. Two spellings of one path are one entry.
std::wstring withoutEntry(const std::wstring& list, const std::wstring& entry);
std::wstring withEntry(const std::wstring& list, const std::wstring& entry);

// The entry of VK_ADD_DRIVER_FILES that the last call added, or nothing.
std::wstring manifestInUserEnvironment();

} // namespace lavasync::cli
