// Where things are on this machine. Functions here throw when they fail.
#pragma once

#include "base/token.h"

#include <filesystem>

namespace lavasync::cli {

using Path = std::filesystem::path;

// The folder of this program, which holds the driver.
inline Path ownFolder() { return Path(programPath()).parent_path(); }
inline Path ownDriver() { return ownFolder() / "vulkan_lvp.dll"; }
inline Path ownManifest() { return ownFolder() / "lvp_icd.x86_64.json"; }
inline Path ownLoader() { return ownFolder() / "loader" / "vulkan-1.dll"; }
Path systemFolder();

// Whether a program finds some vulkan-1.dll.
bool hasLoader();

std::string readFile(const Path& path);
void writeFile(const Path& path, std::string_view bytes, std::ios::openmode mode = std::ios::trunc);

// A path as the user would type it: under Wine, the host's.
std::string shown(const Path& path);

} // namespace lavasync::cli
