// Registering the driver for the whole machine, which is the only way that an elevated process's loader heeds.
//
// The registered manifest is a copy in the system folder that names the DLL by its full path. The loader reads the
// registry in the ANSI code page but manifests in UTF-8, so the driver's own folder may then have any name.
#pragma once

#include "cli/machine.h"

#include <optional>

namespace lavasync::cli {

// The DLL that `install` has registered, from whichever folder.
std::optional<Path> installedDriver();
inline bool ownDriverIsInstalled() { return sameFile(installedDriver().value_or(Path()), ownDriver()); }
// These need no rights where there is nothing to change.
void registerDriver(const Path& driver);
void unregisterDriver();

// Registers our driver for as long as any process holds one of these. What a killed holder leaves, the next one
// removes.
class TemporaryRegistration {
public:
  TemporaryRegistration();
  TemporaryRegistration(const TemporaryRegistration&) = delete;
  TemporaryRegistration(TemporaryRegistration&&) = delete;
  TemporaryRegistration& operator=(const TemporaryRegistration&) = delete;
  TemporaryRegistration& operator=(TemporaryRegistration&&) = delete;
  ~TemporaryRegistration();

  // Removes those that nobody holds.
  static void sweep();

private:
  Handle manifest_; // While it is open, the file cannot be deleted.
};

} // namespace lavasync::cli
