#include "explorer.h"

#include <ucontext.h>

#include <algorithm>
#include <csetjmp>
#include <cstring>
#include <unordered_set>
#include <utility>

namespace lavasync::tests {
namespace {

constexpr size_t kMostProcesses = 4;
constexpr int kBoundedSleeps = 2;

uint64_t mix(uint64_t hash, uint64_t value) {
  hash = (hash ^ value) * 0x9e3779b97f4a7c15;
  return (hash ^ (hash >> 29U)) + 1;
}

// What the scheduler knows of a process.
struct Thread {
  uint64_t history = 0;
  bool running = true;
  bool asleep = false;
  bool timed = false;
  bool event = false;
};

struct Fiber {
  std::vector<std::byte> stack = std::vector<std::byte>(1 << 16);
  jmp_buf start{};
  jmp_buf resume{};
};

struct Move {
  enum class Kind : uint8_t { Step, Kill, Expire } kind;
  size_t process;
};

// A fiber's switch is a jump, as swapcontext would make a system call.
class Machine {
public:
  static Machine& get() {
    static Machine machine;
    return machine;
  }

  void restart(const Case& what) {
    case_ = &what;
    for (std::optional<Actor>& actor : storage_) actor.reset();
    std::construct_at(&page);
    actors.clear();
    threads = {};
    killed_ = false;
    for (size_t i = 0; i < what.processes.size(); ++i) actors.push_back(&storage_.at(i).emplace(page, i, what.rule));
    if (what.prepare) what.prepare(actors);
    for (size_t i = 0; i < actors.size(); ++i) enter(i, fibers_.at(i).start);
  }

  void listMoves(std::vector<Move>& moves) const {
    moves.clear();
    for (size_t i = 0; i < actors.size(); ++i) {
      const Thread& thread = threads.at(i);
      if (thread.running && (!thread.asleep || thread.event)) moves.push_back({Move::Kind::Step, i});
      if (thread.running && thread.asleep && thread.timed && !thread.event) moves.push_back({Move::Kind::Expire, i});
    }
    for (const size_t i : case_->mortal) {
      if (!killed_ && threads.at(i).running) moves.push_back({Move::Kind::Kill, i});
    }
    for (size_t i = 0; killed_ && moves.empty() && i < actors.size(); ++i) {
      if (threads.at(i).running && actors[i]->now() < kBoundedSleeps * kLongestSleep)
        moves.push_back({Move::Kind::Expire, i});
    }
  }

  void make(const Move& move) {
    if (move.kind == Move::Kind::Kill) {
      killed_ = actors[move.process]->dead = true;
      threads.at(move.process) = {.running = false};
    } else {
      enter(move.process, fibers_.at(move.process).resume);
    }
  }

  [[nodiscard]] uint64_t state() const {
    uint64_t hash = 0;
    const auto add = [&](const auto& first, size_t count) {
      std::array<uint64_t, 32> words{};
      std::memcpy(words.data(), static_cast<const void*>(&first), count * sizeof first);
      for (const uint64_t word : std::span(words).first(count * sizeof first / 8)) hash = mix(hash, word);
    };
    add(page.counters, 1);
    add(page.peaks, 1);
    add(page.accounts, 1);
    add(page.waiters[0], kMostProcesses);
    add(page.holders[0], kMostProcesses);
    if (case_->memory) add(case_->memory().front(), case_->memory().size());
    for (const Thread& thread : threads) hash = mix(hash, mix(thread.history, thread.event ? 1 : 2));
    return hash;
  }

  // Back to the scheduler, from a fiber.
  void pause() {
    if (current == nullptr) return;
    current->history = mix(current->history, 1);
    if (_setjmp(fibers_.at(current - threads.data()).resume) == 0) _longjmp(scheduler_, 1);
  }

  Page page;
  std::vector<Actor*> actors;
  std::array<Thread, kMostProcesses> threads;
  Thread* current = nullptr;

private:
  Machine() = default;

  void enter(size_t process, jmp_buf& where) {
    current = &threads.at(process);
    if (_setjmp(scheduler_) == 0) {
      if (process < begun_) _longjmp(where, 1);
      ++begun_;
      ucontext_t context{};
      getcontext(&context);
      context.uc_stack = {fibers_.at(process).stack.data(), 0, fibers_.at(process).stack.size()};
      makecontext(&context, [] { get().body(); }, 0);
      setcontext(&context);
    }
    current = nullptr;
  }

  // Never returns, so every later run can jump back to its start.
  [[noreturn]] void body() {
    static_cast<void>(_setjmp(fibers_.at(current - threads.data()).start));
    const size_t process = current - threads.data();
    case_->processes[process](*actors[process]);
    // How it got here no longer matters, only what it found.
    Actor& actor = *actors[process];
    actor.returned = true;
    *current = {.history = mix(actor.result ? static_cast<uint64_t>(*actor.result) : 9, actor.neededTime ? 16 : 32),
                .running = false};
    _longjmp(scheduler_, 1);
  }

  const Case* case_ = nullptr;
  std::array<std::optional<Actor>, kMostProcesses> storage_;
  std::array<Fiber, kMostProcesses> fibers_;
  size_t begun_ = 0;
  jmp_buf scheduler_{};
  bool killed_ = false;
};

std::string spell(const std::vector<std::vector<Move>>& path) {
  std::string text;
  for (const std::vector<Move>& moves : path) {
    text += std::array{" ", " kill:", " expire:"}.at(static_cast<size_t>(moves.back().kind)) +
            std::to_string(moves.back().process);
  }
  return text;
}

} // namespace

Actor::Actor(Page& page, size_t index, Rule rule) : index_(index) {
  if (rule == Rule::KeyedMutex) {
    mutex.emplace(page, *this, index + 2, true);
  } else {
    counter.emplace(page, *this, index + 2, rule, true);
  }
}

bool Actor::alive(ProcessId process) {
  schedulingPoint();
  return observed(Machine::get().actors.at(pidOf(process) - 1)->dead ? 0 : 1) != 0;
}

void Actor::wake(uint64_t token) noexcept {
  schedulingPoint();
  Thread& thread = Machine::get().threads.at(token - 1);
  thread.event = thread.running;
}

void Actor::sleep(Nanoseconds atMost) noexcept {
  Thread& thread = *Machine::get().current;
  thread.asleep = true;
  thread.timed = timed_;
  schedulingPoint();
  thread.asleep = false;
  if (observed(std::exchange(thread.event, false) ? 1 : 0) != 0) return;
  clock_ += atMost;
  neededTime = !timed_;
}

bool Actor::review(Nanoseconds /*waited*/) {
  doomed_ = judge({{&target_, 1}}, *this, kForever).doomed != nullptr;
  return !doomed_;
}

void Actor::checkpoint(uint64_t place) const {
  uint64_t& history = Machine::get().current->history = place;
  for (const uint64_t fact :
       {target_.wanted, target_.rewindsBefore, uint64_t{target_.slot}, static_cast<uint64_t>(clock_.count())}) {
    history = mix(history, fact);
  }
  for (const bool fact : {target_.met, target_.mayEvict, doomed_}) history = mix(history, fact ? 1 : 2);
}

uint64_t Actor::token(bool /*shared*/) noexcept {
  checkpoint(1);
  return index_ + 1;
}

bool Actor::cancelled() {
  checkpoint(2);
  return false;
}

void Actor::wait(Target target, bool timed) {
  target_ = target;
  timed_ = timed;
  const Wait what{{&target_, 1}};
  result = poll(what) ? WaitResult::Met : sleepUntilMet(what, timed ? kLongestSleep / 2 : kForever, *this, *this);
}

Findings explore(const Case& what) {
  Machine& machine = Machine::get();
  Findings findings;
  std::unordered_set<uint64_t> seen;
  // For each step so far, the moves that are left to try. The last of them is the one being tried.
  std::vector<std::vector<Move>> path;
  std::vector<Move> moves;
  for (bool more = true; more; more = !path.empty()) {
    machine.restart(what);
    for (const std::vector<Move>& step : path) machine.make(step.back());
    while (seen.insert(machine.state()).second) {
      machine.listMoves(moves);
      if (std::ranges::all_of(moves, [](const Move& move) { return move.kind == Move::Kind::Kill; })) {
        ++findings.endings;
        if (const std::string fault = what.verdict(machine.actors, machine.page); !fault.empty()) {
          return {seen.size(), findings.endings, fault + ", after" + spell(path)};
        }
      }
      if (moves.empty()) break;
      path.push_back(moves);
      machine.make(moves.back());
    }
    while (!path.empty() && path.back().size() == 1) path.pop_back();
    if (!path.empty()) path.back().pop_back();
  }
  findings.states = seen.size();
  return findings;
}

} // namespace lavasync::tests

void lavasync::schedulingPoint() { tests::Machine::get().pause(); }

uint64_t lavasync::observed(uint64_t value) {
  if (tests::Thread* thread = tests::Machine::get().current) thread->history = tests::mix(thread->history, value);
  return value;
}
