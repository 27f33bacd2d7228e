#include "driver/handle_types.h"

#include "base/text.h"

namespace lavasync {

std::optional<HandleType> findHandleType(ObjectSort sort, VkFlags vulkanBit) {
  for (const HandleTypeRow& row : kHandleTypes) {
    if (vulkanBit != 0 && row.*sort == vulkanBit) return row.type;
  }
  return std::nullopt;
}

HandleType handleType(ObjectSort sort, VkFlags vulkanBit) {
  if (const std::optional<HandleType> type = findHandleType(sort, vulkanBit)) return *type;
  throw Failure(Cause::BadHandle, "handle type 0x" + hex(vulkanBit) + " is not supported here");
}

HandleTypes handleTypes(ObjectSort sort, VkFlags vulkanBits) {
  HandleTypes types = 0;
  for (const HandleTypeRow& row : kHandleTypes) {
    if ((row.*sort & vulkanBits) != 0) types |= bit(row.type);
  }
  return types;
}

} // namespace lavasync
