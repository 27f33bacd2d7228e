#include "cli/trace/recording.h"

#include "cli/trace/chrome.h"
#include "client/sharing.h"
#include "win32/process.h"

#include <algorithm>

namespace lavasync::cli {

Recording::Recording(Path file)
    : file_(std::move(file)), section_(client::Name::unique(L"lavasync-trace").get()),
      outer_(environmentVariable(trace::kJournalVariable)), journal_(trace::Journal::create(section_)),
      began_(steadyNow()) {
  save();
  SetEnvironmentVariableW(trace::kJournalVariable, section_.c_str());
}

Recording::~Recording() { SetEnvironmentVariableW(trace::kJournalVariable, outer_.empty() ? nullptr : outer_.c_str()); }

void Recording::look() {
  const uint32_t joined = journal_.joined();
  if (joined - seen_ > trace::Journal::kProcesses) seen_ = joined - trace::Journal::kProcesses;
  for (; seen_ != joined; ++seen_) {
    const ProcessId process = journal_.processAt(seen_ + 1);
    // It takes its number first, and then says who it is.
    if (process == 0 && seen_ >= joinedBefore_) break;
    Handle handle(OpenProcess(SYNCHRONIZE | PROCESS_QUERY_LIMITED_INFORMATION, FALSE, pidOf(process)));
    if (handle && identifyProcess(handle.get()) == process) {
      living_.emplace(seen_ + 1, std::move(handle));
    } else if (!isAlive(process)) {
      deaths_[seen_ + 1] = {steadyNow()};
    }
  }
  joinedBefore_ = joined;
  std::erase_if(living_, [&](const auto& entry) {
    DWORD code = 0;
    if (WaitForSingleObject(entry.second.get(), 0) != WAIT_OBJECT_0) return false;
    GetExitCodeProcess(entry.second.get(), &code);
    deaths_[entry.first] = {steadyNow(), code};
    return true;
  });
}

void Recording::follow(HANDLE program) {
  constexpr DWORD kMillisecondsBetweenLooks = 20;
  constexpr Nanoseconds kBetweenSaves = std::chrono::seconds(1);
  for (Nanoseconds due = steadyNow() + kBetweenSaves; WaitForSingleObject(program, 0) == WAIT_TIMEOUT;) {
    std::vector<HANDLE> watched{program};
    for (const auto& [number, process] : living_) watched.push_back(process.get());
    WaitForMultipleObjects(std::min<size_t>(watched.size(), MAXIMUM_WAIT_OBJECTS), watched.data(), FALSE,
                           kMillisecondsBetweenLooks);
    look();
    const Nanoseconds start = steadyNow();
    if (start < due) continue;
    try {
      save();
    } catch (const std::runtime_error&) {
      due = start + kBetweenSaves; // A viewer may have the file open. The last save reports its failure.
      continue;
    }
    // Saving takes at most a tenth of one core from the program.
    due = steadyNow() + std::max(kBetweenSaves, 10 * (steadyNow() - start));
  }
}

std::string Recording::save() {
  look();
  const trace::Journal::Contents contents = journal_.read();
  const Story story = tell(contents, deaths_, began_, steadyNow());
  replaceFile(file_, inChromeFormat(story));
  return std::to_string(contents.events.size()) + " events" + (story.dropped.empty() ? "" : "; " + story.dropped);
}

} // namespace lavasync::cli
