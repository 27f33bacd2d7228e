// A pagefile-backed section and a view of all of it. Every function here throws Failure.
#pragma once

#include "base/windows_api.h"

#include <optional>

namespace lavasync {

class Section {
public:
  // Empty if anything has the name. An empty name makes an unnamed section. The section's own handle is not
  // inheritable.
  static std::optional<Section> create(uint64_t size, const std::wstring& name, PSECURITY_DESCRIPTOR descriptor);

  enum class Access : uint8_t { Read, WriteIfAllowed };
  // Refuses all but committed pagefile sections, whose pages can never fault.
  static Section open(Handle handle, Access access);
  static Section open(const std::wstring& name, Access access);

  Section(const Section&) = delete;
  Section(Section&& other) noexcept;
  Section& operator=(const Section&) = delete;
  Section& operator=(Section&& other) noexcept;
  ~Section();

  [[nodiscard]] HANDLE handle() const;
  [[nodiscard]] std::byte* bytes() const;
  [[nodiscard]] uint64_t size() const;
  [[nodiscard]] bool writable() const;

  // Replaces a read-only view with one whose writes stay in this process and so cannot fault.
  void copyOnWrite();

private:
  struct Parts; // Keeps Boost out of every file that includes this one.
  Section();
  std::unique_ptr<Parts> parts_;
};

} // namespace lavasync
