#include "cache/entry.h"

#include <boost/crc.hpp>

#include <algorithm>
#include <bit>

namespace lavasync::cache {
namespace {

struct Header {
  std::array<char, 12> magic{"lavasync1.o"};
  Key key{};
  uint64_t size = 0;
  uint64_t checksum = 0;
};
using HeaderBytes = std::array<uint8_t, sizeof(Header)>;
static_assert(std::has_unique_object_representations_v<Header>);

HeaderBytes headerOf(const Key& key, Bytes code) {
  boost::crc_optimal<64, 0x42f0e1eba9ea3693, ~uint64_t{0}, ~uint64_t{0}, true, true> crc; // CRC-64/XZ
  crc.process_bytes(code.data(), code.size());
  return std::bit_cast<HeaderBytes>(Header{.key = key, .size = code.size(), .checksum = crc.checksum()});
}

} // namespace

std::vector<uint8_t> packEntry(const Key& key, Bytes code) {
  std::vector<uint8_t> file(sizeof(Header) + code.size());
  std::ranges::copy(code, std::ranges::copy(headerOf(key, code), file.begin()).out);
  return file;
}

Bytes unpackEntry(const Key& key, Bytes file) {
  if (file.size() < sizeof(Header)) return {};
  const Bytes code = file.subspan(sizeof(Header));
  return std::ranges::equal(file.first(sizeof(Header)), headerOf(key, code)) ? code : Bytes();
}

} // namespace lavasync::cache
