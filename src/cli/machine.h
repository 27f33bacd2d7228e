// Where things are on this machine. Functions here throw when they fail.
#pragma once

#include "base/token.h"

#include <filesystem>

namespace lavasync::cli {

using Path = std::filesystem::path;

// A failure for want of rights, which another route may avoid.
struct Denied : std::runtime_error {
  using std::runtime_error::runtime_error;
};
// Throws Denied, or else std::runtime_error.
[[noreturn]] void fail(const std::string& what, DWORD error);

// The folder of this program, which holds the driver. It has no link, short name or `subst` drive in it, as the last
// means nothing to other users.
Path ownFolder();
inline Path ownDriver() { return ownFolder() / "vulkan_lvp.dll"; }
inline Path ownManifest() { return ownFolder() / "lvp_icd.x86_64.json"; }
inline Path ownLoader() { return ownFolder() / "loader" / "vulkan-1.dll"; }
Path systemFolder();

// Hex digits that are the same however the path is spelled. Empty if there is no such file.
std::string identityOf(const Path& file);
bool sameFile(const Path& one, const Path& other);

// Whether a program finds some vulkan-1.dll.
bool hasLoader();

std::string readFile(const Path& path);
void writeFile(const Path& path, std::string_view bytes);
void appendToFile(const Path& path, std::string_view bytes);
// Writes all or nothing, and needs no rights if the file has those bytes already.
void replaceFile(const Path& path, std::string_view bytes);

// A path as the user would type it: under Wine, the host's.
std::string shown(const Path& path);

} // namespace lavasync::cli
