#include "driver/shader_cache.h"

#include "cache/store.h"
#include "driver/bridge.h"
#include "driver/log.h"
#include "driver/settings.h"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <cstring>
#include <mutex>

extern "C" const IMAGE_DOS_HEADER __ImageBase; // NOLINT: the linker's name.

namespace lavasync {
namespace {

using BuildId = std::array<uint8_t, 16>;

// The linker's digest of this DLL, from --build-id: the GUID of a CodeView record.
BuildId buildId() {
  const auto* image = reinterpret_cast<const uint8_t*>(&__ImageBase);
  const auto& headers = *reinterpret_cast<const IMAGE_NT_HEADERS*>(image + __ImageBase.e_lfanew);
  const IMAGE_DATA_DIRECTORY& directory = headers.OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_DEBUG];
  const std::span records(reinterpret_cast<const IMAGE_DEBUG_DIRECTORY*>(image + directory.VirtualAddress),
                          directory.Size / sizeof(IMAGE_DEBUG_DIRECTORY));
  const auto record = std::ranges::find(records, DWORD{IMAGE_DEBUG_TYPE_CODEVIEW}, &IMAGE_DEBUG_DIRECTORY::Type);
  if (record == records.end() || record->AddressOfRawData == 0) {
    throw Failure(Cause::Unavailable, "the driver has no build id");
  }
  BuildId id{};
  std::memcpy(id.data(), image + record->AddressOfRawData + std::size("RSDS") - 1, id.size());
  return id;
}

class ShaderCache {
public:
  explicit ShaderCache(const Settings& settings)
      : store_(settings.shaderFolder.empty() ? cache::defaultFolder() : cache::namedFolder(settings.shaderFolder),
               settings.shaderCacheLimit),
        logs_(settings.logToStderr) {}

  void* find(const uint8_t* digest, size_t& size) noexcept try {
    const std::vector<uint8_t> code = store_.find(keyOf(digest));
    size = code.size();
    void* copy = size == 0 ? nullptr : std::malloc(size); // NOLINT: Mesa frees it.
    return copy == nullptr ? nullptr : std::memcpy(copy, code.data(), size);
  } catch (const std::exception& error) {
    tell(toldOfReading_, error);
    return nullptr;
  }

  void keep(const uint8_t* digest, cache::Bytes code) noexcept try {
    store_.keep(keyOf(digest), code);
  } catch (const std::exception& error) {
    tell(toldOfWriting_, error);
  }

  static void print(const char* state, const std::exception& error) noexcept {
    Line line{};
    static_cast<void>(std::snprintf(line.data(), line.size(), "the shader cache%s: %s", state, error.what()));
    printLine("warning", line.data());
  }

private:
  // Both are digests already.
  [[nodiscard]] cache::Key keyOf(const uint8_t* digest) const {
    cache::Key key{};
    std::memcpy(key.data(), digest, key.size());
    std::ranges::transform(build_, key, key.begin(), std::bit_xor());
    return key;
  }

  void tell(std::atomic<bool>& told, const std::exception& error) const noexcept {
    if (logs_ && !told.exchange(true)) print("", error);
  }

  BuildId build_ = buildId();
  cache::Store store_;
  bool logs_;
  std::atomic<bool> toldOfReading_{false};
  std::atomic<bool> toldOfWriting_{false};
};

struct CurrentCache {
  Lock lock;
  std::shared_ptr<ShaderCache> cache; // Null while there is none.
};

CurrentCache& currentCache() {
  [[clang::no_destroy]] static constinit CurrentCache current;
  return current;
}

std::shared_ptr<ShaderCache> shaderCache() {
  const std::lock_guard guard(currentCache().lock);
  return currentCache().cache;
}

} // namespace

void openShaderCache() noexcept {
  std::shared_ptr<ShaderCache> opened;
  bool logs = false;
  try {
    const Settings settings = Settings::fromEnvironment();
    logs = settings.logToStderr;
    if (settings.cachesShaders) opened = std::make_shared<ShaderCache>(settings);
  } catch (const std::exception& error) {
    if (logs) ShaderCache::print(" is off", error);
  }
  const std::lock_guard guard(currentCache().lock);
  currentCache().cache.swap(opened);
}

} // namespace lavasync

void* lavasync_find_code(const uint8_t* key, size_t* size) {
  const auto cache = lavasync::shaderCache();
  return cache ? cache->find(key, *size) : nullptr;
}

void lavasync_keep_code(const uint8_t* key, const void* code, size_t size) {
  if (const auto cache = lavasync::shaderCache()) cache->keep(key, {static_cast<const uint8_t*>(code), size});
}
