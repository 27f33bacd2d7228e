// A DLL that stands for a program's plug-in: it runs one function where the plug-in's destructors would run.
#include <windows.h>

namespace {
void (*destructor)() = nullptr;
} // namespace

extern "C" __declspec(dllexport) void runOnDetach(void (*function)()) { destructor = function; }

extern "C" BOOL WINAPI DllMain(HINSTANCE /*self*/, DWORD reason, void* /*exiting*/) {
  if (reason == DLL_PROCESS_DETACH && destructor != nullptr) destructor();
  return TRUE;
}
