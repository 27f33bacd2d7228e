#include "gl/bridge.h"

#include "base/windows_api.h"
#include "companions/companions.h"

#include <string_view>

using namespace lavasync;

void lavasync_gl_attach() {
  // Unloading would join zink's threads under the loader lock, where they cannot exit.
  HMODULE self = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                     reinterpret_cast<const wchar_t*>(&lavasync_gl_attach), &self);
}

void lavasync_gl_started(int succeeded) {
  if (const Handle used{OpenEventW(EVENT_MODIFY_STATE, FALSE, environmentVariable(kGlLaunchVariable).c_str())}) {
    SetEvent(used.get());
  }
  if (succeeded != 0) return;
  constexpr std::string_view kAdvice =
      "lavasync: there is no OpenGL, because the Vulkan loader offers no lavasync device. "
      "Run `lavasync install`, or start the program with `lavasync run --gl`.\n";
  DWORD written = 0;
  WriteFile(GetStdHandle(STD_ERROR_HANDLE), kAdvice.begin(), kAdvice.size(), &written, nullptr);
}
