// What the records of a journal come to: named slices on tracks, and an arrow from each signal to each wait that it
// met.
#pragma once

#include "trace/journal.h"

#include <map>

namespace lavasync::cli {

struct Death {
  Nanoseconds noticed;
  std::optional<uint32_t> exitCode;
};
// By the processes' numbers in the journal.
using Deaths = std::map<uint32_t, Death>;

// A process's number, and a track of it.
using Track = std::pair<uint32_t, uint32_t>;

struct Slice {
  Track track;
  // From the start of the trace. The slices of a track do not overlap, and each is at least 2 ns long.
  Nanoseconds start;
  Nanoseconds end;
  const char* category;
  std::string name; // Like all text here, it may be any bytes.
  std::vector<std::pair<const char*, std::string>> details;
};

struct Story {
  std::map<uint32_t, std::string> processes;
  std::map<Track, std::string> tracks;
  std::vector<Slice> slices;
  std::vector<std::pair<size_t, size_t>> arrows; // Between slices, by index.
  std::string dropped;                           // Empty if nothing was.
};

// The records are not trusted.
Story tell(const trace::Journal::Contents& contents, const Deaths& deaths, Nanoseconds began, Nanoseconds now);

} // namespace lavasync::cli
