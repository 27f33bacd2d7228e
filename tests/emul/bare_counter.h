// A SharedCounter or a KeyedMutex on a page that is in no section.
#pragma once

#include "base/failure.h"
#include "protocol/keyed_mutex.h"
#include "protocol/shared_counter.h"

namespace lavasync::tests {

template <typename Protocol> class Bare : public Protocol {
public:
  using Protocol::Protocol;
  [[nodiscard]] void* exportAs(HandleType /*type*/) override { throw Failure(Cause::BadHandle, "there is no section"); }
  [[nodiscard]] std::string title() const override { return "bare counter"; }
};

using BareCounter = Bare<SharedCounter>;

} // namespace lavasync::tests
