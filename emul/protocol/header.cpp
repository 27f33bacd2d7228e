#include "protocol/header.h"

#include "base/failure.h"

namespace lavasync {

void publish(Page& page, const Identity& identity) {
  Header& header = page.header;
  header.version.store(kLayoutVersion);
  header.kind.store(static_cast<uint64_t>(identity.kind));
  header.handleTypes.store(identity.handleTypes);
  header.kmtNumber.store(identity.kmtNumber);
  header.id.store(identity.id);
  header.memorySize.store(identity.memorySize);
  header.magic.store(kMagic);
}

Identity identify(const void* view, uint64_t size) {
  const auto refuse = [](const std::string& why) { return Failure(Cause::BadHandle, why); };
  const auto* header = static_cast<const Header*>(view);
  if (size < sizeof(Header) || header->magic.load() != kMagic) throw refuse("the section holds no lavasync payload");
  if (const uint64_t version = header->version.load(); version != kLayoutVersion) {
    throw refuse("the payload has layout version " + std::to_string(version) + ", but this driver has version " +
                 std::to_string(kLayoutVersion) + "; use the same lavasync release in every process");
  }
  const uint64_t kind = header->kind.load();
  if (kind < static_cast<uint64_t>(Kind::Binary) || kind > static_cast<uint64_t>(Kind::Texture)) {
    throw refuse("the payload is of unknown kind " + std::to_string(kind));
  }
  const Identity identity{.kind = static_cast<Kind>(kind),
                          .handleTypes = static_cast<HandleTypes>(header->handleTypes.load()),
                          .kmtNumber = static_cast<uint32_t>(header->kmtNumber.load()),
                          .id = header->id.load(),
                          .memorySize = header->memorySize.load()};
  if (identity.memorySize > size || sectionSize(identity) > size) {
    throw refuse("the section's " + std::to_string(size) + " bytes are too few for its payload");
  }
  return identity;
}

void writeLabel(Page& page, std::u16string_view label) {
  size_t next = 0;
  for (Word& word : page.label) {
    uint64_t units = 0;
    for (unsigned shift = 0; shift < 64 && next < label.size(); shift += 16) units |= uint64_t{label[next++]} << shift;
    word.store(units);
  }
}

std::u16string readLabel(const Page& page) {
  std::u16string label;
  for (const Word& word : page.label) {
    const uint64_t units = word.load();
    for (unsigned shift = 0; shift < 64; shift += 16) label += static_cast<char16_t>(units >> shift);
  }
  return label.substr(0, label.find(u'\0'));
}

std::string nameOf(Kind kind) {
  constexpr std::array kNames{"binary semaphore", "timeline semaphore", "D3D12 binary semaphore", "fence",
                              "memory",           "Direct3D 11 texture"};
  return kNames.at(static_cast<size_t>(kind) - 1);
}

std::string nameOf(HandleType type) {
  if (type == HandleType::D3d12) return "D3D12_FENCE";
  return type == HandleType::Kmt ? "OPAQUE_WIN32_KMT" : "OPAQUE_WIN32";
}

} // namespace lavasync
