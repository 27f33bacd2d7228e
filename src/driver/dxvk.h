// DXVK keeps each shared texture's description in a device that only Proton has, \\.\SharedGpuResource. We keep it in
// the texture's section, and answer in that device's place.
#pragma once

namespace lavasync {

// Proton's wine_vkAcquireKeyedMutex and wine_vkReleaseKeyedMutex, as DXVK asks for them after answerDxvk().
constexpr const char* kAcquireForDxvk = "vkLS_vkAcquireKeyedMutex";
constexpr const char* kReleaseForDxvk = "vkLS_vkReleaseKeyedMutex";

// Changes two imports and two names in every loaded d3d11.dll that is DXVK's, for good, and in no other module.
// Throws Failure.
void answerDxvk();

} // namespace lavasync
