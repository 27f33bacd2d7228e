// What a Direct3D 11 texture has beside its memory. Each Share here is of Kind::Texture.
#pragma once

#include "protocol/keyed_mutex.h"
#include "win32/share.h"

#include <span>

namespace lavasync {

// All that decides where an image's texels lie, in Vulkan's numbers.
struct Shape {
  uint64_t type = 0;
  uint64_t format = 0;
  uint64_t width = 0;
  uint64_t height = 0;
  uint64_t depth = 0;
  uint64_t levels = 0;
  uint64_t layers = 0;
  uint64_t samples = 0;

  bool operator==(const Shape&) const = default;
};

void writeShape(const Share& texture, const Shape& shape);
Shape readShape(const Share& texture);

// Direct3D's own description, which we only keep. Both throw Failure. Reading returns its size.
void writeDescription(const Share& texture, std::span<const std::byte> description);
size_t readDescription(const Share& texture, std::span<std::byte> description);

// It abandons the mutex if it goes while it holds it.
std::shared_ptr<KeyedMutex> makeKeyedMutex(const Party& party, std::shared_ptr<Share> texture);

} // namespace lavasync
