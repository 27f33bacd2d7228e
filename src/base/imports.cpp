#include "base/imports.h"

#include <algorithm>
#include <span>

namespace lavasync {
namespace {

const IMAGE_NT_HEADERS& headersOf(HMODULE module) {
  const auto* start = reinterpret_cast<const IMAGE_DOS_HEADER*>(module);
  return *reinterpret_cast<const IMAGE_NT_HEADERS*>(reinterpret_cast<const std::byte*>(start) + start->e_lfanew);
}

} // namespace

std::string_view sectionOf(HMODULE module, std::string_view name) {
  const IMAGE_NT_HEADERS* headers = &headersOf(module);
  for (const IMAGE_SECTION_HEADER& section :
       std::span(IMAGE_FIRST_SECTION(headers), headers->FileHeader.NumberOfSections)) {
    const std::string_view padded(reinterpret_cast<const char*>(std::data(section.Name)), std::size(section.Name));
    if (padded.substr(0, padded.find('\0')) != name) continue;
    return {reinterpret_cast<const char*>(module) + section.VirtualAddress, section.Misc.VirtualSize};
  }
  return {};
}

bool redirectImport(HMODULE module, void* original, void* replacement) {
  if (module == nullptr) return false;
  auto* image = reinterpret_cast<std::byte*>(module);
  const IMAGE_DATA_DIRECTORY& table = headersOf(module).OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IAT];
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
