// Writing a page's identity, and reading it back without trusting it.
#pragma once

#include "protocol/layout.h"

#include <string>
#include <string_view>

namespace lavasync {

// A private copy of the header. Decisions are made on this, so a peer cannot change them after the check.
struct Identity {
  Kind kind = Kind::Binary;
  HandleTypes handleTypes = 0;
  uint32_t kmtNumber = 0;
  uint64_t id = 0;
  uint64_t memorySize = 0;
};

// Shaders may read a vector's width past the end of a resource, so shared memory ends with a spare page.
constexpr uint64_t kMemoryTail = 4096;

constexpr uint64_t memoryOffset(Kind kind) { return sizeof(Page) + (kind == Kind::Texture ? sizeof(TextureFacts) : 0); }

constexpr uint64_t sectionSize(const Identity& identity) {
  return memoryOffset(identity.kind) + (holdsMemory(identity.kind) ? identity.memorySize + kMemoryTail : 0);
}

// Makes the page importable; all else in it must be ready.
void publish(Page& page, const Identity& identity);

// Checks the `size` bytes at `view`, and reads none beyond them. Throws Cause::BadHandle.
Identity identify(const void* view, uint64_t size);

void writeLabel(Page& page, std::u16string_view label);
std::u16string readLabel(const Page& page);

// "timeline semaphore", for messages.
std::string nameOf(Kind kind);
std::string nameOf(HandleType type);

} // namespace lavasync
