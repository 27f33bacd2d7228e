// LP_NATIVE_VECTOR_WIDTH=512 gives other last bits. They must be within the precision that Vulkan asks for.
#include "precision.comp.h"
#include "shelf.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <random>

namespace lavasync::tests {
namespace {

using Results = std::array<float, 12>;

double unitInLastPlace(double exact) { return std::ldexp(1, std::ilogb(exact) - 23); }

// The bounds are those of the specification's "Precision and Operation of SPIR-V Instructions".
void requirePrecise(const Results& row) {
  const double x = row[0];
  const double y = row[1];
  const auto within = [&](size_t column, double exact, double bound) {
    require(std::abs(row.at(column) - exact) <= bound, "column " + std::to_string(column) + " is " +
                                                           std::to_string(row.at(column)) + " for " +
                                                           std::to_string(x) + " and " + std::to_string(y));
  };
  const auto withinUnits = [&](size_t column, double exact, double units) {
    within(column, exact, units * unitInLastPlace(exact));
  };
  withinUnits(2, y / x, 2.5);
  withinUnits(3, 1 / std::sqrt(x), 2);
  withinUnits(4, std::sqrt(x), 2.5); // The least that it can inherit from a division.
  withinUnits(5, std::exp(y), 3 + 2 * std::abs(y));
  withinUnits(6, std::exp2(y), 3 + 2 * std::abs(y));
  within(7, std::log2(x), x >= 0.5 && x <= 2 ? 0x1p-21 : 3 * unitInLastPlace(std::log2(x)));
  within(8, std::sin(y), 0x1p-11);
  within(9, std::cos(y), 0x1p-11);
  within(10, std::floor(y * 64) + std::ceil(y * 64) + std::trunc(y * 64) + 2 * std::nearbyint(y * 64), 0);
  within(11, (x - std::floor(x)) * 255, 0.501);
}

void checkPrecision(Gpu& gpu) {
  constexpr uint32_t kRows = 16384;
  const HostBuffer buffer = HostBuffer::make(gpu, kRows * sizeof(Results));
  const std::span rows(reinterpret_cast<Results*>(buffer.words.data()), kRows);
  std::minstd_rand random(1);
  std::uniform_real_distribution<float> angle(-std::numbers::pi_v<float>, std::numbers::pi_v<float>);
  for (Results& row : rows) row = {std::exp2(3 * angle(random)), angle(random)};
  // Halfway cases for rounding.
  for (int half = 0; Results & row : rows.first(100)) row[1] = (static_cast<float>(half++) - 49.5F) / 64;

  const Binding binding{.buffer = buffer.buffer};
  const Pipeline pipeline = Pipeline::compute(gpu, precision_comp, {&binding.type, 1});
  await(gpu, submit(gpu, {.commands = {gpu.record([&](VkCommandBuffer commands) {
                            pipeline.bind(gpu, commands, {binding}, {});
                            gpu.vkCmdDispatch(commands, kRows / 64, 1, 1);
                            barrier(gpu, commands, buffer.buffer);
                          })}}));
  std::ranges::for_each(rows, requirePrecise);
}

TEST(VectorWidths, EachIsWithinVulkansPrecision) {
  for (const wchar_t* width : {L"128", L"256", L"512"}) {
    Peer process({.environment = {{L"LP_NATIVE_VECTOR_WIDTH", width}}});
    EXPECT_NO_THROW(process.run([](Gpu& gpu) { checkPrecision(gpu); })) << narrow(width) << " bits";
  }
}

TEST(VectorWidths, EachDrawsTheSamePicture) {
  Gpu usual;
  for (const VkFormat format : {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R32G32B32A32_SFLOAT}) {
    const auto picture = [=](Gpu& gpu) {
      std::array<uint32_t, 4096> words{};
      const auto drawn = Waves(gpu, format, 32).draw();
      std::ranges::copy(drawn, words.begin());
      return words;
    };
    const auto close = [=](uint32_t one, uint32_t other) {
      if (format == VK_FORMAT_R32G32B32A32_SFLOAT) {
        return std::abs(std::bit_cast<float>(one) - std::bit_cast<float>(other)) <= 1.0F / 255;
      }
      using Bytes = std::array<uint8_t, 4>;
      return std::ranges::equal(std::bit_cast<Bytes>(one), std::bit_cast<Bytes>(other),
                                [](int a, int b) { return std::abs(a - b) <= 1; });
    };
    for (const wchar_t* width : {L"128", L"512"}) {
      Peer process({.environment = {{L"LP_NATIVE_VECTOR_WIDTH", width}}});
      EXPECT_TRUE(std::ranges::equal(process.run(picture), picture(usual), close)) << narrow(width) << " bits";
    }
  }
}

} // namespace
} // namespace lavasync::tests
