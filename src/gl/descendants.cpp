#include "gl/descendants.h"

#include "base/imports.h"
#include "base/token.h"

#include <winternl.h>

#include <array>
#include <utility>

// ntdll exports them, and no header declares them.
extern "C" {
NTSYSAPI NTSTATUS NTAPI NtCreateUserProcess(HANDLE* process, HANDLE* thread, ACCESS_MASK processAccess,
                                            ACCESS_MASK threadAccess, void* processAttributes, void* threadAttributes,
                                            ULONG processFlags, ULONG threadFlags, void* parameters, void* result,
                                            void* attributes);
NTSYSAPI NTSTATUS NTAPI RtlQueryEnvironmentVariable_U(void* environment, UNICODE_STRING* name, UNICODE_STRING* value);
}

namespace lavasync {
namespace {

// The start of RTL_USER_PROCESS_PARAMETERS.
struct Parameters {
  std::array<std::byte, offsetof(RTL_USER_PROCESS_PARAMETERS, ImagePathName) - sizeof(UNICODE_STRING)> unused;
  UNICODE_STRING dllPath;
  UNICODE_STRING program;
  UNICODE_STRING commandLine;
  void* environment;
};

std::wstring& ourFolder() {
  [[clang::no_destroy]] static std::wstring folder;
  return folder;
}

// It holds no more than 32,766 characters.
UNICODE_STRING viewOf(std::wstring& text) {
  const auto size = static_cast<USHORT>(std::min<size_t>(text.size(), 32766) * sizeof(wchar_t));
  return {size, size, text.data()};
}

// Our folder, and then Wine's usual order.
std::wstring searchPathFor(const Parameters& child) {
  std::wstring name = L"PATH";
  std::wstring path(32766, L'\0');
  UNICODE_STRING nameView = viewOf(name);
  UNICODE_STRING pathView = viewOf(path);
  const bool found = RtlQueryEnvironmentVariable_U(child.environment, &nameView, &pathView) == 0;
  path.resize(found ? pathView.Length / sizeof(wchar_t) : 0);
  const std::wstring program(child.program.Buffer, child.program.Length / sizeof(wchar_t));
  return ourFolder() + L";" + program.substr(0, program.rfind(L'\\')) +
         LR"(;C:\windows\system32;C:\windows\system;C:\windows;.;)" + path;
}

// The thread is still suspended, and runs such calls once its imports are loaded.
void loadAtStart(HANDLE process, HANDLE thread, const std::wstring& dll) {
  const size_t size = (dll.size() + 1) * sizeof(wchar_t);
  void* copy = VirtualAllocEx(process, nullptr, size, MEM_COMMIT, PAGE_READWRITE);
  if (copy == nullptr || WriteProcessMemory(process, copy, dll.c_str(), size, nullptr) == 0) return;
  QueueUserAPC(findFunction<PAPCFUNC>(GetModuleHandleW(L"kernel32.dll"), "LoadLibraryW"), thread,
               reinterpret_cast<ULONG_PTR>(copy));
}

NTSTATUS NTAPI createProcess(HANDLE* process, HANDLE* thread, ACCESS_MASK processAccess, ACCESS_MASK threadAccess,
                             void* processAttributes, void* threadAttributes, ULONG processFlags, ULONG threadFlags,
                             void* parameters, void* result, void* attributes) noexcept {
  auto& child = *static_cast<Parameters*>(parameters);
  std::wstring path = searchPathFor(child);
  const UNICODE_STRING before = std::exchange(child.dllPath, viewOf(path));
  const NTSTATUS status =
      NtCreateUserProcess(process, thread, processAccess, threadAccess, processAttributes, threadAttributes,
                          processFlags, threadFlags, parameters, result, attributes);
  child.dllPath = before;
  // A Unix program has no handles.
  if (BOOL is32Bit = TRUE;
      status == 0 && *process != nullptr && IsWow64Process(*process, &is32Bit) != 0 && is32Bit == 0) {
    for (const wchar_t* dll : {L"\\libgallium_wgl.dll", L"\\opengl32.dll"})
      loadAtStart(*process, *thread, ourFolder() + dll);
  }
  return status;
}

} // namespace

bool passGlOnToChildren(const std::wstring& folder) {
  if (!underWine()) return SetDllDirectoryW(folder.c_str()) != 0;
  if (!ourFolder().empty()) return true;
  ourFolder() = folder;
  return redirectImport(GetModuleHandleW(L"kernelbase.dll"), &NtCreateUserProcess, &createProcess);
}

} // namespace lavasync
