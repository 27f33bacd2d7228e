// <windows.h>, and owners for what it hands out.
#pragma once

#include "base/failure.h"

#include <windows.h>

#include <memory>
#include <string>
#include <string_view>

namespace lavasync {

// Releases through `Release` and keeps the thread's last error.
template <auto Release> struct Releaser {
  template <typename T> void operator()(T* resource) const {
    const DWORD error = GetLastError();
    Release(resource);
    SetLastError(error);
  }
};

using Handle = std::unique_ptr<void, Releaser<CloseHandle>>;
using LocalMemory = std::unique_ptr<void, Releaser<LocalFree>>;
using Library = std::unique_ptr<std::remove_pointer_t<HMODULE>, Releaser<FreeLibrary>>;

template <typename Function> Function findFunction(HMODULE module, const char* name) {
  // NOLINTNEXTLINE(bugprone-casting-through-void): FARPROC has a signature of its own, which the compiler holds to.
  return reinterpret_cast<Function>(reinterpret_cast<void*>(GetProcAddress(module, name)));
}

// True in the destructors that run after ExitProcess has killed every other thread, wherever each stood.
bool processIsExiting();

// A mutex for std::lock_guard. Unlike std::mutex in MinGW, it needs no set-up, no clean-up and no kernel object.
// The last thread of an exiting process takes it over from a killed owner.
class Lock {
public:
  void lock() {
    if (!try_lock() && !processIsExiting()) AcquireSRWLockExclusive(&lock_);
  }
  bool try_lock() { return TryAcquireSRWLockExclusive(&lock_) != 0; }
  void unlock() { ReleaseSRWLockExclusive(&lock_); }

private:
  SRWLOCK lock_ = SRWLOCK_INIT;
};

// "Access denied (Win32 error 5)".
std::string errorText(DWORD error);
// Cause::Exhausted if the error says that the system has run out of something, and `otherwise` if not.
Failure win32Failure(Cause otherwise, const std::string& what, DWORD error = GetLastError());

// Another handle to the same object in this process. `access` 0 means the same rights. Throws Failure.
Handle duplicate(HANDLE handle, DWORD access = 0, bool inheritable = false);

// A missing file is an empty Handle, not INVALID_HANDLE_VALUE. The last error says why.
Handle openFile(const std::wstring& path, DWORD access, DWORD sharing, DWORD disposition, DWORD flags = 0);
// Where an open file really lies, as \\?\C:\name. Empty on failure.
std::wstring finalPath(const Handle& file);

// From its text form (SDDL). Null on failure.
LocalMemory securityDescriptor(const wchar_t* text);

// Empty if it is not set. Unlike getenv, it sees what a program sets with SetEnvironmentVariable.
std::wstring environmentVariable(const wchar_t* name);
std::wstring modulePath(HMODULE module);
// The path of this process's .exe.
inline std::wstring programPath() { return modulePath(nullptr); }

std::wstring widen(std::string_view utf8);
std::string narrow(std::wstring_view utf16);
inline std::u16string units(std::wstring_view text) { return {text.begin(), text.end()}; }

} // namespace lavasync
