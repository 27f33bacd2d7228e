// One registry key's values. Reading a key that does not exist finds nothing; writing makes it. Failures throw,
// as fail() does.
#pragma once

#include "base/windows_api.h"

#include <optional>
#include <vector>

namespace lavasync::cli {

struct RegistryKey {
  HKEY hive = nullptr;
  const wchar_t* path = nullptr;

  struct Text {
    std::wstring text;
    DWORD type = REG_SZ; // Or REG_EXPAND_SZ, whose variables are left as they are.
  };

  [[nodiscard]] std::vector<std::wstring> names() const;
  [[nodiscard]] std::optional<Text> text(const std::wstring& name) const;
  [[nodiscard]] std::optional<DWORD> number(const std::wstring& name) const;
  void set(const std::wstring& name, const Text& value) const;
  void set(const std::wstring& name, DWORD value) const;
  void remove(const std::wstring& name) const;
  void removeKey() const;
};

} // namespace lavasync::cli
