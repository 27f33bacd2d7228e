// A bounded folder of entries that any number of processes use at once, and any may be killed in.
//
//   3f/<38 hex digits>.shader   one entry; its time of last write is when it was last used
//   lavasync-usage              its length counts the entries' blocks, and its bytes mean nothing
//
// Nobody waits for anybody. A writer opens its entry for itself alone, so a reader finds all of it or none, and what a
// killed writer leaves fails the check and is replaced. A writer first lengthens the usage file, so a kill only makes
// the count too high. Whoever takes it past the limit counts again, and drops the oldest down to three quarters of it.
#pragma once

#include "cache/entry.h"
#include "cache/folder.h"

namespace lavasync::cache {

class Store {
public:
  // `limit` is in bytes.
  Store(Folder folder, uint64_t limit) : folder_(std::move(folder)), mostBlocks_(limit / kBlock) {}

  // Empty if there is no such entry. Throws Failure if there is a bad one.
  [[nodiscard]] std::vector<uint8_t> find(const Key& key) const;
  // Throws Failure, and then leaves no entry.
  void keep(const Key& key, Bytes code) const;

private:
  static constexpr uint64_t kBlock = 4096;
  static uint64_t blocksOf(uint64_t size) { return (size + kBlock - 1) / kBlock; }

  [[nodiscard]] std::wstring pathOf(const Key& key) const;
  [[nodiscard]] std::wstring usagePath() const { return folder_.path + LR"(\lavasync-usage)"; }
  // False if the count is now past the limit, or is new.
  [[nodiscard]] bool count(uint64_t blocks) const;
  void trim() const;

  Folder folder_;
  uint64_t mostBlocks_;
};

} // namespace lavasync::cache
