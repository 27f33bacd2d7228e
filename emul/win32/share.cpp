#include "win32/share.h"

#include "base/text.h"

namespace lavasync {
namespace {

constexpr HandleTypes kNtTypes = bit(HandleType::Opaque) | bit(HandleType::D3d12);

std::wstring kmtName(uint32_t number) { return L"Local\\lavasync-kmt-" + widen(hex(number)); }

// Clients tell a KMT number from an NT handle by a bit of 0xC0000000 and by low six bits equal to 2. Counting up from a
// random start, a process goes through all 2^24 numbers before it repeats one.
uint32_t nextKmtNumber() {
  static std::atomic<uint32_t> count{static_cast<uint32_t>(randomNumber() >> 32U)};
  return 0x40000002U | ((count.fetch_add(1) & 0xffffffU) << 6U);
}

// Applications pass the rights of Direct3D resources (write is 1), of Win32 semaphores (modify is 2) or generic ones.
// On a section the first would grant no write, so only the intent is kept.
DWORD sectionAccess(DWORD asked) {
  if (asked == 0 || (asked & (GENERIC_ALL | MAXIMUM_ALLOWED)) != 0) return 0;
  const bool write = (asked & (GENERIC_WRITE | 1U | 2U)) != 0;
  return READ_CONTROL | SECTION_QUERY | SECTION_MAP_READ | (write ? SECTION_MAP_WRITE : 0) |
         (asked & STANDARD_RIGHTS_REQUIRED);
}

// DuplicateHandle grants a copy whatever the section's descriptor does, so a handle is read-only only if that is too:
// READ_CONTROL, SECTION_QUERY and SECTION_MAP_READ. The entry for S-1-3-4 takes away the owner's implicit right to
// change the list. The creator's own handle has every right all the same.
constexpr const wchar_t* kReadOnlySecurity = L"D:(A;;0x20005;;;WD)(A;;0x20005;;;S-1-3-4)";

// Whoever may open a section for writing by its name or KMT number gains nothing from a handle.
bool onlyReadableHandlesLeadTo(const ExportOptions& options) {
  const DWORD access = sectionAccess(options.access);
  return access != 0 && (access & SECTION_MAP_WRITE) == 0 && options.name.empty() &&
         (options.handleTypes & bit(HandleType::Kmt)) == 0;
}

Section createSection(Identity& identity, const ExportOptions& options) {
  const uint64_t size = sectionSize(identity);
  PSECURITY_DESCRIPTOR descriptor = options.attributes != nullptr ? options.attributes->lpSecurityDescriptor : nullptr;
  LocalMemory readOnly;
  if (descriptor == nullptr && onlyReadableHandlesLeadTo(options)) {
    readOnly = securityDescriptor(kReadOnlySecurity);
    if (!readOnly) throw win32Failure(Cause::Exhausted, "cannot make a security descriptor");
    descriptor = readOnly.get();
  }
  if ((options.handleTypes & bit(HandleType::Kmt)) == 0) {
    if (std::optional<Section> section = Section::create(size, options.name, descriptor)) return std::move(*section);
    throw Failure(Cause::BadRequest, "the name " + inQuotes(units(options.name)) + " is taken");
  }
  if ((options.handleTypes & kNtTypes) != 0 && !options.name.empty()) {
    throw Failure(Cause::BadRequest, "a payload cannot have both a name and a KMT number");
  }
  for (int attempt = 0; attempt < 65536; ++attempt) {
    identity.kmtNumber = nextKmtNumber();
    if (auto section = Section::create(size, kmtName(identity.kmtNumber), descriptor)) return std::move(*section);
  }
  throw Failure(Cause::Exhausted, "no KMT number is free");
}

Section openSection(const ImportSource& source) {
  constexpr auto kAccess = Section::Access::WriteIfAllowed;
  source.check();
  if (!source.name.empty()) return Section::open(source.name, kAccess);
  if (source.type != HandleType::Kmt) return Section::open(duplicate(source.handle), kAccess);
  try {
    return Section::open(kmtName(HandleToULong(source.handle)), kAccess);
  } catch (const Failure& failure) {
    if (failure.cause() != Cause::BadHandle) throw;
    throw Failure(Cause::BadHandle,
                  "no live payload has KMT number 0x" + hex(HandleToULong(source.handle)) + ": " + failure.what());
  }
}

} // namespace

void ImportSource::check() const {
  if (handle == nullptr && name.empty()) throw Failure(Cause::BadHandle, "the handle is null and there is no name");
  if (name.empty()) return;
  if (type == HandleType::Kmt) throw Failure(Cause::BadHandle, "OPAQUE_WIN32_KMT cannot be imported by name");
  if (handle != nullptr) throw Failure(Cause::BadHandle, "both a handle and a name are given");
}

Share::Share(const Party& party, Kind kind, const ExportOptions& options, uint64_t initialValue, uint64_t memorySize)
    : host_(party.host),
      identity_{.kind = kind, .handleTypes = options.handleTypes, .id = randomNumber(), .memorySize = memorySize},
      section_(createSection(identity_, options)), exportAccess_(sectionAccess(options.access)),
      inheritable_(options.attributes != nullptr && options.attributes->bInheritHandle != 0), exporter_(true) {
  if (!options.name.empty() && identity_.kmtNumber == 0) {
    writeLabel(page(), units(options.name));
    page().accounts.named.store(1);
  }
  page().counters.value.store(initialValue);
  page().header.owner.store(host_->self());
  publish(page(), identity_);
  entry_ = host_->directory().add(section_.handle());
}

Share::Share(const Party& party, const ImportSource& source) : host_(party.host), section_(openSection(source)) {
  identity_ = identify(section_.bytes(), section_.size());
  identity_.handleTypes |= bit(source.type);
  if (source.type == HandleType::Kmt) identity_.kmtNumber = HandleToULong(source.handle);
  if (identity_.kind == Kind::Memory) {
    // Unlike a semaphore's, a KMT import of memory holds no reference: the number dies with the exporter's allocation.
    // Importers keep their view all the same, so that nothing that the exporter does can make them fault.
    const ProcessId owner = page().header.owner.load();
    if (source.type == HandleType::Kmt && (owner == 0 || !host_->alive(owner))) {
      throw Failure(Cause::BadHandle, "the memory with KMT number 0x" + hex(identity_.kmtNumber) + " has been freed");
    }
  }
  if (holdsMemory(identity_.kind) && !writable()) section_.copyOnWrite();
  entry_ = host_->directory().add(section_.handle());
}

Share::~Share() {
  host_->directory().remove(entry_);
  if (exporter_) page().header.owner.store(0);
}

HANDLE Share::exportAs(HandleType type) const {
  if ((identity_.handleTypes & bit(type)) == 0) {
    throw Failure(Cause::BadHandle, nameOf(type) + " was not requested when the payload was created");
  }
  if (type == HandleType::Kmt) return ULongToHandle(identity_.kmtNumber);
  return duplicate(section_.handle(), exportAccess_, inheritable_).release();
}

void Share::setDebugName(const char* name) const {
  if (writable() && page().accounts.named.load() == 0) writeLabel(page(), units(widen(name != nullptr ? name : "")));
}

} // namespace lavasync
