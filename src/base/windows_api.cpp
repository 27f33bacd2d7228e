#include "base/windows_api.h"

#include "base/text.h"

#include <sddl.h>

#include <array>

// Documented, but declared in no header.
extern "C" NTSYSAPI BOOLEAN NTAPI RtlDllShutdownInProgress();

namespace lavasync {

bool processIsExiting() { return RtlDllShutdownInProgress() != 0; }

std::string errorText(DWORD error) {
  std::array<wchar_t, 256> buffer{};
  const DWORD length =
      FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS | FORMAT_MESSAGE_MAX_WIDTH_MASK,
                     nullptr, error, 0, buffer.data(), buffer.size(), nullptr);
  std::string text = narrow({buffer.data(), length});
  text.erase(text.find_last_not_of(". \r\n") + 1);
  return text + (text.empty() ? "" : " ") + "(Win32 error " + std::to_string(error) + ")";
}

Failure win32Failure(Cause otherwise, const std::string& what, DWORD error) {
  switch (error) {
  case ERROR_TOO_MANY_OPEN_FILES:
  case ERROR_NOT_ENOUGH_MEMORY:
  case ERROR_OUTOFMEMORY:
  case ERROR_DISK_FULL:
  case ERROR_NO_SYSTEM_RESOURCES:
  case ERROR_COMMITMENT_LIMIT:
  case ERROR_NOT_ENOUGH_QUOTA: return {Cause::Exhausted, what + ": " + errorText(error)};
  default: return {otherwise, what + ": " + errorText(error)};
  }
}

Handle duplicate(HANDLE handle, DWORD access, bool inheritable) {
  HANDLE copy = nullptr;
  if (DuplicateHandle(GetCurrentProcess(), handle, GetCurrentProcess(), &copy, access, inheritable ? TRUE : FALSE,
                      access == 0 ? DUPLICATE_SAME_ACCESS : 0) == 0) {
    const DWORD error = GetLastError();
    throw win32Failure(Cause::BadHandle, "cannot duplicate handle 0x" + hex(reinterpret_cast<uintptr_t>(handle)),
                       error);
  }
  return Handle(copy);
}

Handle openFile(const std::wstring& path, DWORD access, DWORD sharing, DWORD disposition, DWORD flags) {
  HANDLE file = CreateFileW(path.c_str(), access, sharing, nullptr, disposition, flags, nullptr);
  return Handle(file == INVALID_HANDLE_VALUE ? nullptr : file);
}

std::wstring finalPath(const Handle& file) {
  std::wstring path(32768, L'\0');
  return path.substr(0, GetFinalPathNameByHandleW(file.get(), path.data(), path.size(), 0) % path.size());
}

LocalMemory securityDescriptor(const wchar_t* text) {
  PSECURITY_DESCRIPTOR descriptor = nullptr;
  ConvertStringSecurityDescriptorToSecurityDescriptorW(text, SDDL_REVISION_1, &descriptor, nullptr);
  return LocalMemory(descriptor);
}

std::wstring environmentVariable(const wchar_t* name) {
  std::wstring value(GetEnvironmentVariableW(name, nullptr, 0), L'\0');
  value.resize(GetEnvironmentVariableW(name, value.data(), static_cast<DWORD>(value.size())));
  return value;
}

std::wstring modulePath(HMODULE module) {
  std::wstring path(32768, L'\0');
  path.resize(GetModuleFileNameW(module, path.data(), static_cast<DWORD>(path.size())));
  return path;
}

std::wstring widen(std::string_view utf8) {
  std::wstring result(utf8.size(), L'\0');
  const int size = static_cast<int>(utf8.size());
  // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the size goes with it.
  result.resize(MultiByteToWideChar(CP_UTF8, 0, utf8.data(), size, result.data(), size));
  return result;
}

std::string narrow(std::wstring_view utf16) {
  std::string result(utf16.size() * 3, '\0');
  result.resize(WideCharToMultiByte(CP_UTF8, 0, utf16.data(), static_cast<int>(utf16.size()), result.data(),
                                    static_cast<int>(result.size()), nullptr, nullptr));
  return result;
}

} // namespace lavasync
