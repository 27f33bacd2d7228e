// A SharedCounter on a page that is in no section.
#pragma once

#include "base/failure.h"
#include "protocol/shared_counter.h"

namespace lavasync::tests {

class BareCounter : public SharedCounter {
public:
  using SharedCounter::SharedCounter;
  [[nodiscard]] void* exportAs(HandleType /*type*/) override { throw Failure(Cause::BadHandle, "there is no section"); }
  [[nodiscard]] std::string title() const override { return "bare counter"; }
};

} // namespace lavasync::tests
