// Joins llvmpipe's compiler to the cache on disk. Whatever goes wrong there costs a compile and a line on stderr.
#pragma once

namespace lavasync {

// Follows the environment as it is now. A process has one cache, whatever its devices.
void openShaderCache() noexcept;

} // namespace lavasync
