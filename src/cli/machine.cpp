#include "cli/machine.h"

#include "base/text.h"

#include <array>
#include <fstream>
#include <sstream>

namespace lavasync::cli {
namespace {

constexpr DWORD kShareAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;

void put(const Path& path, std::string_view bytes, DWORD access, DWORD disposition) {
  const std::string what = "cannot write " + shown(path);
  const Handle file = openFile(path, access, kShareAll, disposition);
  DWORD written = 0;
  // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the size goes with it.
  if (!file || WriteFile(file.get(), bytes.data(), bytes.size(), &written, nullptr) == 0) fail(what, GetLastError());
  if (written != bytes.size()) fail(what, ERROR_DISK_FULL);
}

} // namespace

void fail(const std::string& what, DWORD error) {
  const std::string message = what + ": " + errorText(error);
  if (error == ERROR_ACCESS_DENIED) throw Denied(message);
  throw std::runtime_error(message);
}

Path ownFolder() {
  const std::wstring typed = programPath();
  const std::wstring real = finalPath(openFile(typed, 0, kShareAll, OPEN_EXISTING));
  if (real.starts_with(LR"(\\?\UNC\)")) return Path(LR"(\\)" + real.substr(8)).parent_path();
  return Path(real.starts_with(LR"(\\?\)") ? real.substr(4) : typed).parent_path();
}

Path systemFolder() {
  std::array<wchar_t, MAX_PATH> folder{};
  GetSystemDirectoryW(folder.data(), folder.size());
  return folder.data();
}

std::string identityOf(const Path& file) {
  BY_HANDLE_FILE_INFORMATION about{};
  const Handle opened = openFile(file, FILE_READ_ATTRIBUTES, kShareAll, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
  if (!opened || GetFileInformationByHandle(opened.get(), &about) == 0) return {};
  return hex(about.dwVolumeSerialNumber) + "-" + hex(uint64_t{about.nFileIndexHigh} << 32U | about.nFileIndexLow);
}

bool sameFile(const Path& one, const Path& other) {
  const std::string identity = identityOf(one);
  return !identity.empty() && identity == identityOf(other);
}

bool hasLoader() { return SearchPathW(nullptr, L"vulkan-1.dll", nullptr, 0, nullptr, nullptr) != 0; }

std::string readFile(const Path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + shown(path));
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

void writeFile(const Path& path, std::string_view bytes) { put(path, bytes, GENERIC_WRITE, CREATE_ALWAYS); }
void appendToFile(const Path& path, std::string_view bytes) { put(path, bytes, FILE_APPEND_DATA, OPEN_ALWAYS); }

void replaceFile(const Path& path, std::string_view bytes) {
  if (is_regular_file(path) && readFile(path) == bytes) return;
  const std::string what = "cannot write " + shown(path);
  const Path partial = path.wstring() + L".partial";
  try {
    writeFile(partial, bytes);
    if (MoveFileExW(partial.c_str(), path.c_str(), MOVEFILE_REPLACE_EXISTING) == 0) fail(what, GetLastError());
  } catch (const std::exception&) {
    DeleteFileW(partial.c_str());
    throw;
  }
}

std::string shown(const Path& path) {
  std::wstring full = std::filesystem::absolute(path).wstring();
  if (underWine() && full.starts_with(L"Z:\\")) full = Path(full.substr(2)).generic_wstring();
  return narrow(full);
}

} // namespace lavasync::cli
