#include "cli/launch/registry.h"

#include "cli/machine.h"

namespace lavasync::cli {
namespace {

// False if the key or value is not there.
bool found(const RegistryKey& key, LSTATUS status) {
  if (status == ERROR_SUCCESS || status == ERROR_FILE_NOT_FOUND) return status == ERROR_SUCCESS;
  fail(std::string("registry key ") + (key.hive == HKEY_LOCAL_MACHINE ? "HKLM\\" : "HKCU\\") + narrow(key.path),
       status);
}

} // namespace

std::vector<std::wstring> RegistryKey::names() const {
  std::vector<std::wstring> all;
  HKEY opened = nullptr;
  if (!found(*this, RegOpenKeyExW(hive, path, 0, KEY_QUERY_VALUE, &opened))) return all;
  const std::unique_ptr<std::remove_pointer_t<HKEY>, Releaser<RegCloseKey>> key(opened);
  std::wstring name(16384, L'\0');
  for (DWORD index = 0;; ++index) {
    auto length = static_cast<DWORD>(name.size());
    if (RegEnumValueW(opened, index, name.data(), &length, nullptr, nullptr, nullptr, nullptr) != 0) return all;
    all.push_back(name.substr(0, length));
  }
}

std::optional<RegistryKey::Text> RegistryKey::text(const std::wstring& name) const {
  constexpr DWORD kAsStored = RRF_RT_REG_SZ | RRF_RT_REG_EXPAND_SZ | RRF_NOEXPAND;
  Text value;
  DWORD size = 0;
  if (!found(*this, RegGetValueW(hive, path, name.c_str(), kAsStored, nullptr, nullptr, &size))) return std::nullopt;
  value.text.resize(size / sizeof(wchar_t) + 1);
  found(*this, RegGetValueW(hive, path, name.c_str(), kAsStored, &value.type, value.text.data(), &size));
  value.text.resize(value.text.find(L'\0'));
  return value;
}

std::optional<DWORD> RegistryKey::number(const std::wstring& name) const {
  DWORD value = 0;
  DWORD size = sizeof value;
  if (!found(*this, RegGetValueW(hive, path, name.c_str(), RRF_RT_DWORD, nullptr, &value, &size))) return std::nullopt;
  return value;
}

void RegistryKey::set(const std::wstring& name, const Text& value) const {
  const auto size = static_cast<DWORD>((value.text.size() + 1) * sizeof(wchar_t));
  found(*this, RegSetKeyValueW(hive, path, name.c_str(), value.type, value.text.c_str(), size));
}

void RegistryKey::set(const std::wstring& name, DWORD value) const {
  found(*this, RegSetKeyValueW(hive, path, name.c_str(), REG_DWORD, &value, sizeof value));
}

void RegistryKey::remove(const std::wstring& name) const { found(*this, RegDeleteKeyValueW(hive, path, name.c_str())); }

void RegistryKey::removeKey() const { found(*this, RegDeleteKeyW(hive, path)); }

} // namespace lavasync::cli
