// LP_NATIVE_VECTOR_WIDTH=512 gives other last bits. They must be within the precision that Vulkan asks for.
#include "precision.comp.h"
#include "shelf.h"

#include <algorithm>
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

} // namespace
} // namespace lavasync::tests
