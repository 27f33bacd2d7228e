// Looking into a loaded module, and putting a function of our own between it and one that it imports.
#pragma once

#include "base/windows_api.h"

namespace lavasync {

// Without its folder. Null stands for the program.
inline std::wstring moduleName(HMODULE module) {
  const std::wstring path = modulePath(module);
  return path.substr(path.rfind(L'\\') + 1);
}

// The bytes of a loaded module's section, such as .rdata. Empty if it has none of that name.
std::string_view sectionOf(HMODULE module, std::string_view name);

// For the rest of this process. Other modules' calls are not affected. False unless the module calls `original` now.
bool redirectImport(HMODULE module, void* original, void* replacement);

template <typename Function>
bool redirectImport(HMODULE module, Function* original, std::type_identity_t<Function>* replacement) {
  return redirectImport(module, reinterpret_cast<void*>(original), reinterpret_cast<void*>(replacement));
}

} // namespace lavasync
