#include "cli/launch/system_loader.h"

#include "cli/launch/wine_settings.h"
#include "cli/machine.h"

#include <boost/crc.hpp>

#include <iostream>

namespace lavasync::cli {
namespace {

constexpr const wchar_t* kChecksum = L"LoaderChecksum";

RegistryKey record() { return {HKEY_LOCAL_MACHINE, L"SOFTWARE\\lavasync"}; }
Path systemLoader() { return systemFolder() / "vulkan-1.dll"; }
Path winesLoader() { return systemFolder() / "vulkan-1.dll.wine"; }

DWORD checksum(const Path& path) {
  const std::string bytes = readFile(path);
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

bool isWines(const Path& dll) { return readFile(dll).substr(0, 128).find("Wine builtin DLL") != std::string::npos; }

} // namespace

void provideLoader() {
  if (!exists(systemLoader()) || isWines(systemLoader())) {
    const std::string loader = readFile(ownLoader());
    record().set(kChecksum, checksum(ownLoader()));
    if (exists(systemLoader())) MoveFileExW(systemLoader().c_str(), winesLoader().c_str(), MOVEFILE_REPLACE_EXISTING);
    replaceFile(systemLoader(), loader);
    std::cout << "Installed the Khronos loader as " << shown(systemLoader()) << '\n';
  }
  applyWineSettings(record());
}

void withdrawLoader() {
  if (exists(systemLoader()) && record().number(kChecksum) == checksum(systemLoader())) {
    const std::string what = "cannot remove " + shown(systemLoader()) + ", which a program may be using";
    if (DeleteFileW(systemLoader().c_str()) == 0) fail(what, GetLastError());
  }
  if (MoveFileW(winesLoader().c_str(), systemLoader().c_str()) == 0) DeleteFileW(winesLoader().c_str());
  undoWineSettings(record());
  record().removeKey();
}

bool loaderWasProvided() { return !record().names().empty(); }

} // namespace lavasync::cli
