// Putting a function of our own between a loaded module and one that it imports.
#pragma once

#include "base/windows_api.h"

namespace lavasync {

// For the rest of this process. Other modules' calls are not affected. False unless the module calls `original` now.
bool redirectImport(HMODULE module, void* original, void* replacement);

template <typename Function>
bool redirectImport(HMODULE module, Function* original, std::type_identity_t<Function>* replacement) {
  return redirectImport(module, reinterpret_cast<void*>(original), reinterpret_cast<void*>(replacement));
}

} // namespace lavasync
