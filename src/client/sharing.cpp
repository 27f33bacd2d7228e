#include "client/sharing.h"

#include <atomic>

namespace lavasync::client {

std::string handleTypeName(VkFlags type) {
  if (type == kD3d12) return "D3D12_FENCE";
  return type == kKmt ? "OPAQUE_WIN32_KMT" : "OPAQUE_WIN32";
}

Name::Name(std::wstring_view text) : given_(true) {
  require(text.size() < text_.size(), "the name is too long");
  text.copy(text_.data(), text.size());
}

Name Name::unique(std::wstring_view stem) {
  static std::atomic<uint64_t> count{GetTickCount64()};
  return Name(std::wstring(stem) + L"-" + std::to_wstring(GetCurrentProcessId()) + L"-" + std::to_wstring(++count));
}

void Import::close() const {
  if (hasNtHandle()) require(CloseHandle(handle) != 0, "the imported handle could not be closed");
}

} // namespace lavasync::client
