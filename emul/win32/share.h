// One reference to a shared payload's section: the one mechanism of names, access rights and KMT numbers under
// semaphores, fences and memory. An NT handle is a handle to the section, so its duplication, inheritance, security
// and lifetime are the kernel's own. A KMT number stands for the section's name.
#pragma once

#include "protocol/header.h"
#include "win32/host.h"

namespace lavasync {

struct ExportOptions {
  HandleTypes handleTypes = 0;
  const SECURITY_ATTRIBUTES* attributes = nullptr;
  DWORD access = 0; // As the application gave it; 0 is the default.
  std::wstring name;
};

struct ImportSource {
  HandleType type = HandleType::Opaque;
  HANDLE handle = nullptr;
  std::wstring name;

  // Throws Cause::BadHandle unless it holds just one of the two, and one that its type can have.
  void check() const;
};

class Share {
public:
  // Both throw Failure.
  Share(const Party& party, Kind kind, const ExportOptions& options, uint64_t initialValue, uint64_t memorySize = 0);
  Share(const Party& party, const ImportSource& source);

  Share(const Share&) = delete;
  Share(Share&&) = delete;
  Share& operator=(const Share&) = delete;
  Share& operator=(Share&&) = delete;
  ~Share();

  [[nodiscard]] const Identity& identity() const { return identity_; }
  [[nodiscard]] Page& page() const { return *reinterpret_cast<Page*>(section_.bytes()); }
  [[nodiscard]] std::byte* memory() const { return section_.bytes() + memoryOffset(identity_.kind); }
  [[nodiscard]] bool writable() const { return section_.writable(); }

  // A new NT handle for the caller to close, or the KMT number. Throws Failure.
  [[nodiscard]] HANDLE exportAs(HandleType type) const;
  // Shown in reports, unless the payload has a name.
  void setDebugName(const char* name) const;

private:
  std::shared_ptr<Host> host_;
  Identity identity_;
  Section section_;
  DWORD exportAccess_ = 0; // 0: the rights that this reference has.
  bool inheritable_ = false;
  bool exporter_ = false;
  uint32_t entry_ = Directory::kUnlisted;
};

} // namespace lavasync
