// The bytes of one file in the shader cache: a header, then object code. No Win32, so it also builds for the fuzzer.
//
// A file is trusted only as far as this check goes. It finds accidents: a write that was cut short, damage, and a file
// of another key, build or program. Against someone who may write to the folder there is no defence but its rights.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace lavasync::cache {

// A digest of all that shapes the code.
using Key = std::array<uint8_t, 20>;
using Bytes = std::span<const uint8_t>;

std::vector<uint8_t> packEntry(const Key& key, Bytes code);
// The part of `file` that is the code. Empty unless `file` is just what packEntry() makes of that key and code.
Bytes unpackEntry(const Key& key, Bytes file);

} // namespace lavasync::cache
