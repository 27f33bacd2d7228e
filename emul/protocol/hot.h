// Marks the functions between a signal and the return of the sleeper that it wakes, to keep them side by side.
//
// They run after a sleep, on cold caches. There, each further page of code costs more than all the instructions do.
#pragma once

#ifdef _WIN32
#define LAVASYNC_HOT [[gnu::section(".text$lavasync")]]
#else
#define LAVASYNC_HOT
#endif
