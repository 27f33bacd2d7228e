#include "driver/dxvk.h"

#include "base/imports.h"
#include "driver/log.h"
#include "win32/texture.h"

#include <psapi.h>
#include <winioctl.h>

#include <algorithm>
#include <cstring>
#include <functional>
#include <mutex>
#include <utility>

namespace lavasync {
namespace {

constexpr std::string_view kDevice = R"(\\.\SharedGpuResource)";
constexpr DWORD kOpen = CTL_CODE(FILE_DEVICE_VIDEO, 1, METHOD_BUFFERED, FILE_WRITE_ACCESS);
constexpr DWORD kDescribe = CTL_CODE(FILE_DEVICE_VIDEO, 4, METHOD_BUFFERED, FILE_WRITE_ACCESS);
constexpr DWORD kRecall = CTL_CODE(FILE_DEVICE_VIDEO, 5, METHOD_BUFFERED, FILE_READ_ACCESS);

// For a KMT number DXVK opens the device, sends the number, makes one request and closes it, all in one function.
struct Opened {
  HANDLE device = nullptr;
  uint32_t number = 0;
};
Opened& opened() {
  static constinit thread_local Opened last;
  return last;
}

HANDLE WINAPI openDevice(const char* name, DWORD access, DWORD sharing, SECURITY_ATTRIBUTES* attributes,
                         DWORD disposition, DWORD flags, HANDLE like) {
  if (name == nullptr || name != kDevice)
    return CreateFileA(name, access, sharing, attributes, disposition, flags, like);
  HANDLE anything = CreateEventW(nullptr, FALSE, FALSE, nullptr);
  return anything != nullptr ? anything : INVALID_HANDLE_VALUE;
}

BOOL WINAPI controlDevice(HANDLE handle, DWORD code, void* input, DWORD inputSize, void* output, DWORD outputSize,
                          DWORD* written, OVERLAPPED* overlapped) noexcept try {
  if (code == kOpen && inputSize >= sizeof Opened::number) {
    opened().device = handle;
    std::memcpy(&opened().number, input, sizeof Opened::number);
    return TRUE;
  }
  if (code != kDescribe && code != kRecall) {
    return DeviceIoControl(handle, code, input, inputSize, output, outputSize, written, overlapped);
  }
  const Opened last = std::exchange(opened(), {});
  const Share texture({}, last.device == handle ? ImportSource{HandleType::Kmt, ULongToHandle(last.number)}
                                                : ImportSource{HandleType::Opaque, handle});
  if (texture.identity().kind != Kind::Texture) {
    throw Failure(Cause::BadHandle, "the payload's kind is " + nameOf(texture.identity().kind));
  }
  if (code == kDescribe) writeDescription(texture, {static_cast<const std::byte*>(input), inputSize});
  const size_t size = code == kRecall ? readDescription(texture, {static_cast<std::byte*>(output), outputSize}) : 0;
  if (written != nullptr) *written = size;
  return TRUE;
} catch (const std::exception& error) {
  // No device is at hand to tell, and DXVK prints its own line beside this one.
  Line line{};
  static_cast<void>(std::snprintf(line.data(), line.size(), "DXVK cannot share that texture: %s", error.what()));
  printLine("error", line.data());
  SetLastError(ERROR_INVALID_HANDLE);
  return FALSE;
}

// Null if the module has no such text.
const char* findConstant(HMODULE module, std::string_view text) {
  const std::string_view constants = sectionOf(module, ".rdata");
  const auto* found =
      std::search(constants.begin(), constants.end(), std::boyer_moore_horspool_searcher(text.begin(), text.end()));
  return found != constants.end() ? found : nullptr;
}

bool isDxvks(HMODULE module) {
  return _wcsicmp(moduleName(module).c_str(), L"d3d11.dll") == 0 && findConstant(module, kDevice) != nullptr;
}

// The Khronos loader passes on only names that start with "vk". DXVK asks for these two once its device is made.
void renameFunction(HMODULE module, std::string_view ours) {
  constexpr std::string_view kTheirPrefix = "wine_";
  const char* theirs = findConstant(module, std::string(kTheirPrefix).append(ours.substr(kTheirPrefix.size())));
  if (theirs == nullptr) return;
  auto* prefix = const_cast<char*>(theirs);
  DWORD before = 0;
  if (VirtualProtect(prefix, kTheirPrefix.size(), PAGE_READWRITE, &before) == 0) {
    throw win32Failure(Cause::Unavailable, "cannot give DXVK a keyed mutex");
  }
  ours.copy(prefix, kTheirPrefix.size());
  VirtualProtect(prefix, kTheirPrefix.size(), before, &before);
}

} // namespace

void answerDxvk() {
  std::vector<HMODULE> modules(4096);
  DWORD size = 0;
  EnumProcessModules(GetCurrentProcess(), modules.data(), modules.size() * sizeof(void*), &size);
  modules.resize(std::min(modules.size(), size / sizeof(void*)));
  for (HMODULE module : modules) {
    if (!isDxvks(module)) continue;
    static constinit Lock lock;
    const std::lock_guard guard(lock);
    redirectImport(module, &CreateFileA, &openDevice);
    redirectImport(module, &DeviceIoControl, &controlDevice);
    renameFunction(module, kAcquireForDxvk);
    renameFunction(module, kReleaseForDxvk);
  }
}

} // namespace lavasync
