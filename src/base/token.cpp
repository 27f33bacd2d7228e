#include "base/token.h"

#include <sddl.h>

#include <array>

namespace lavasync {
namespace {

Handle ownToken(DWORD access) {
  HANDLE token = nullptr;
  OpenProcessToken(GetCurrentProcess(), access, &token);
  return Handle(token);
}

// TOKEN_USER and TOKEN_MANDATORY_LABEL both hold one SID, and nothing else.
template <typename Use> auto withSid(TOKEN_INFORMATION_CLASS which, const Use& use) {
  struct {
    SID_AND_ATTRIBUTES head;
    std::array<std::byte, SECURITY_MAX_SID_SIZE> sid;
  } reply{};
  DWORD size = 0;
  if (GetTokenInformation(ownToken(TOKEN_QUERY).get(), which, &reply, sizeof reply, &size) == 0) {
    throw win32Failure(Cause::Unavailable, "cannot read the process's token");
  }
  return use(reply.head.Sid);
}

} // namespace

DWORD integrityLevel() {
  return withSid(TokenIntegrityLevel,
                 [](PSID sid) { return *GetSidSubAuthority(sid, *GetSidSubAuthorityCount(sid) - 1); });
}

bool dropToMediumIntegrity() {
  SID medium{SID_REVISION, 1, SECURITY_MANDATORY_LABEL_AUTHORITY, {SECURITY_MANDATORY_MEDIUM_RID}};
  TOKEN_MANDATORY_LABEL label{{&medium, SE_GROUP_INTEGRITY}};
  SetTokenInformation(ownToken(TOKEN_ADJUST_DEFAULT).get(), TokenIntegrityLevel, &label, sizeof label + sizeof medium);
  return !elevated();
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
