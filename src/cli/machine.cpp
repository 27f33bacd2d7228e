#include "cli/machine.h"

#include <array>
#include <fstream>
#include <sstream>

namespace lavasync::cli {

Path systemFolder() {
  std::array<wchar_t, MAX_PATH> folder{};
  GetSystemDirectoryW(folder.data(), folder.size());
  return folder.data();
}

bool hasLoader() { return SearchPathW(nullptr, L"vulkan-1.dll", nullptr, 0, nullptr, nullptr) != 0; }

std::string readFile(const Path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + shown(path));
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

void writeFile(const Path& path, std::string_view bytes, std::ios::openmode mode) {
  std::ofstream file(path, std::ios::binary | mode);
  if (!(file << bytes << std::flush)) throw std::runtime_error("cannot write " + shown(path));
}

std::string shown(const Path& path) {
  std::wstring full = std::filesystem::absolute(path).wstring();
  if (underWine() && full.starts_with(L"Z:\\")) full = Path(full.substr(2)).generic_wstring();
  return narrow(full);
}

} // namespace lavasync::cli
