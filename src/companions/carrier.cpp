// lavasync-launch.dll, which passes companions from each process to those that it starts.
//
// Windows hands a process's SetDllDirectory on to its children. Wine does not, so there we stand between kernelbase.dll
// and the call that makes a process. The child gets the folders at the head of the path for its imports. Before its
// entry point it loads their DLLs, so that a later LoadLibrary finds them by name, and then this one, which repeats it.
#include "companions/companions.h"

#include "base/imports.h"
#include "base/token.h"

#include <winternl.h>

#include <atomic>
#include <utility>

extern "C" IMAGE_DOS_HEADER __ImageBase; // NOLINT: the linker's name.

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

std::atomic<uint32_t>& passedOn() {
  static constinit std::atomic<uint32_t> bits{0};
  return bits;
}

std::wstring ownPath() { return modulePath(reinterpret_cast<HMODULE>(&__ImageBase)); }

std::wstring folderOf(const Companion& companion) {
  const std::wstring path = ownPath();
  return path.substr(0, path.rfind(L'\\') + 1) + companion.folder;
}

std::wstring pathOf(const Companion& companion, const wchar_t* dll) { return folderOf(companion) + L'\\' + dll; }

std::wstring ourFolders() {
  std::wstring list;
  for (const Companion& companion : kCompanions) {
    if ((passedOn() & companion.bit) != 0) list += (list.empty() ? L"" : L";") + folderOf(companion);
  }
  return list;
}

// It holds no more than 32,766 characters.
UNICODE_STRING viewOf(std::wstring& text) {
  const auto size = static_cast<USHORT>(std::min<size_t>(text.size(), 32766) * sizeof(wchar_t));
  return {size, size, text.data()};
}

// Our folders, and then Wine's usual order.
std::wstring searchPathFor(const Parameters& child) {
  std::wstring name = L"PATH";
  std::wstring path(32766, L'\0');
  UNICODE_STRING nameView = viewOf(name);
  UNICODE_STRING pathView = viewOf(path);
  const bool found = RtlQueryEnvironmentVariable_U(child.environment, &nameView, &pathView) == 0;
  path.resize(found ? pathView.Length / sizeof(wchar_t) : 0);
  const std::wstring program(child.program.Buffer, child.program.Length / sizeof(wchar_t));
  return ourFolders() + L";" + program.substr(0, program.rfind(L'\\')) +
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
    for (const Companion& companion : kCompanions) {
      if ((passedOn() & companion.bit) == 0) continue;
      for (const wchar_t* dll : companion.dlls) loadAtStart(*process, *thread, pathOf(companion, dll));
    }
    loadAtStart(*process, *thread, ownPath());
  }
  return status;
}

// DXVK prefers Wine's own Vulkan, which leads to the host's drivers.
HMODULE WINAPI loadAllButWinesVulkan(const char* name) {
  if (name == nullptr || std::string_view(name) != "winevulkan.dll") return LoadLibraryA(name);
  SetLastError(ERROR_MOD_NOT_FOUND);
  return nullptr;
}

void carryOn() {
  for (const Companion& companion : kCompanions) {
    if (GetModuleHandleW(pathOf(companion, companion.dlls.front()).c_str()) != nullptr) lavasync_pass_on(companion.bit);
  }
  for (const wchar_t* dll : kDxvk.dlls) {
    redirectImport(GetModuleHandleW(pathOf(kDxvk, dll).c_str()), &LoadLibraryA, &loadAllButWinesVulkan);
  }
}

} // namespace
} // namespace lavasync

using namespace lavasync;

bool lavasync_pass_on(uint32_t companions) {
  const bool first = passedOn().fetch_or(companions) == 0;
  if (!underWine()) return SetDllDirectoryW(ourFolders().c_str()) != 0;
  return !first || redirectImport(GetModuleHandleW(L"kernelbase.dll"), &NtCreateUserProcess, &createProcess);
}

// NOLINTNEXTLINE(misc-use-internal-linkage, bugprone-exception-escape)
extern "C" BOOL WINAPI DllMain(HINSTANCE /*self*/, DWORD reason, void* /*reserved*/) {
  if (reason == DLL_PROCESS_ATTACH && underWine()) carryOn();
  return TRUE;
}
