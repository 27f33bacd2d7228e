// What Wine's test program expects of Wine's own windows.h and ntdll. It goes ahead of the program's one source file.
#pragma once

#include <string.h>

#define __WINE_ALLOC_SIZE(...)
#define __WINE_MALLOC

// Keeps a formatted value for a message. The program is short, so the copy is never freed.
const char* __wine_dbg_strdup(const char* text) { return _strdup(text); }
