// How `lavasync inspect` finds payloads that have no name: each process lists its handles to them in a section that is
// named after its process id and has the default security of its user.
#pragma once

#include "base/section.h"

#include <vector>

namespace lavasync {

class Directory {
public:
  static constexpr uint32_t kUnlisted = UINT32_MAX;

  // Returns the entry, or kUnlisted: a payload works without one.
  uint32_t add(HANDLE handle) noexcept;
  void remove(uint32_t entry) noexcept;

  // The handles that another process lists, as values in that process. They may be stale or garbage.
  static std::vector<HANDLE> read(DWORD pid);

private:
  Lock lock_;
  std::optional<Section> section_;
  std::vector<uint32_t> free_;
  uint32_t used_ = 0;
};

} // namespace lavasync
