#include "win32/d3d12_fence.h"

#include "base/text.h"
#include "win32/direct3d.h"

#include <mutex>
#include <utility>

namespace lavasync {
namespace {

// What every fence of a removed device reads, and what programs signal to release all waiters.
constexpr uint64_t kLast = UINT64_MAX;

class D3d12Fence final : public Payload {
public:
  // `handle` keeps the name alive, and is what later exports duplicate.
  D3d12Fence(const Party& party, Com<ID3D12Fence> fence, Handle handle, const std::wstring& name, bool inheritable)
      : Payload(Rule::D3d12, true, true), warn_(party.warn), fence_(std::move(fence)), handle_(std::move(handle)),
        inheritable_(inheritable), named_(!name.empty()), label_(units(name)) {
    if (const uint64_t now = fence_->GetCompletedValue(); now != kLast || !removed()) lastReal_ = now;
  }

  [[nodiscard]] bool foreign() const override { return true; }
  [[nodiscard]] uint64_t value() override {
    const uint64_t value = fence_->GetCompletedValue();
    if (value != kLast) {
      lastReal_ = value;
    } else if (lastReal_ != kLast && !removed() && lastReal_.exchange(kLast) != kLast) {
      warnOfLastValue();
    }
    return value;
  }

  [[nodiscard]] bool signal(const SignalValue& value) noexcept override {
    // Other threads must know the value for ours as soon as they see it.
    signalledLast_ = value == kLast;
    if (FAILED(fence_->Signal(value.value_or(1)))) return false;
    lastReal_ = value.value_or(1);
    return true;
  }

  // Direct3D lets every wait pass after a removal. Here only those pass whose value was really seen.
  [[nodiscard]] bool reached(const Target& target) noexcept override {
    const uint64_t now = value();
    return (now != kLast ? now : lastReal_.load()) >= target.wanted;
  }

  [[nodiscard]] bool arm(Target& target, Sleeper& sleeper, uint64_t /*role*/) noexcept override {
    if (target.slot != Target::kUnlisted) return true;
    if (sleeper.token(true) == 0) return false;
    HANDLE event = parkerOf(sleeper).event();
    if (!takeLeftover(event, target.wanted) && FAILED(fence_->SetEventOnCompletion(target.wanted, event))) return false;
    target.slot = 0;
    return true;
  }

  // A request cannot be withdrawn. One that is left over serves the next wait, or polling would pile them up.
  void disarm(Target& target, Sleeper& sleeper) noexcept override {
    if (std::exchange(target.slot, Target::kUnlisted) == Target::kUnlisted || target.met) return;
    parkerOf(sleeper).neverCloseEvent();
    const std::lock_guard guard(lock_);
    leftover_ = {parkerOf(sleeper).event(), target.wanted};
  }

  [[nodiscard]] Outlook outlook(const Target& /*target*/) override {
    if (value() != kLast || !removed()) return {};
    return {Outlook::State::Doomed, "its Direct3D device was removed"};
  }

  [[nodiscard]] void* exportAs(HandleType type) override {
    if (type != HandleType::D3d12)
      throw Failure(Cause::BadHandle, "a Direct3D fence has no " + nameOf(type) + " handle");
    return duplicate(handle_.get(), 0, inheritable_).release();
  }

  void setDebugName(const char* name) override {
    const std::lock_guard guard(lock_);
    if (!named_) label_ = units(widen(name != nullptr ? name : ""));
  }
  [[nodiscard]] std::string title() const override {
    const std::lock_guard guard(lock_);
    return "Direct3D fence" + (label_.empty() ? "" : " " + inQuotes(label_));
  }
  [[nodiscard]] std::string parties() const override { return "Direct3D does not tell who holds it"; }

private:
  // Under Win32 every Sleeper is a Parker.
  static Parker& parkerOf(Sleeper& sleeper) { return dynamic_cast<Parker&>(sleeper); }

  [[nodiscard]] bool removed() const {
    Com<ID3D12Device> device;
    return FAILED(fence_->GetDevice(IID_PPV_ARGS(&device))) || FAILED(device->GetDeviceRemovedReason());
  }

  // Direct3D does not tell a signal of this value from the removal of another device that shares the fence.
  void warnOfLastValue() noexcept {
    try {
      if (signalledLast_) return;
      warn_(title() + " has reached UINT64_MAX, which ends every wait; unless the program signalled that, a Direct3D "
                      "device that shares it was removed");
    } catch (const std::bad_alloc&) {
      return;
    }
  }

  bool takeLeftover(HANDLE event, uint64_t wanted) {
    const std::lock_guard guard(lock_);
    if (leftover_ != std::pair(event, wanted)) return false;
    leftover_ = {};
    return true;
  }

  std::function<void(const std::string&)> warn_;
  Com<ID3D12Fence> fence_;
  Handle handle_;
  bool inheritable_;
  bool named_;
  std::atomic<uint64_t> lastReal_{0};
  std::atomic<bool> signalledLast_{false};
  mutable Lock lock_;
  std::u16string label_;
  std::pair<HANDLE, uint64_t> leftover_;
};

struct SharedFence {
  Com<ID3D12Fence> fence;
  Handle handle;
  LUID adapter{};
};

SharedFence createSharedFence(uint64_t initialValue, const ExportOptions& options) {
  SECURITY_ATTRIBUTES attributes{sizeof attributes, nullptr, FALSE};
  if (options.attributes != nullptr) attributes.lpSecurityDescriptor = options.attributes->lpSecurityDescriptor;
  SharedFence shared;
  std::string why;
  const bool made = forEachD3d12Device([&](const Com<ID3D12Device>& device) {
    HRESULT result = device->CreateFence(initialValue, D3D12_FENCE_FLAG_SHARED, IID_PPV_ARGS(&shared.fence));
    why = callFailed("CreateFence", result);
    if (FAILED(result)) return false;
    HANDLE handle = nullptr;
    result = device->CreateSharedHandle(shared.fence.Get(), options.attributes != nullptr ? &attributes : nullptr,
                                        GENERIC_ALL, options.name.empty() ? nullptr : options.name.c_str(), &handle);
    if (result == DXGI_ERROR_NAME_ALREADY_EXISTS) {
      throw Failure(Cause::BadRequest, "the name " + inQuotes(units(options.name)) + " is taken");
    }
    why = callFailed("CreateSharedHandle", result);
    if (result == E_NOTIMPL) return false;
    // Going on to the next adapter would make a fence that does not belong to the LUID that the device reports.
    if (FAILED(result)) throw Failure(result == E_OUTOFMEMORY ? Cause::Exhausted : Cause::BadRequest, why);
    shared.handle.reset(handle);
    shared.adapter = device->GetAdapterLuid();
    return true;
  });
  if (!made) throw Failure(Cause::Unavailable, "no Direct3D 12 adapter can share a fence: " + why);
  return shared;
}

} // namespace

std::shared_ptr<Payload> importD3d12Fence(const Party& party, const ImportSource& source) {
  Handle handle = source.name.empty() ? duplicate(source.handle) : nullptr;
  Com<ID3D12Fence> fence;
  std::string why;
  const bool opened = forEachD3d12Device([&](const Com<ID3D12Device>& device) {
    if (!handle) {
      HANDLE named = nullptr;
      const HRESULT result = device->OpenSharedHandleByName(source.name.c_str(), GENERIC_ALL, &named);
      why = callFailed("OpenSharedHandleByName", result);
      if (FAILED(result)) return false;
      handle.reset(named);
    }
    const HRESULT result = device->OpenSharedHandle(handle.get(), IID_PPV_ARGS(&fence));
    why = callFailed("OpenSharedHandle", result);
    return SUCCEEDED(result);
  });
  if (!opened) throw Failure(Cause::BadHandle, why);
  return std::make_shared<D3d12Fence>(party, std::move(fence), std::move(handle), source.name, false);
}

std::shared_ptr<Payload> makeD3d12Fence(const Party& party, uint64_t initialValue, const ExportOptions& options) {
  if (options.handleTypes != bit(HandleType::D3d12)) {
    throw Failure(Cause::BadRequest, "a real Direct3D fence can have no handle type but D3D12_FENCE");
  }
  SharedFence shared = createSharedFence(initialValue, options);
  return std::make_shared<D3d12Fence>(party, std::move(shared.fence), std::move(shared.handle), options.name,
                                      options.attributes != nullptr && options.attributes->bInheritHandle != 0);
}

LUID d3d12ExportAdapter() { return createSharedFence(0, {}).adapter; }

} // namespace lavasync
