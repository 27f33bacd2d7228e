// What the linker's --wrap puts in place of MinGW's mutex calls, throughout the DLL.
#include "driver/recursive_mutex.h"

#include <pthread.h>

#include <cerrno>
#include <type_traits>

using lavasync::RecursiveMutex;

static_assert(RecursiveMutex::kFree == PTHREAD_RECURSIVE_MUTEX_INITIALIZER && std::is_same_v<pthread_mutex_t, int64_t>);

// NOLINTBEGIN(misc-use-internal-linkage): only the linker calls for these.
extern "C" {

int __real_pthread_mutex_lock(intptr_t* word);
int __real_pthread_mutex_trylock(intptr_t* word);
int __real_pthread_mutex_unlock(intptr_t* word);

int __wrap_pthread_mutex_lock(intptr_t* word) {
  RecursiveMutex mutex(*word);
  if (!mutex.recognised()) return __real_pthread_mutex_lock(word);
  mutex.lock();
  return 0;
}

int __wrap_pthread_mutex_trylock(intptr_t* word) {
  RecursiveMutex mutex(*word);
  if (!mutex.recognised()) return __real_pthread_mutex_trylock(word);
  return mutex.try_lock() ? 0 : EBUSY;
}

int __wrap_pthread_mutex_unlock(intptr_t* word) {
  RecursiveMutex mutex(*word);
  if (!mutex.recognised()) return __real_pthread_mutex_unlock(word);
  return mutex.unlock() ? 0 : EPERM;
}
}
// NOLINTEND(misc-use-internal-linkage)
