#include "support/intercept.h"

#include "base/imports.h"
#include "client/gpu.h"

namespace lavasync::tests {

void redirectDriverImport(void* original, void* replacement) {
  client::require(redirectImport(GetModuleHandleW(L"vulkan_lvp.dll"), original, replacement),
                  "the driver is not loaded, or does not import that function");
}

} // namespace lavasync::tests
