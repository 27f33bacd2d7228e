#include "cli/launch/program.h"

#include "cli/launch/registry.h"

#include <shellapi.h>

#include <filesystem>
#include <utility>

namespace lavasync::cli {

std::wstring commandLineFrom(size_t argument) {
  const std::wstring line = GetCommandLineW();
  for (size_t start = 1; start < line.size(); ++start) {
    if (line[start - 1] != L' ' && line[start - 1] != L'\t') continue;
    int count = 0;
    const LocalMemory parts(static_cast<void*>(CommandLineToArgvW(line.substr(0, start + 1).c_str(), &count)));
    if (std::cmp_greater(count, argument)) return line.substr(start);
  }
  return {};
}

bool programExists(const std::wstring& name) {
  for (const wchar_t* extension : {L"", L".exe", L".com", L".bat", L".cmd"}) {
    const std::wstring file = name + extension;
    std::wstring found(32768, L'\0');
    found.resize(SearchPathW(nullptr, file.c_str(), nullptr, found.size(), found.data(), nullptr) % found.size());
    if (std::error_code ignored; std::filesystem::is_regular_file(found, ignored)) return true;
    const std::wstring registered = LR"(SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\)" + file;
    if (!name.empty() && name.find_first_of(L"\\/") == std::wstring::npos &&
        RegistryKey{HKEY_LOCAL_MACHINE, registered.c_str()}.text(L"")) {
      return true;
    }
  }
  return false;
}

} // namespace lavasync::cli
