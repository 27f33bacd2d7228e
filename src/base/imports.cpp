#include "base/imports.h"

#include <algorithm>
#include <span>

namespace lavasync {

bool redirectImport(HMODULE module, void* original, void* replacement) {
  if (module == nullptr) return false;
  auto* image = reinterpret_cast<std::byte*>(module);
  const auto* headers =
      reinterpret_cast<IMAGE_NT_HEADERS*>(image + reinterpret_cast<IMAGE_DOS_HEADER*>(image)->e_lfanew);
  const IMAGE_DATA_DIRECTORY& table = headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IAT];
  const std::span imports(reinterpret_cast<void**>(image + table.VirtualAddress), table.Size / sizeof(void*));
  DWORD protection = 0;
  if (std::ranges::count(imports, original) == 0 ||
      VirtualProtect(static_cast<void*>(imports.data()), table.Size, PAGE_READWRITE, &protection) == 0) {
    return false;
  }
  std::ranges::replace(imports, original, replacement);
  VirtualProtect(static_cast<void*>(imports.data()), table.Size, protection, &protection);
  return true;
}

} // namespace lavasync
