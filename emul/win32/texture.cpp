#include "win32/texture.h"

#include "protocol/snapshot.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace lavasync {
namespace {

using ShapeWords = std::array<uint64_t, sizeof TextureFacts::shape / sizeof(Word)>;
using DescriptionWords = std::array<uint64_t, sizeof TextureFacts::description / sizeof(Word)>;

TextureFacts& factsOf(const Share& texture) { return *reinterpret_cast<TextureFacts*>(&texture.page() + 1); }

template <size_t Count> void storeAll(std::array<Word, Count>& to, const std::array<uint64_t, Count>& values) {
  for (size_t i = 0; i < Count; ++i) to.at(i).store(values.at(i));
}

template <size_t Count> std::array<uint64_t, Count> loadAll(const std::array<Word, Count>& from) {
  std::array<uint64_t, Count> values{};
  std::ranges::transform(from, values.begin(), &Word::load);
  return values;
}

// A base class, so that the page outlives the mutex.
struct TextureOwner {
  std::shared_ptr<Share> texture;
};

class TextureMutex final : TextureOwner, public KeyedMutex {
public:
  TextureMutex(const Party& party, std::shared_ptr<Share> share)
      : TextureOwner{std::move(share)},
        KeyedMutex(texture->page(), *party.host, party.firstQueue, texture->writable()) {
    setId(texture->identity().id);
  }
  TextureMutex(const TextureMutex&) = delete;
  TextureMutex(TextureMutex&&) = delete;
  TextureMutex& operator=(const TextureMutex&) = delete;
  TextureMutex& operator=(TextureMutex&&) = delete;
  ~TextureMutex() override { abandon(); }

  [[nodiscard]] void* exportAs(HandleType type) override { return texture->exportAs(type); }
  [[nodiscard]] std::string title() const override { return titleOf(look()); }
  [[nodiscard]] std::string parties() const override { return partiesOf(look()); }

private:
  [[nodiscard]] Snapshot look() const { return takeSnapshot(texture->page(), texture->identity()); }
};

} // namespace

void writeShape(const Share& texture, const Shape& shape) {
  storeAll(factsOf(texture).shape, std::bit_cast<ShapeWords>(shape));
}

Shape readShape(const Share& texture) { return std::bit_cast<Shape>(loadAll(factsOf(texture).shape)); }

void writeDescription(const Share& texture, std::span<const std::byte> description) {
  DescriptionWords words{};
  if (description.size() > sizeof words) throw Failure(Cause::BadRequest, "the texture's description is too long");
  if (!texture.writable()) throw Failure(Cause::ReadOnly, "the texture's handle is read-only");
  std::memcpy(words.data(), description.data(), description.size());
  storeAll(factsOf(texture).description, words);
  factsOf(texture).descriptionSize.store(description.size());
}

size_t readDescription(const Share& texture, std::span<std::byte> description) {
  const uint64_t size = factsOf(texture).descriptionSize.load();
  const DescriptionWords words = loadAll(factsOf(texture).description);
  if (size != description.size() || size > sizeof words) {
    throw Failure(Cause::BadHandle, "the texture's description has " + std::to_string(size) + " bytes, not " +
                                        std::to_string(description.size()) + "; use the same DXVK in every process");
  }
  std::memcpy(description.data(), words.data(), size);
  return size;
}

std::shared_ptr<KeyedMutex> makeKeyedMutex(const Party& party, std::shared_ptr<Share> texture) {
  return std::make_shared<TextureMutex>(party, std::move(texture));
}

} // namespace lavasync
