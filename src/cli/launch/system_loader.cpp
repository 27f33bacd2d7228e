#include "cli/launch/system_loader.h"

#include "cli/launch/registry.h"
#include "cli/machine.h"
#include "client/peer.h"

#include <boost/crc.hpp>
#include <dxgi.h>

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

struct WineSetting {
  RegistryKey key;
  const wchar_t* name;
  const wchar_t* value;

  // The record holds the value that was there before, which is empty if there was none.
  void apply() const {
    if (!record().text(name)) record().set(name, key.text(name).value_or(RegistryKey::Text{}));
    key.set(name, {value});
  }
  void undo() const {
    const std::optional<RegistryKey::Text> before = record().text(name);
    if (!before || key.text(name).value_or(RegistryKey::Text{}).text != value) return;
    before->text.empty() ? key.remove(name) : key.set(name, *before);
  }
};

WineSetting nativeLoader() { return {{HKEY_CURRENT_USER, L"Software\\Wine\\DllOverrides"}, L"vulkan-1", L"native"}; }
WineSetting noRenderer() { return {{HKEY_CURRENT_USER, L"Software\\Wine\\Direct3D"}, L"renderer", L"no3d"}; }

// The loader skips the registry's drivers without one, and Wine has none without a display unless its renderer is off.
bool hasDxgiFactory() {
  return client::Peer().run([] {
    const auto create = findFunction<decltype(&CreateDXGIFactory1)>(LoadLibraryW(L"dxgi.dll"), "CreateDXGIFactory1");
    IDXGIFactory1* factory = nullptr;
    return create != nullptr && SUCCEEDED(create(IID_PPV_ARGS(&factory)));
  });
}

} // namespace

void provideLoader() {
  if (!exists(systemLoader()) || isWines(systemLoader())) {
    const std::string loader = readFile(ownLoader());
    record().set(kChecksum, checksum(ownLoader()));
    if (exists(systemLoader())) MoveFileExW(systemLoader().c_str(), winesLoader().c_str(), MOVEFILE_REPLACE_EXISTING);
    writeFile(systemLoader(), loader);
    std::cout << "Installed the Khronos loader as " << shown(systemLoader()) << '\n';
  }
  if (!underWine()) return;
  nativeLoader().apply();
  if (hasDxgiFactory()) return;
  noRenderer().apply();
  std::cout << "Switched off Wine's Direct3D renderer, which has no display, so that the loader can list drivers\n";
}

void withdrawLoader() {
  if (exists(systemLoader()) && record().number(kChecksum) == checksum(systemLoader())) {
    if (DeleteFileW(systemLoader().c_str()) == 0) {
      throw std::runtime_error("cannot remove " + shown(systemLoader()) + "; close the programs that use Vulkan");
    }
  }
  if (MoveFileW(winesLoader().c_str(), systemLoader().c_str()) == 0) DeleteFileW(winesLoader().c_str());
  nativeLoader().undo();
  noRenderer().undo();
  record().removeKey();
}

bool loaderWasProvided() { return !record().names().empty(); }

} // namespace lavasync::cli
