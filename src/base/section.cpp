#include "base/section.h"

#include "base/text.h"

#include <boost/interprocess/mapped_region.hpp>
#include <boost/interprocess/windows_shared_memory.hpp>
#include <winternl.h>

// ntdll exports it, and no Win32 call tells a section's size or kind.
extern "C" NTSYSAPI NTSTATUS NTAPI NtQuerySection(HANDLE section, int kind, void* result, SIZE_T size, SIZE_T* written);

namespace lavasync {

namespace ipc = boost::interprocess;

struct Section::Parts {
  ipc::windows_shared_memory created;
  Handle opened;
  ipc::mapped_region view;

  // What ipc::mapped_region asks of the object that it maps.
  [[nodiscard]] ipc::mapping_handle_t get_mapping_handle() const {
    return opened ? ipc::mapping_handle_t{opened.get(), true} : created.get_mapping_handle();
  }

  // False if the handle lacks the right.
  bool map(ipc::mode_t mode, uint64_t size) {
    try {
      view = ipc::mapped_region(*this, mode, 0, size);
      return true;
    } catch (const ipc::interprocess_exception& error) {
      if (error.get_native_error() == ERROR_ACCESS_DENIED) return false;
      throw win32Failure(Cause::Exhausted, "cannot map " + std::to_string(size) + " bytes", error.get_native_error());
    }
  }
};

namespace {

uint64_t committedSize(HANDLE handle) {
  struct {
    void* base;
    ULONG attributes;
    LARGE_INTEGER size;
  } basics{};
  if (const NTSTATUS status = NtQuerySection(handle, 0, &basics, sizeof basics, nullptr); status < 0) {
    const bool denied = RtlNtStatusToDosError(status) == ERROR_ACCESS_DENIED;
    throw Failure(Cause::BadHandle, denied ? "the handle lacks SECTION_QUERY access" : "the handle is not a section");
  }
  if ((basics.attributes & (SEC_FILE | SEC_IMAGE | SEC_RESERVE)) != 0 || basics.size.QuadPart <= 0) {
    throw Failure(Cause::BadHandle, "the section is not committed, pagefile-backed memory");
  }
  return basics.size.QuadPart;
}

// Whether that is why a section could not be created. An object of another type gives ERROR_INVALID_HANDLE. Access is
// denied both by a section that is closed to us and by a namespace that is.
bool isTaken(const std::wstring& name, DWORD error) {
  if (error != ERROR_ACCESS_DENIED) return error == ERROR_ALREADY_EXISTS || error == ERROR_INVALID_HANDLE;
  return Handle(OpenFileMappingW(SECTION_QUERY, FALSE, name.c_str())) || GetLastError() == ERROR_ACCESS_DENIED;
}

} // namespace

Section::Section() : parts_(std::make_unique<Parts>()) {}
Section::Section(Section&&) noexcept = default;
Section& Section::operator=(Section&&) noexcept = default;
Section::~Section() = default;

std::optional<Section> Section::create(uint64_t size, const std::wstring& name, PSECURITY_DESCRIPTOR descriptor) {
  Section section;
  SECURITY_ATTRIBUTES attributes{sizeof attributes, descriptor, FALSE};
  try {
    section.parts_->created = ipc::windows_shared_memory(ipc::create_only, name.empty() ? nullptr : name.c_str(),
                                                         ipc::read_write, size, ipc::permissions(&attributes));
  } catch (const ipc::interprocess_exception& exception) {
    const DWORD error = exception.get_native_error();
    if (!name.empty() && isTaken(name, error)) return std::nullopt;
    throw win32Failure(Cause::BadRequest,
                       "cannot create a section of " + std::to_string(size) + " bytes" +
                           (name.empty() ? "" : " named " + inQuotes(units(name))),
                       error);
  }
  if (!section.parts_->map(ipc::read_write, size)) throw Failure(Cause::BadRequest, "cannot map a new section");
  return section;
}

Section Section::open(Handle handle, Access access) {
  const uint64_t size = committedSize(handle.get());
  Section section;
  section.parts_->opened = std::move(handle);
  const bool mapped = (access == Access::WriteIfAllowed && section.parts_->map(ipc::read_write, size)) ||
                      section.parts_->map(ipc::read_only, size);
  if (!mapped) throw Failure(Cause::BadHandle, "the handle has no right to map its section");
  return section;
}

Section Section::open(const std::wstring& name, Access access) {
  constexpr DWORD kRead = SECTION_MAP_READ | SECTION_QUERY;
  Handle handle;
  if (access == Access::WriteIfAllowed) handle.reset(OpenFileMappingW(kRead | SECTION_MAP_WRITE, FALSE, name.c_str()));
  if (access == Access::Read || (!handle && GetLastError() == ERROR_ACCESS_DENIED)) {
    handle.reset(OpenFileMappingW(kRead, FALSE, name.c_str()));
  }
  if (!handle) {
    const DWORD error = GetLastError();
    throw win32Failure(Cause::BadHandle, "cannot open a payload named " + inQuotes(units(name)), error);
  }
  return open(std::move(handle), access);
}

HANDLE Section::handle() const { return parts_->get_mapping_handle().handle; }
std::byte* Section::bytes() const { return static_cast<std::byte*>(parts_->view.get_address()); }
uint64_t Section::size() const { return parts_->view.get_size(); }
bool Section::writable() const { return parts_->view.get_mode() == ipc::read_write; }

void Section::copyOnWrite() {
  if (!parts_->map(ipc::copy_on_write, size())) throw Failure(Cause::BadHandle, "the handle has no right to be mapped");
}

} // namespace lavasync
