#include "driver/sync_object.h"

#include "win32/d3d12_fence.h"

#include <mutex>
#include <utility>

namespace lavasync {
namespace {

std::shared_ptr<Payload> makePayload(Device& device, Use use, uint64_t initialValue, const ExportOptions& options) {
  if (options.handleTypes == 0) return makeUnsharedPayload(use, initialValue);
  if (device.settings().nativeD3d12 && (options.handleTypes & bit(HandleType::D3d12)) != 0) {
    return makeD3d12Fence(device.party(), initialValue, options);
  }
  return makeSharedPayload(device.party(), use, initialValue, options);
}

// An export by name needs no further call.
void traceCreation(const Tracer& tracer, Payload& payload, uint64_t initialValue, const ExportOptions& options) {
  if (initialValue != 0) tracer.signal(payload, initialValue);
  if (options.handleTypes == 0 || options.name.empty()) return;
  tracer.journal().name(idOf(payload), narrow(options.name));
  const bool d3d12 = options.handleTypes == bit(HandleType::D3d12);
  tracer.sharing(trace::Act::Export, payload, d3d12 ? HandleType::D3d12 : HandleType::Opaque);
}

} // namespace

void* SyncObject::create(Device& device, const VkAllocationCallbacks* allocator, Use use, uint64_t initialValue,
                         const ExportOptions& options) {
  std::shared_ptr<Payload> payload = makePayload(device, use, initialValue, options);
  const VkObjectType type = use == Use::Fence ? VK_OBJECT_TYPE_FENCE : VK_OBJECT_TYPE_SEMAPHORE;
  void* handle = mesa_object_create(device.handle(), allocator, type, sizeof(SyncObject));
  if (handle == nullptr) throw Failure(Cause::Exhausted, "the allocator has no memory for the object");
  if (const Tracer* tracer = device.tracer()) traceCreation(*tracer, *payload, initialValue, options);
  std::construct_at(&from(handle), use, std::move(payload));
  return handle;
}

void SyncObject::destroy(Device& device, const VkAllocationCallbacks* allocator, void* handle) noexcept {
  if (handle == nullptr) return;
  SyncObject& object = from(handle);
  // A name or KMT number must be gone on return, even if the batch that signalled it is only just letting go.
  if (object.permanent_->shared() || object.hasTemporary_) device.settle();
  std::destroy_at(&object);
  mesa_object_destroy(device.handle(), allocator, handle);
}

std::shared_ptr<Payload> SyncObject::currentUnderLock() const {
  const std::lock_guard guard(lock_);
  return temporary_ ? temporary_ : permanent_;
}

void SyncObject::setTemporary(std::shared_ptr<Payload> payload) noexcept {
  if (!payload && !hasTemporary_) return;
  const std::lock_guard guard(lock_);
  hasTemporary_ = payload != nullptr;
  temporary_.swap(payload);
}

void SyncObject::import(Device& device, const ImportSource& source, bool temporarily) {
  std::shared_ptr<Payload> payload = importPayload(device.party(), use_, source, temporarily);
  if (!debugName_.empty()) giveName(device, *payload);
  device.noteImport();
  if (const Tracer* tracer = device.tracer()) tracer->sharing(trace::Act::Import, *payload, source.type);
  device.settle(); // As in destroy(), for the payload that is replaced.
  if (!temporarily) permanent_ = std::exchange(payload, nullptr);
  setTemporary(std::move(payload));
}

void* SyncObject::exportAs(const Device& device, HandleType type) const {
  const std::shared_ptr<Payload> payload = current();
  void* handle = payload->exportAs(type);
  if (const Tracer* tracer = device.tracer()) tracer->sharing(trace::Act::Export, *payload, type);
  return handle;
}

void SyncObject::setDebugName(const Device& device, const char* name) {
  debugName_ = name != nullptr ? name : "";
  giveName(device, *current());
}

void SyncObject::giveName(const Device& device, Payload& payload) const {
  payload.setDebugName(debugName_.c_str());
  if (const Tracer* tracer = device.tracer()) tracer->journal().name(idOf(payload), debugName_);
}

LAVASYNC_HOT void requireWritable(const Payload& payload) {
  if (!payload.writable()) throw Failure(Cause::ReadOnly, payload.title() + " was imported from a read-only handle");
}

} // namespace lavasync
