// A libFuzzer target: a file of the shader cache holds anything at all, or a good entry with some bytes changed.
#include "cache/entry.h"

#include <fuzzer/FuzzedDataProvider.h>

#include <algorithm>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace lavasync::cache;
  FuzzedDataProvider input(data, size);
  const Key written{input.ConsumeIntegral<uint8_t>()};
  const Key wanted = input.ConsumeBool() ? written : Key{input.ConsumeIntegral<uint8_t>()};
  const std::vector<uint8_t> code = input.ConsumeBytes<uint8_t>(input.ConsumeIntegral<uint8_t>());
  const std::vector<uint8_t> good = packEntry(written, code);

  std::vector<uint8_t> file = good;
  while (input.ConsumeBool()) {
    const auto at = input.ConsumeIntegralInRange<size_t>(0, good.size() + 8);
    if (at >= file.size() || input.ConsumeBool()) {
      file.resize(at);
    } else {
      file[at] = input.ConsumeIntegral<uint8_t>();
    }
  }
  file.shrink_to_fit();
  const bool intact = file == good && wanted == written;
  if (!std::ranges::equal(unpackEntry(wanted, file), intact ? Bytes(code) : Bytes())) std::abort();

  const Bytes found = unpackEntry(wanted, {data, size});
  if (!found.empty() && !std::ranges::equal(packEntry(wanted, found), std::span(data, size))) std::abort();
  return 0;
}
