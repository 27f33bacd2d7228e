// Finding out whether doing something again and again makes this process hold more of anything.
#pragma once

#include <functional>
#include <string>

namespace lavasync::tests::leaks {

using Round = std::function<void()>;

// Empty if, after a warm-up, that many rounds leave handles, views, threads, TLS and FLS indices, private memory and
// the heaps no larger by a single byte. Otherwise it says what grew. One set of LLVM's is left out; usage.cpp has why.
//
// A cache may still be filling after the warm-up, so what grows gets more tries, and must grow in each. A try is as
// long as all before it, so that an array that grows by doubling cannot hide.
std::string growthOver(int rounds, const Round& round);

} // namespace lavasync::tests::leaks
