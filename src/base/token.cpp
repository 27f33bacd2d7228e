#include "base/token.h"

#include <sddl.h>

#include <array>

namespace lavasync {
namespace {

// TOKEN_USER and TOKEN_MANDATORY_LABEL both hold one SID, and nothing else.
template <typename Use> auto withSid(TOKEN_INFORMATION_CLASS which, const Use& use) {
  struct {
    SID_AND_ATTRIBUTES head;
    std::array<std::byte, SECURITY_MAX_SID_SIZE> sid;
  } reply{};
  DWORD size = 0;
  HANDLE opened = nullptr;
  OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &opened);
  const Handle token(opened);
  if (GetTokenInformation(token.get(), which, &reply, sizeof reply, &size) == 0) {
    throw win32Failure(Cause::Unavailable, "cannot read the process's token");
  }
  return use(reply.head.Sid);
}

} // namespace

DWORD integrityLevel() {
  return withSid(TokenIntegrityLevel,
                 [](PSID sid) { return *GetSidSubAuthority(sid, *GetSidSubAuthorityCount(sid) - 1); });
}

std::wstring userSid() { return withSid(TokenUser, textOf); }

std::wstring textOf(PSID sid) {
  wchar_t* text = nullptr;
  if (ConvertSidToStringSidW(sid, &text) == 0) return {};
  const LocalMemory owner(text);
  return text;
}

bool underWine() { return GetProcAddress(GetModuleHandleW(L"ntdll.dll"), "wine_get_version") != nullptr; }

} // namespace lavasync
