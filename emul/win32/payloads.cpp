#include "win32/payloads.h"

#include "base/recycler.h"
#include "protocol/shared_counter.h"
#include "protocol/snapshot.h"
#include "win32/d3d12_fence.h"

namespace lavasync {
namespace {

// A base class, so that the bytes exist before the Counter that refers to them.
struct HeapCounters {
  Counters storage;
};

class UnsharedPayload final : HeapCounters, public Counter {
public:
  UnsharedPayload(Rule rule, uint64_t initialValue) : Counter(storage, thisProcessAlone(), rule, false, true) {
    if (initialValue != 0) storage.value.store(initialValue);
  }

  // Only its own device's queues can promise, and they cannot die without the waiter.
  [[nodiscard]] Outlook outlook(const Target& /*target*/) override { return {}; }

  [[nodiscard]] void* exportAs(HandleType type) override {
    throw Failure(Cause::BadHandle, nameOf(type) + " was not requested when the payload was created");
  }
  void setDebugName(const char* name) override {
    const std::lock_guard guard(nameLock_);
    name_ = name != nullptr ? name : "";
  }
  [[nodiscard]] std::string debugName() const override {
    const std::lock_guard guard(nameLock_);
    return name_;
  }
  [[nodiscard]] std::string title() const override { return "unshared payload"; }

private:
  // Most payloads never have a sleeper, so the table comes with the first.
  [[nodiscard]] WaiterTable* waiters() noexcept override {
    WaiterTable* current = table_;
    if (current != nullptr) return current;
    std::unique_ptr<WaiterTable> fresh(new (std::nothrow) WaiterTable);
    if (fresh && table_.compare_exchange_strong(current, fresh.get())) tableOwner_ = std::move(fresh);
    return table_;
  }

  std::atomic<WaiterTable*> table_{nullptr};
  std::unique_ptr<WaiterTable> tableOwner_;
  mutable Lock nameLock_;
  std::string name_;
};

struct ShareOwner {
  std::unique_ptr<Share> share;
};

class SharedPayload final : ShareOwner, public SharedCounter {
public:
  SharedPayload(std::unique_ptr<Share> opened, const Party& party, Rule rule)
      : ShareOwner{std::move(opened)},
        SharedCounter(share->page(), *party.host, party.firstQueue, rule, share->writable()) {
    setId(share->identity().id);
  }

  // A binary semaphore that was made for an opaque type too is an ordinary one wherever no value is given.
  [[nodiscard]] bool countsWaits() const override {
    const Identity& identity = share->identity();
    return Payload::countsWaits() ||
           (identity.kind == Kind::D3d12Binary && identity.handleTypes != bit(HandleType::D3d12) && writable());
  }
  [[nodiscard]] void* exportAs(HandleType type) override { return share->exportAs(type); }
  void setDebugName(const char* name) override { share->setDebugName(name); }
  [[nodiscard]] std::string title() const override { return titleOf(snapshot()); }
  [[nodiscard]] std::string parties() const override { return partiesOf(snapshot()); }

private:
  [[nodiscard]] Snapshot snapshot() const { return takeSnapshot(share->page(), share->identity()); }
};

Kind kindOf(Use use) {
  if (use == Use::Fence) return Kind::Fence;
  return use == Use::TimelineSemaphore ? Kind::Timeline : Kind::Binary;
}

Rule plainRule(Use use) {
  if (use == Use::Fence) return Rule::Fence;
  return use == Use::TimelineSemaphore ? Rule::Timeline : Rule::Binary;
}

// The one table of what can be imported as what.
Rule importRule(const Identity& identity, Use use, HandleType type) {
  const Kind kind = identity.kind;
  const bool counter = kind == Kind::Timeline || kind == Kind::D3d12Binary;
  if (use == Use::Fence) {
    if (kind == Kind::Fence) return Rule::Fence;
  } else if (type == HandleType::D3d12) {
    if (counter) return Rule::D3d12;
  } else if (use == Use::TimelineSemaphore) {
    if (counter) return (identity.handleTypes & bit(HandleType::D3d12)) != 0 ? Rule::D3d12 : Rule::Timeline;
  } else if (kind == Kind::Binary || kind == Kind::D3d12Binary) {
    return Rule::Binary;
  }
  throw Failure(Cause::BadHandle, "the payload's kind is " + nameOf(kind) + ", which a " + nameOf(kindOf(use)) +
                                      " cannot import as " + nameOf(type));
}

} // namespace

std::shared_ptr<Payload> makeUnsharedPayload(Use use, uint64_t initialValue) {
  return std::allocate_shared<UnsharedPayload>(Recycler<UnsharedPayload>(), plainRule(use), initialValue);
}

std::shared_ptr<Payload> makeSharedPayload(const Party& party, Use use, uint64_t initialValue,
                                           const ExportOptions& options) {
  const bool d3d12 = (options.handleTypes & bit(HandleType::D3d12)) != 0;
  const Kind kind = d3d12 && use == Use::BinarySemaphore ? Kind::D3d12Binary : kindOf(use);
  return std::make_shared<SharedPayload>(std::make_unique<Share>(party, kind, options, initialValue), party,
                                         d3d12 ? Rule::D3d12 : plainRule(use));
}

std::shared_ptr<Payload> importPayload(const Party& party, Use use, const ImportSource& source, bool temporary) {
  source.check();
  std::unique_ptr<Share> share;
  try {
    share = std::make_unique<Share>(party, source);
  } catch (const Failure& notOurs) {
    if (source.type != HandleType::D3d12 || notOurs.cause() != Cause::BadHandle) throw;
    try {
      return importD3d12Fence(party, source);
    } catch (const Failure& notDirect3d) {
      throw Failure(Cause::BadHandle, std::string(notOurs.what()) + "; as a Direct3D fence: " + notDirect3d.what());
    }
  }

  const Rule rule = importRule(share->identity(), use, source.type);
  if (temporary && use == Use::TimelineSemaphore && share->identity().kind == Kind::Timeline) {
    throw Failure(Cause::BadHandle, "a timeline semaphore's payload cannot be imported temporarily");
  }
  if (rule == Rule::Binary && !share->writable()) {
    throw Failure(Cause::BadHandle, "the handle is read-only, but a wait on a binary semaphore changes its payload");
  }
  return std::make_shared<SharedPayload>(std::move(share), party, rule);
}

} // namespace lavasync
