// rights KEY SDDL: sets the access list of a key under HKEY_LOCAL_MACHINE.
#include "base/windows_api.h"

#include <span>

int wmain(int count, wchar_t** arguments) { // NOLINT(misc-use-internal-linkage)
  const std::span words(arguments, count);
  HKEY key = nullptr;
  if (count != 3 || RegOpenKeyExW(HKEY_LOCAL_MACHINE, words[1], 0, WRITE_DAC, &key) != ERROR_SUCCESS) return 2;
  return RegSetKeySecurity(key, DACL_SECURITY_INFORMATION, lavasync::securityDescriptor(words[2]).get());
}
