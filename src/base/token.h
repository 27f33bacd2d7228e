// How this process stands on its machine.
#pragma once

#include "base/windows_api.h"

namespace lavasync {

// One of SECURITY_MANDATORY_*_RID. Throws Failure.
DWORD integrityLevel();
// As the Vulkan loader decides it, when it ignores its environment variables. Throws Failure.
inline bool elevated() { return integrityLevel() >= SECURITY_MANDATORY_HIGH_RID; }
// For good, and for the processes that this one starts from now on. False if it is still elevated, as under Wine.
bool dropToMediumIntegrity();
// As in "S-1-5-20". Throws Failure.
std::wstring userSid();
// Empty on failure.
std::wstring textOf(PSID sid);

bool underWine();

} // namespace lavasync
