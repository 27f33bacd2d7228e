#include "cli/launch/wine_settings.h"

#include "base/token.h"
#include "client/peer.h"
#include "companions/companions.h"

#include <dxgi.h>

#include <iostream>

namespace lavasync::cli {
namespace {

// It takes precedence over the registry.
constexpr const wchar_t* kDirect3dVariable = L"WINE_D3D_CONFIG";

struct WineSetting {
  RegistryKey record; // Holds the value that was there before, which is empty if there was none.
  RegistryKey key;
  const wchar_t* name;
  const wchar_t* value;

  [[nodiscard]] bool applied() const {
    return record.text(name) && key.text(name).value_or(RegistryKey::Text{}).text == value;
  }
  void apply() const {
    if (applied()) return;
    record.set(name, key.text(name).value_or(RegistryKey::Text{}));
    key.set(name, {value});
  }
  void undo() const {
    if (!applied()) return;
    const RegistryKey::Text before = *record.text(name);
    before.text.empty() ? key.remove(name) : key.set(name, before);
    record.remove(name);
  }
};

RegistryKey overrides() { return {HKEY_CURRENT_USER, LR"(Software\Wine\DllOverrides)"}; }

WineSetting nativeLoader(const RegistryKey& record) { return {record, overrides(), L"vulkan-1", L"native"}; }

WineSetting noRenderer(const RegistryKey& record) {
  return {record, {HKEY_CURRENT_USER, LR"(Software\Wine\Direct3D)"}, L"renderer", L"no3d"};
}

void startChildrenWithNoRenderer() {
  SetEnvironmentVariableW(kDirect3dVariable, (L"renderer=no3d," + environmentVariable(kDirect3dVariable)).c_str());
}

// Wine reads the variable from the environment that a process starts with.
bool hasDxgiFactory(const std::wstring& configuration) {
  const std::wstring before = environmentVariable(kDirect3dVariable);
  SetEnvironmentVariableW(kDirect3dVariable, configuration.c_str());
  client::Peer probe;
  SetEnvironmentVariableW(kDirect3dVariable, before.empty() ? nullptr : before.c_str());
  return probe.run([] {
    const auto create = findFunction<decltype(&CreateDXGIFactory1)>(LoadLibraryW(L"dxgi.dll"), "CreateDXGIFactory1");
    IDXGIFactory1* factory = nullptr;
    return create != nullptr && SUCCEEDED(create(IID_PPV_ARGS(&factory)));
  });
}

} // namespace

void applyWineSettings(const RegistryKey& record) {
  if (!underWine()) return;
  nativeLoader(record).apply();
  if (noRenderer(record).applied()) {
    if (!hasDxgiFactory(L"renderer=gl")) return;
    noRenderer(record).undo();
    std::cout << "Switched Wine's Direct3D renderer on again, as it has a display now\n";
  } else if (!hasDxgiFactory(L"")) {
    noRenderer(record).apply();
    std::cout << "Switched off Wine's Direct3D renderer, which has no display, so that the loader can list drivers\n";
  }
}

void undoWineSettings(const RegistryKey& record) {
  nativeLoader(record).undo();
  noRenderer(record).undo();
  for (const std::wstring& name : overrides().names()) {
    for (const Companion& companion : kCompanions) {
      for (const wchar_t* dll : companion.dlls) {
        if ((name + L".dll").ends_with(std::wstring(L"\\") + companion.folder + L'\\' + dll)) overrides().remove(name);
      }
    }
  }
}

bool switchOffWinesRenderer() {
  if (!underWine() || hasDxgiFactory(environmentVariable(kDirect3dVariable))) return false;
  startChildrenWithNoRenderer();
  return true;
}

void letWineLoad(const std::wstring& dll) {
  if (!underWine()) return;
  // It stays until `uninstall`, as other runs may need it, and it acts on nothing but this file.
  overrides().set(dll.substr(0, dll.rfind(L'.')), {L"native"});
}

void prepareWineForOpenGl() {
  if (underWine()) startChildrenWithNoRenderer();
}

} // namespace lavasync::cli
