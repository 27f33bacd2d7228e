#include "cli/launch/user_environment.h"

#include "cli/launch/registry.h"

namespace lavasync::cli {
namespace {

constexpr const wchar_t* kDrivers = L"VK_ADD_DRIVER_FILES";

RegistryKey environment() { return {HKEY_CURRENT_USER, L"Environment"}; }
// For each variable, the entry that was added to it.
RegistryKey added() { return {HKEY_CURRENT_USER, L"Software\\lavasync"}; }

void add(const std::wstring& variable, const std::wstring& entry) {
  RegistryKey::Text list = environment().text(variable).value_or(RegistryKey::Text{});
  list.text = withEntry(list.text, entry);
  added().set(variable, {entry});
  environment().set(variable, list);
}

// Explorer reads the variables again when it is told to.
void announce() {
  SendMessageTimeoutW(HWND_BROADCAST, WM_SETTINGCHANGE, 0, reinterpret_cast<LPARAM>(L"Environment"), SMTO_ABORTIFHUNG,
                      1000, nullptr);
}

} // namespace

std::wstring withoutEntry(const std::wstring& list, const std::wstring& entry) {
  std::wstring kept;
  for (size_t start = 0, end = 0; end != std::wstring::npos; start = end + 1) {
    end = list.find(L';', start);
    const std::wstring one = list.substr(start, end - start);
    if (entry.empty() || (one != entry && !sameFile(one, entry))) kept += L";" + one;
  }
  return kept.erase(0, 1);
}

std::wstring withEntry(const std::wstring& list, const std::wstring& entry) {
  const std::wstring others = withoutEntry(list, entry);
  return others.empty() ? entry : others + L";" + entry;
}

std::wstring manifestInUserEnvironment() { return added().text(kDrivers).value_or(RegistryKey::Text{}).text; }

void addToUserEnvironment(const Path& manifest, const Path& loaderFolder) {
  removeFromUserEnvironment();
  add(kDrivers, manifest);
  if (!loaderFolder.empty()) add(L"Path", loaderFolder);
  announce();
}

bool removeFromUserEnvironment() {
  const std::vector<std::wstring> variables = added().names();
  for (const std::wstring& variable : variables) {
    RegistryKey::Text list = environment().text(variable).value_or(RegistryKey::Text{});
    list.text = withoutEntry(list.text, added().text(variable).value_or(RegistryKey::Text{}).text);
    list.text.empty() ? environment().remove(variable) : environment().set(variable, list);
  }
  added().removeKey();
  if (!variables.empty()) announce();
  return !variables.empty();
}

} // namespace lavasync::cli
