#include "support/intercept.h"

#include "client/gpu.h"

#include <algorithm>
#include <span>

namespace lavasync::tests {

void redirectDriverImport(void* original, void* replacement) {
  auto* image = reinterpret_cast<std::byte*>(GetModuleHandleW(L"vulkan_lvp.dll"));
  client::require(image != nullptr, "the driver is not loaded");
  const auto* headers =
      reinterpret_cast<IMAGE_NT_HEADERS*>(image + reinterpret_cast<IMAGE_DOS_HEADER*>(image)->e_lfanew);
  const IMAGE_DATA_DIRECTORY& table = headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IAT];
  const std::span imports(reinterpret_cast<void**>(image + table.VirtualAddress), table.Size / sizeof(void*));
  client::require(std::ranges::count(imports, original) != 0, "the driver does not import that function");

  DWORD protection = 0;
  VirtualProtect(static_cast<void*>(imports.data()), table.Size, PAGE_READWRITE, &protection);
  std::ranges::replace(imports, original, replacement);
  VirtualProtect(static_cast<void*>(imports.data()), table.Size, protection, &protection);
}

} // namespace lavasync::tests
