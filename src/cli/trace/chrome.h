// The Chrome trace event format, which Perfetto opens.
#pragma once

#include "cli/trace/story.h"

namespace lavasync::cli {

std::string inChromeFormat(const Story& story);

} // namespace lavasync::cli
