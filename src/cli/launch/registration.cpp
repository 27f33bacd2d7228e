#include "cli/launch/registration.h"

#include "cli/launch/registry.h"

#include <nlohmann/json.hpp>

#include <iostream>

namespace lavasync::cli {
namespace {

constexpr std::wstring_view kTemporaryStem = L"lavasync-run-";

RegistryKey drivers() { return {HKEY_LOCAL_MACHINE, L"SOFTWARE\\Khronos\\Vulkan\\Drivers"}; }
Path installedManifest() { return systemFolder() / "lavasync_icd.json"; }

std::string manifestFor(const Path& driver) {
  nlohmann::json manifest = nlohmann::json::parse(readFile(ownManifest()));
  manifest["ICD"]["library_path"] = narrow(driver.wstring());
  return manifest.dump(2) + "\n";
}

// Keeps other processes out of the temporary registrations. The mutex may be taken again by the same thread.
class Turn {
public:
  Turn() : mutex_(CreateMutexW(nullptr, FALSE, L"Global\\lavasync-registration")) {
    if (WaitForSingleObject(mutex_.get(), 30'000) == WAIT_TIMEOUT) {
      throw std::runtime_error("another lavasync.exe has been changing the registry for 30 s");
    }
    held_.reset(mutex_.get());
  }

private:
  Handle mutex_;
  std::unique_ptr<void, Releaser<ReleaseMutex>> held_;
};

} // namespace

std::optional<Path> installedDriver() {
  if (drivers().number(installedManifest()) != 0U || !exists(installedManifest())) return std::nullopt;
  const nlohmann::json manifest = nlohmann::json::parse(readFile(installedManifest()), nullptr, false);
  const nlohmann::json::json_pointer library("/ICD/library_path");
  if (!manifest.contains(library) || !manifest[library].is_string()) return std::nullopt;
  return widen(manifest[library].get<std::string>());
}

void registerDriver(const Path& driver) {
  if (drivers().number(installedManifest()) != 0U) drivers().set(installedManifest(), 0);
  replaceFile(installedManifest(), manifestFor(driver));
}

void unregisterDriver() {
  if (drivers().number(installedManifest())) drivers().remove(installedManifest());
  const std::string what = "cannot remove " + shown(installedManifest());
  if (is_regular_file(installedManifest()) && DeleteFileW(installedManifest().c_str()) == 0) fail(what, GetLastError());
}

TemporaryRegistration::TemporaryRegistration() {
  const Turn turn;
  sweep();
  const Path path = systemFolder() / (std::wstring(kTemporaryStem) + widen(identityOf(ownDriver())) + L".json");
  const std::string manifest = manifestFor(ownDriver());
  drivers().set(path, 0); // First, so that sweep() finds whatever the rest leaves.
  try {
    if (!exists(path)) writeFile(path, manifest);
    manifest_ = openFile(path, GENERIC_READ, FILE_SHARE_READ, OPEN_EXISTING);
    if (const DWORD error = GetLastError(); !manifest_) fail("cannot open " + shown(path), error);
  } catch (const std::exception&) {
    sweep();
    throw;
  }
}

TemporaryRegistration::~TemporaryRegistration() {
  manifest_.reset();
  try {
    sweep();
  } catch (const std::exception& error) {
    std::cerr << "lavasync: the driver is still registered, until `lavasync uninstall`: " << error.what() << '\n';
  }
}

void TemporaryRegistration::sweep() {
  const Turn turn;
  const std::wstring prefix = systemFolder() / kTemporaryStem;
  for (const std::wstring& name : drivers().names()) {
    if (name.starts_with(prefix) && (DeleteFileW(name.c_str()) != 0 || GetLastError() == ERROR_FILE_NOT_FOUND)) {
      drivers().remove(name);
    }
  }
}

} // namespace lavasync::cli
