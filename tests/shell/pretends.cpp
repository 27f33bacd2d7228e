// Stands in for advapi32.dll in a test's copy of the loader and of lavasync.exe, and gives them an integrity level.
// Under Wine every token is high, and none can be lowered. Here the level is a variable, which children inherit as they
// would a token.
#include "base/windows_api.h"

namespace {

constexpr const wchar_t* kLevel = L"TEST_INTEGRITY";

DWORD& levelIn(void* label) { return *GetSidSubAuthority(static_cast<TOKEN_MANDATORY_LABEL*>(label)->Label.Sid, 0); }
DWORD currentLevel() { return std::stoul(lavasync::environmentVariable(kLevel)); }

} // namespace

extern "C" BOOL WINAPI pretendedGet(HANDLE token, TOKEN_INFORMATION_CLASS which, void* reply, DWORD size,
                                    DWORD* needed) {
  const BOOL result = GetTokenInformation(token, which, reply, size, needed);
  if (result != 0 && which == TokenIntegrityLevel) levelIn(reply) = currentLevel();
  return result;
}

extern "C" BOOL WINAPI pretendedSet(HANDLE token, TOKEN_INFORMATION_CLASS which, void* value, DWORD size) {
  const BOOL result = SetTokenInformation(token, which, value, size);
  if (result == 0 || which != TokenIntegrityLevel) return result;
  if (levelIn(value) > currentLevel()) return FALSE;
  return SetEnvironmentVariableW(kLevel, std::to_wstring(levelIn(value)).c_str());
}
