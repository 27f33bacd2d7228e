#include "cli/trace/story.h"

#include "base/text.h"
#include "cli/trace/signals.h"

#include <algorithm>
#include <span>
#include <unordered_map>
#include <utility>

namespace lavasync::cli {
namespace {

using std::to_string;
using trace::Act;
using trace::Record;

std::string handleTypeOf(const Record& record) {
  if (record.value == bit(HandleType::Kmt)) return "a KMT number";
  return record.value == bit(HandleType::D3d12) ? "a D3D12_FENCE handle" : "an NT handle";
}

std::string withWords(const std::string& name, const Record& record) {
  return record.text().empty() ? name : name + ": " + record.text();
}

class Teller {
public:
  Teller(const trace::Journal::Contents& contents, const Deaths& deaths, Nanoseconds began, Nanoseconds now)
      : deaths_(deaths), began_(began), now_(now), startIsLost_(contents.overwritten != 0) {
    for (const Record& name : contents.names) names_[name.subject] = name.text();
    if (startIsLost_) story_.dropped = to_string(contents.overwritten) + " earlier events were dropped";
    if (contents.unposted != 0) {
      story_.dropped += (startIsLost_ ? "; up to " : "up to ") + to_string(contents.unposted) +
                        " waits or batches that never ended are missing";
    }
    std::map<Track, std::vector<Record>> tracks;
    for (const Record& event : contents.events) tracks[{event.process, event.track}].push_back(event);
    for (const auto& [track, events] : tracks) addTrack(track, events);
    addDeaths();
    addArrows();
    addWhatWasDropped();
    renumber();
  }

  Story take() { return std::move(story_); }

private:
  [[nodiscard]] std::string nameOf(uint64_t subject, const std::string& otherwise) const {
    const auto found = names_.find(subject);
    return found != names_.end() && !found->second.empty() ? found->second : otherwise;
  }

  [[nodiscard]] std::string payloadOf(const Record& record) const {
    constexpr std::array kKinds{"binary semaphore", "timeline", "D3D12 fence", "fence", "texture", "memory"};
    const char* kind = kKinds.at(std::min<size_t>(record.ruleOrNone, kKinds.size() - 1));
    return nameOf(record.subject, kind + (" #" + hex(record.subject >> 48U)));
  }

  // A fence's value means nothing to a program, and a binary semaphore's counts its signals.
  [[nodiscard]] std::string goalOf(const Record& record) const {
    if (record.has(Rule::Fence)) return payloadOf(record);
    if (record.has(Rule::KeyedMutex)) return payloadOf(record) + ", key " + to_string(record.value);
    return payloadOf(record) + (record.has(Rule::Binary) ? ", number " : " = ") + to_string(record.value);
  }

  [[nodiscard]] Nanoseconds endOf(const Record& record) const {
    if (record.outcome != trace::Outcome::Unended) return record.end;
    const auto death = deaths_.find(record.process);
    return death != deaths_.end() ? death->second.noticed : now_;
  }

  // The clock is too coarse to keep brief events apart, so each is moved behind the last.
  Slice& add(Track track, Nanoseconds start, Nanoseconds end, const char* category, std::string name) {
    start = std::clamp(start, began_, now_) - began_;
    if (!story_.slices.empty() && story_.slices.back().track == track)
      start = std::max(start, story_.slices.back().end);
    end = std::max(std::clamp(end, began_, now_) - began_, start + Nanoseconds(2));
    return story_.slices.emplace_back(Slice{track, start, end, category, std::move(name)});
  }
  Slice& add(const Record& record, const char* category, std::string name) {
    return add({record.process, record.track}, record.start, endOf(record), category, std::move(name));
  }

  void addTrack(Track track, std::span<const Record> events) {
    const auto [process, number] = track;
    story_.processes[process] = nameOf(trace::subjectOf(process, 0), "a process");
    story_.tracks[track] =
        nameOf(trace::subjectOf(process, number),
               number < trace::kFirstQueueTrack ? "thread (id " + to_string(number) + ")" : "a queue");
    while (!events.empty()) {
      const Record& first = events.front();
      // A wait has a record for each of its payloads.
      const auto other = std::ranges::find_if(events.subspan(1), [&](const Record& next) {
        return first.act != Act::Wait || next.act != Act::Wait || next.start != first.start || next.end != first.end;
      });
      const auto count = static_cast<size_t>(other - events.begin());
      first.act == Act::Wait ? addWait(events.first(count)) : addEvent(first);
      events = events.subspan(count);
    }
  }

  void addWait(std::span<const Record> targets) {
    constexpr size_t kMostNamed = 8;
    const Record& first = targets.front();
    std::string goals;
    for (const Record& target : targets.first(std::min(targets.size(), kMostNamed))) {
      goals += (goals.empty() ? "" : "; ") + goalOf(target);
    }
    if (targets.size() > kMostNamed) goals += "; and " + to_string(targets.size() - kMostNamed) + " more";
    const bool met =
        std::ranges::all_of(targets, [](const Record& target) { return target.outcome == trace::Outcome::Done; });
    const char* const notMet = first.outcome == trace::Outcome::Unended ? "NEVER ENDED: " : "not met: ";
    add(first, "wait", std::string(met ? "" : notMet) + "wait for " + goals).details = {{"by", first.text()}};
    // A viewer ends an arrow at the start of a slice, so the moment at which it was met has one of its own.
    for (const Record& target : targets) {
      if (target.outcome != trace::Outcome::Done) continue;
      met_.emplace_back(&target, story_.slices.size());
      add({target.process, target.track}, target.end, target.end, "met", "met: " + goalOf(target));
    }
  }

  void addBatch(const Record& record) {
    const char* const notRun = record.outcome == trace::Outcome::Unended ? "NEVER ENDED: " : "not run: ";
    const bool ran = record.outcome == trace::Outcome::Done;
    // Its end is what vkQueueWaitIdle waits for.
    if (ran) signals_[record.subject].add(record.end, record.value, story_.slices.size());
    add(record, "batch", (ran ? "" : notRun) + withWords("batch " + to_string(record.value), record));
  }

  void addEvent(const Record& record) {
    switch (record.act) {
    case Act::Submit:
      add(record, "submit", withWords("submit batch " + to_string(record.value), record)).details = {
          {"to", nameOf(record.subject, "a queue")}};
      break;
    case Act::Held: add(record, "shake", "held back").details = {{"at most, in ns", to_string(record.value)}}; break;
    case Act::Batch: addBatch(record); break;
    case Act::Signal:
      signals_[record.subject].add(record.start, record.value, story_.slices.size());
      add(record, "signal", (record.has(Rule::KeyedMutex) ? "release " : "signal ") + goalOf(record));
      break;
    case Act::Export:
      add(record, "export", "export " + payloadOf(record)).details = {{"as", handleTypeOf(record)}};
      break;
    case Act::Import:
      add(record, "import", "import " + payloadOf(record)).details = {{"as", handleTypeOf(record)}};
      break;
    case Act::Label: add(record, "label", record.text()); break;
    case Act::Loss: add(record, "death", "device lost: " + record.text()); break;
    default: break;
    }
  }

  void addDeaths() {
    for (const auto& [process, death] : deaths_) {
      if (!story_.processes.contains(process)) continue;
      story_.tracks[{process, 0}] = "process";
      const uint32_t code = death.exitCode.value_or(0);
      const std::string how = code > UINT16_MAX ? "0x" + hex(code) : to_string(code);
      add({process, 0}, death.noticed, now_, "death", death.exitCode ? "ended with exit code " + how : "ended");
    }
  }

  void addArrows() {
    for (auto& [subject, signals] : signals_) signals.sort();
    for (const auto& [wait, slice] : met_) {
      const auto signal = signals_[wait->subject].thatMet(*wait, startIsLost_);
      if (signal) story_.arrows.emplace_back(*signal, slice);
    }
  }

  void addWhatWasDropped() {
    if (story_.dropped.empty()) return;
    Nanoseconds firstKept = now_ - began_;
    for (const Slice& slice : story_.slices) firstKept = std::min(firstKept, slice.end);
    story_.processes[0] = story_.tracks[{0, 0}] = "lavasync";
    add({0, 0}, began_, began_ + firstKept, "dropped", story_.dropped);
  }

  // Viewers show these numbers, take 0 for the system's own, and expect no two processes to share a track's.
  void renumber() {
    std::map<uint32_t, uint32_t> processes;
    std::map<Track, Track> tracks;
    for (auto& [process, name] : std::exchange(story_.processes, {})) {
      processes[process] = story_.processes.size() + 1;
      story_.processes[processes[process]] = std::move(name);
    }
    for (auto& [track, name] : std::exchange(story_.tracks, {})) {
      tracks[track] = {processes[track.first], processes.size() + story_.tracks.size() + 1};
      story_.tracks[tracks[track]] = std::move(name);
    }
    for (Slice& slice : story_.slices) slice.track = tracks[slice.track];
  }

  const Deaths& deaths_;
  Nanoseconds began_;
  Nanoseconds now_;
  bool startIsLost_;
  std::unordered_map<uint64_t, std::string> names_;
  std::unordered_map<uint64_t, Signals> signals_;
  std::vector<std::pair<const Record*, size_t>> met_; // Only while the constructor runs.
  Story story_;
};

} // namespace

Story tell(const trace::Journal::Contents& contents, const Deaths& deaths, Nanoseconds began, Nanoseconds now) {
  return Teller(contents, deaths, began, now).take();
}

} // namespace lavasync::cli
