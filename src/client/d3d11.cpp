#include "client/d3d11.h"

#include "base/text.h"

#include <wrl/client.h>

#include <algorithm>

namespace lavasync::client::d3d11 {
namespace {

using Microsoft::WRL::ComPtr;

// It lives as long as the process.
struct Direct3d {
  ID3D11Device5* device = nullptr;
  ID3D11DeviceContext4* context = nullptr;

  Direct3d() {
    HMODULE library = LoadLibraryW(L"d3d11.dll");
    require(library != nullptr, "there is no d3d11.dll");
    ComPtr<ID3D11Device> basic;
    ComPtr<ID3D11DeviceContext> immediate;
    check(
        findFunction<decltype(&D3D11CreateDevice)>(library, "D3D11CreateDevice")(
            nullptr, D3D_DRIVER_TYPE_HARDWARE, nullptr, 0, nullptr, 0, D3D11_SDK_VERSION, &basic, nullptr, &immediate),
        "D3D11CreateDevice");
    check(basic->QueryInterface(&device), "ID3D11Device5");
    check(immediate->QueryInterface(&context), "ID3D11DeviceContext4");
  }
};

const Direct3d& direct3d() {
  static const Direct3d kOne;
  return kOne;
}

// Calls `use(row, index)` for each row of a staging copy. Depth formats can be reached in no other way.
template <typename Use>
void throughStaging(ID3D11Texture2D* texture, UINT subresource, D3D11_MAP way, size_t rows, const Use& use) {
  D3D11_TEXTURE2D_DESC description{};
  texture->GetDesc(&description);
  description.Usage = D3D11_USAGE_STAGING;
  description.BindFlags = description.MiscFlags = 0;
  description.CPUAccessFlags = D3D11_CPU_ACCESS_READ | D3D11_CPU_ACCESS_WRITE;
  ComPtr<ID3D11Texture2D> staging;
  check(device().CreateTexture2D(&description, nullptr, &staging), "CreateTexture2D");
  if (way == D3D11_MAP_READ)
    context().CopySubresourceRegion(staging.Get(), subresource, 0, 0, 0, texture, subresource, nullptr);
  D3D11_MAPPED_SUBRESOURCE mapped{};
  check(context().Map(staging.Get(), subresource, way, 0, &mapped), "Map");
  for (size_t row = 0; row < rows; ++row) use(static_cast<std::byte*>(mapped.pData) + row * mapped.RowPitch, row);
  context().Unmap(staging.Get(), subresource);
  if (way != D3D11_MAP_READ)
    context().CopySubresourceRegion(texture, subresource, 0, 0, 0, staging.Get(), subresource, nullptr);
}

void expect(HRESULT result, HRESULT expected, const char* what) {
  if (result != expected) throw Unexpected(std::string(what) + " gave 0x" + hex(static_cast<uint32_t>(result)));
}

} // namespace

void check(HRESULT result, const char* call) {
  if (FAILED(result)) expect(result, S_OK, call);
}

ID3D11Device5& device() { return *direct3d().device; }
ID3D11DeviceContext4& context() { return *direct3d().context; }

LUID adapter() {
  ComPtr<IDXGIDevice> dxgi;
  ComPtr<IDXGIAdapter> found;
  DXGI_ADAPTER_DESC description{};
  check(device().QueryInterface(IID_PPV_ARGS(&dxgi)), "IDXGIDevice");
  check(dxgi->GetAdapter(&found), "GetAdapter");
  check(found->GetDesc(&description), "GetDesc");
  return description.AdapterLuid;
}

D3D11_TEXTURE2D_DESC describe(DXGI_FORMAT format, VkExtent2D extent, Sharing sharing) {
  constexpr UINT kUses = UINT{D3D11_BIND_RENDER_TARGET} | D3D11_BIND_SHADER_RESOURCE;
  UINT flags = sharing.keyedMutex ? D3D11_RESOURCE_MISC_SHARED_KEYEDMUTEX : D3D11_RESOURCE_MISC_SHARED;
  if (sharing.ntHandle) flags |= D3D11_RESOURCE_MISC_SHARED_NTHANDLE;
  return {extent.width, extent.height, 1, 1, format, {1, 0}, D3D11_USAGE_DEFAULT, kUses, 0, flags};
}

Texture Texture::of(ID3D11Texture2D* texture) {
  Texture made;
  made.texture_ = texture;
  if (SUCCEEDED(texture->QueryInterface(&made.mutex_))) made.mutex_->Release();
  return made;
}

Texture Texture::make(const D3D11_TEXTURE2D_DESC& description) {
  ID3D11Texture2D* texture = nullptr;
  check(device().CreateTexture2D(&description, nullptr, &texture), "CreateTexture2D");
  return of(texture);
}

HRESULT Texture::tryOpen(const Import& from, Texture& opened) {
  ID3D11Texture2D* texture = nullptr;
  const HRESULT result = from.hasNtHandle() ? device().OpenSharedResource1(from.handle, IID_PPV_ARGS(&texture))
                                            : device().OpenSharedResource(from.handle, IID_PPV_ARGS(&texture));
  if (SUCCEEDED(result)) opened = of(texture);
  return result;
}

Texture Texture::open(const Import& from) {
  Texture opened;
  check(tryOpen(from, opened), "opening a shared texture");
  from.close();
  return opened;
}

void Texture::destroy() const {
  texture_->Release();
  context().Flush();
}

D3D11_TEXTURE2D_DESC Texture::description() const {
  D3D11_TEXTURE2D_DESC found{};
  texture_->GetDesc(&found);
  return found;
}

Import Texture::share() const {
  ComPtr<IDXGIResource1> resource;
  check(texture_->QueryInterface(IID_PPV_ARGS(&resource)), "IDXGIResource1");
  Import shared{(description().MiscFlags & D3D11_RESOURCE_MISC_SHARED_NTHANDLE) != 0 ? kTexture : kTextureKmt};
  check(shared.type == kTexture ? resource->CreateSharedHandle(nullptr, GENERIC_ALL, nullptr, &shared.handle)
                                : resource->GetSharedHandle(&shared.handle),
        "getting a texture's handle");
  return shared;
}

IDXGIKeyedMutex& Texture::mutex() const {
  if (mutex_ == nullptr) throw Unexpected("the texture has no keyed mutex");
  return *mutex_;
}

HRESULT Texture::tryAcquire(uint64_t key, std::chrono::nanoseconds timeout) const {
  return mutex().AcquireSync(key, static_cast<DWORD>(std::min<int64_t>(timeout / milliseconds(1), INFINITE)));
}

HRESULT Texture::tryRelease(uint64_t key) const { return mutex().ReleaseSync(key); }
void Texture::acquire(uint64_t key) const { expect(tryAcquire(key), S_OK, "AcquireSync"); }
void Texture::release(uint64_t key) const { expect(tryRelease(key), S_OK, "ReleaseSync"); }

void Texture::requireBlocked(uint64_t key) const {
  expect(tryAcquire(key, kGlance), WAIT_TIMEOUT, "AcquireSync with a key that was withheld");
}

void Texture::write(std::span<const std::byte> bytes, size_t rowBytes, UINT subresource) const {
  throughStaging(texture_, subresource, D3D11_MAP_WRITE, bytes.size() / rowBytes, [&](std::byte* row, size_t index) {
    std::ranges::copy(bytes.subspan(index * rowBytes, rowBytes), row);
  });
}

void Texture::read(std::span<std::byte> bytes, size_t rowBytes, UINT subresource) const {
  throughStaging(texture_, subresource, D3D11_MAP_READ, bytes.size() / rowBytes,
                 [&](const std::byte* row, size_t index) { std::copy_n(row, rowBytes, &bytes[index * rowBytes]); });
}

void Texture::paint(const std::array<float, 4>& colour, std::span<const RECT> rectangles) const {
  ComPtr<ID3D11RenderTargetView> view;
  check(device().CreateRenderTargetView(texture_, nullptr, &view), "CreateRenderTargetView");
  context().ClearView(view.Get(), colour.data(), rectangles.data(), rectangles.size());
}

Imported Imported::make(Gpu& gpu, const VkImageCreateInfo& info, const Import& from) {
  VkImage image = makeImage(gpu, info, from.type);
  return {image, back(gpu, image, {.from = from})};
}

} // namespace lavasync::client::d3d11
