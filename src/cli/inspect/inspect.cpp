// `lavasync inspect`. It maps each payload read-only and takes no lock, so it changes nothing and blocks nobody.
#include "base/text.h"
#include "cli/commands.h"
#include "cli/inspect/deadlock.h"
#include "protocol/queue_id.h"
#include "win32/directory.h"
#include "win32/process.h"

#include <nlohmann/json.hpp>
#include <tlhelp32.h>

#include <algorithm>
#include <iostream>
#include <map>

namespace lavasync::cli {
namespace {

using Json = nlohmann::ordered_json;

class Survey {
public:
  Survey() {
    const Handle list(CreateToolhelp32Snapshot(TH32CS_SNAPPROCESS, 0));
    PROCESSENTRY32W entry{.dwSize = sizeof entry};
    for (BOOL more = Process32FirstW(list.get(), &entry); more != 0; more = Process32NextW(list.get(), &entry)) {
      programs_[entry.th32ProcessID] = std::data(entry.szExeFile);
      visit(entry.th32ProcessID);
    }
  }

  [[nodiscard]] std::vector<Snapshot> payloads() const {
    std::vector<Snapshot> all;
    all.reserve(payloads_.size());
    for (const auto& entry : payloads_) all.push_back(entry.second);
    return all;
  }

  // Without the waits that `earlier` did not have: a survey takes time, and waits that come and go could seem a cycle.
  [[nodiscard]] std::vector<Snapshot> unchangedSince(const Survey& earlier) const {
    std::vector<Snapshot> all = payloads();
    for (Snapshot& payload : all) {
      const auto before = earlier.payloads_.find(payload.identity.id);
      std::erase_if(payload.waiters, [&](const Snapshot::Waiting& wait) {
        return before == earlier.payloads_.end() || std::ranges::count(before->second.waiters, wait) == 0;
      });
    }
    return all;
  }

  [[nodiscard]] std::wstring program(ProcessId process) const {
    const auto found = programs_.find(pidOf(process));
    return found != programs_.end() ? found->second : L"";
  }
  [[nodiscard]] std::string who(ProcessId process) const {
    return "process " + std::to_string(pidOf(process)) + " (" + inQuotes(units(program(process))) + ")";
  }

private:
  void visit(DWORD pid) {
    std::vector<HANDLE> handles;
    try {
      handles = Directory::read(pid);
    } catch (const Failure&) {
      return; // It shares nothing, or is another user's.
    }
    const Handle process(OpenProcess(PROCESS_DUP_HANDLE, FALSE, pid));
    for (HANDLE theirs : handles) {
      HANDLE ours = nullptr;
      if (DuplicateHandle(process.get(), theirs, GetCurrentProcess(), &ours, SECTION_QUERY | SECTION_MAP_READ, FALSE,
                          0) != 0) {
        read(Handle(ours));
      }
    }
  }

  void read(Handle handle) {
    try {
      const Section section = Section::open(std::move(handle), Section::Access::Read);
      const Identity identity = identify(section.bytes(), section.size());
      Snapshot snapshot = takeSnapshot(*reinterpret_cast<const Page*>(section.bytes()), identity);
      for (const Snapshot::Holding& holder : snapshot.holders) {
        if (holder.pending != 0 && holder.promised > std::max(snapshot.value, snapshot.debt) && dead(holder.process)) {
          snapshot.debt = holder.promised;
          snapshot.debtor = holder.process;
        }
      }
      if (snapshot.mutexHolder != 0 && dead(snapshot.mutexHolder)) {
        snapshot.debt = 1;
        snapshot.debtor = snapshot.mutexHolder;
      }
      std::erase_if(snapshot.holders, [&](const auto& holder) { return dead(holder.process); });
      std::erase_if(snapshot.waiters, [&](const auto& waiter) { return dead(waiter.process); });
      payloads_[identity.id] = std::move(snapshot);
    } catch (const Failure&) {
      return; // It was closed meanwhile, or is of another layout version.
    }
  }

  bool dead(ProcessId process) {
    if (!alive_.contains(process)) alive_[process] = isAlive(process);
    return !alive_[process];
  }

  std::map<DWORD, std::wstring> programs_;
  std::map<ProcessId, bool> alive_;
  std::map<uint64_t, Snapshot> payloads_;
};

bool isQueue(const Snapshot::Waiting& wait) { return wait.role != kHostWaitsForAll && wait.role != kHostWaitsForAny; }
bool isTexture(const Snapshot& payload) { return payload.identity.kind == Kind::Texture; }
bool certain(const Cycle& cycle) { return std::ranges::all_of(cycle, &Link::promised); }

std::string waiter(const Survey& survey, const Snapshot::Waiting& wait) {
  return (isQueue(wait) ? nameOfQueue(wait.role) : "a thread") + " of " + survey.who(wait.process);
}

std::string explain(const Survey& survey, const Cycle& cycle) {
  std::string text = certain(cycle) ? "Deadlock:" : "Probable deadlock:";
  for (size_t i = 0; i < cycle.size(); ++i) {
    const Link& link = cycle[i];
    const Snapshot::Waiting& after = cycle[(i + 1) % cycle.size()].wait;
    const std::string next = (link.promised && placeOfQueue(after.role) ? nameOfQueue(after.role) + " of " : "") +
                             "process " + std::to_string(pidOf(after.process));
    const std::string verb = isTexture(*link.payload) ? "do" : "signal";
    text += "\n  " + waiter(survey, link.wait) + " waits for " + titleOf(*link.payload) + " " +
            goalOf(isTexture(*link.payload), link.wait.wanted) + ", which " + next +
            (link.promised ? " signals only after its own wait" : " could " + verb + ", but it is waiting too");
  }
  return text;
}

std::string stateOf(const Snapshot& payload) {
  if (holdsMemory(payload.identity.kind)) {
    return std::to_string(payload.identity.memorySize) + " bytes" + (isTexture(payload) ? "; " + mutexOf(payload) : "");
  }
  if (payload.identity.kind == Kind::Fence) return payload.value % 2 == 1 ? "signalled" : "not signalled";
  return "at " + std::to_string(payload.value);
}

void printText(const Survey& survey, const std::vector<Cycle>& cycles) {
  const std::vector<Snapshot> payloads = survey.payloads();
  if (payloads.empty()) std::cout << "No process of this user shares a payload.\n";
  for (const Snapshot& payload : payloads) {
    std::cout << titleOf(payload) << ", " << stateOf(payload) << '\n';
    for (const Snapshot::Holding& holder : payload.holders) {
      std::cout << (isTexture(payload) ? "  open in " : "  held by ") << survey.who(holder.process)
                << (holder.pending != 0 ? ", which " + holder.promise() : "") << '\n';
    }
    for (const Snapshot::Waiting& wait : payload.waiters) {
      std::cout << "  " << waiter(survey, wait) << (isTexture(payload) ? " waits for key " : " waits for ")
                << wait.wanted << '\n';
    }
    if (payload.debt != 0 && !isTexture(payload)) {
      std::cout << "  process " << pidOf(payload.debtor) << " promised " << payload.debt
                << ", and never will signal it\n";
    }
  }
  for (const Cycle& cycle : cycles) std::cout << '\n' << explain(survey, cycle) << '\n';
}

// Says which queue it is, if its device has several.
Json withPlace(Json entry, uint64_t queue) {
  if (const auto place = placeOfQueue(queue))
    entry.update({{"queue_family", place->family}, {"queue_index", place->index}});
  return entry;
}

Json asJson(const Survey& survey, const Snapshot& payload) {
  const auto process = [&](ProcessId id) { return Json{{"pid", pidOf(id)}, {"program", narrow(survey.program(id))}}; };
  Json entry{{"id", hex(payload.identity.id)},
             {"kind", nameOf(payload.identity.kind)},
             {"name", narrow(std::wstring(payload.label.begin(), payload.label.end()))},
             {"value", payload.value},
             {"bytes", payload.identity.memorySize},
             {"holders", Json::array()},
             {"waiters", Json::array()},
             {"broken_promise", nullptr}};
  for (const Snapshot::Holding& holder : payload.holders) {
    entry["holders"].emplace_back(withPlace(process(holder.process), holder.queue))["promised"] =
        holder.pending != 0 ? Json(holder.promised) : Json();
  }
  for (const Snapshot::Waiting& wait : payload.waiters) {
    entry["waiters"]
        .emplace_back(withPlace(process(wait.process), wait.role))
        .update({{"wanted", wait.wanted}, {"queue", isQueue(wait)}});
  }
  if (isTexture(payload)) {
    entry["keyed_mutex"] = {{"holder", payload.mutexHolder != 0 ? process(payload.mutexHolder) : Json()},
                            {"abandoned", payload.debt != 0}};
  } else if (payload.debt != 0) {
    entry["broken_promise"] = {{"pid", pidOf(payload.debtor)}, {"value", payload.debt}};
  }
  return entry;
}

void printJson(const Survey& survey, const std::vector<Cycle>& cycles) {
  Json all{{"payloads", Json::array()}, {"deadlocks", Json::array()}};
  for (const Snapshot& payload : survey.payloads()) all["payloads"].push_back(asJson(survey, payload));
  for (const Cycle& cycle : cycles) {
    Json entry{{"certain", certain(cycle)}, {"explanation", explain(survey, cycle)}};
    for (const Link& link : cycle) {
      entry["cycle"].push_back(withPlace({{"pid", pidOf(link.wait.process)},
                                          {"payload", hex(link.payload->identity.id)},
                                          {"wanted", link.wait.wanted}},
                                         link.wait.role));
    }
    all["deadlocks"].push_back(entry);
  }
  std::cout << all.dump(2, ' ', true, Json::error_handler_t::replace) << '\n';
}

} // namespace

int inspect(bool json) {
  const Survey earlier;
  Sleep(200);
  const Survey survey;
  const std::vector<Snapshot> settled = survey.unchangedSince(earlier);
  const std::vector<Cycle> cycles = findCycles(settled);
  json ? printJson(survey, cycles) : printText(survey, cycles);
  return cycles.empty() ? kSuccess : kFailed;
}

} // namespace lavasync::cli
