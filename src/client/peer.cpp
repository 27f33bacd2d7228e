#include "client/peer.h"

#include "base/text.h"

#include <optional>

namespace lavasync::client {

struct Peer::Mailbox {
  HANDLE request; // These two are the peer's handles.
  HANDLE reply;
  Text device;
  bool allQueues;
  uintptr_t invoker; // From the start of the program's image.
  bool failed;
  Text failure;
  alignas(64) std::array<std::byte, kMailboxSize> bytes;
};

namespace {

constexpr std::wstring_view kFlag = L" --peer=";

uintptr_t imageBase() { return reinterpret_cast<uintptr_t>(GetModuleHandleW(nullptr)); }

DWORD inMilliseconds(std::chrono::nanoseconds time) {
  return static_cast<DWORD>(std::chrono::ceil<milliseconds>(time).count());
}

HANDLE copyInto(HANDLE process, HANDLE handle) {
  HANDLE copy = nullptr;
  require(DuplicateHandle(GetCurrentProcess(), handle, process, &copy, 0, FALSE, DUPLICATE_SAME_ACCESS) != 0,
          "cannot give a handle to the peer");
  return copy;
}

GpuOptions& deviceChoice() {
  static GpuOptions choice;
  return choice;
}

// Never destroyed, so that exit() shows what a program that does not clean up goes through.
Gpu& peersGpu() {
  static Gpu& gpu = *std::make_unique<Gpu>(deviceChoice()).release();
  return gpu;
}

} // namespace

Section newSection(uint64_t size, const Name& name) {
  std::optional<Section> section = Section::create(size, name.get() != nullptr ? name.get() : L"", nullptr);
  if (!section) throw Unexpected("the section's name is taken");
  return std::move(*section);
}

void Peer::serveIfPeer() {
  const std::wstring line = GetCommandLineW();
  if (!line.starts_with(L"peer" + std::wstring(kFlag))) return;
  SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
  Handle handle(ULongToHandle(std::stoul(line.substr(line.find(kFlag) + kFlag.size()))));
  const Section section = Section::open(std::move(handle), Section::Access::WriteIfAllowed);
  serve(*reinterpret_cast<Mailbox*>(section.bytes()));
}

void Peer::serve(Mailbox& mailbox) {
  deviceChoice() = {.device = mailbox.device.str(), .allQueues = mailbox.allQueues};
  while (WaitForSingleObject(mailbox.request, INFINITE) == WAIT_OBJECT_0) {
    try {
      mailbox.failed = false;
      reinterpret_cast<Invoker>(imageBase() + mailbox.invoker)(mailbox.bytes.data(), peersGpu);
    } catch (const std::exception& error) {
      mailbox.failed = true;
      mailbox.failure = Text(error.what());
    }
    SetEvent(mailbox.reply);
  }
  ExitProcess(1);
}

Peer::Peer(const PeerOptions& options)
    : options_(options), section_(newSection(sizeof(Mailbox))), request_(CreateEventW(nullptr, FALSE, FALSE, nullptr)),
      reply_(CreateEventW(nullptr, TRUE, FALSE, nullptr)), job_(CreateJobObjectW(nullptr, nullptr)) {
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{
      .BasicLimitInformation = {.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE}};
  SetInformationJobObject(job_.get(), JobObjectExtendedLimitInformation, &limits, sizeof limits);

  const std::wstring program = programPath();
  const Handle inherited = duplicate(section_.handle(), 0, true);
  std::wstring line = L"peer" + std::wstring(kFlag) + std::to_wstring(HandleToULong(inherited.get()));
  STARTUPINFOW startup{.cb = sizeof startup,
                       .dwFlags = STARTF_USESTDHANDLES,
                       .hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE),
                       .hStdError =
                           options.errorOutput != nullptr ? options.errorOutput : GetStdHandle(STD_ERROR_HANDLE)};
  PROCESS_INFORMATION child{};
  if (CreateProcessW(program.c_str(), line.data(), nullptr, nullptr, TRUE, CREATE_SUSPENDED, nullptr, nullptr, &startup,
                     &child) == 0) {
    throw Unexpected("cannot start a peer: " + errorText(GetLastError()));
  }
  process_.reset(child.hProcess);
  const Handle thread(child.hThread);
  AssignProcessToJobObject(job_.get(), process());
  mailbox().request = copyInto(process(), request_.get());
  mailbox().reply = copyInto(process(), reply_.get());
  mailbox().device = Text(options.device);
  mailbox().allQueues = options.allQueues;
  ResumeThread(thread.get());
  for (const auto& [key, text] : options.environment) {
    run([name = Name(key), value = Name(text)] { SetEnvironmentVariableW(name.get(), value.get()); });
  }
  if (options.prepare != nullptr) {
    run([offset = reinterpret_cast<uintptr_t>(options.prepare) - imageBase()] {
      reinterpret_cast<void (*)()>(imageBase() + offset)();
    });
  }
}

Peer::Mailbox& Peer::mailbox() const { return *reinterpret_cast<Mailbox*>(section_.bytes()); }

void Peer::post(Invoker invoker, const void* bytes, size_t size) {
  mailbox().invoker = reinterpret_cast<uintptr_t>(invoker) - imageBase();
  std::memcpy(mailbox().bytes.data(), bytes, size);
  ResetEvent(reply_.get());
  SetEvent(request_.get());
}

bool Peer::finishedWithin(std::chrono::nanoseconds time) const {
  const std::array handles{reply_.get(), process()};
  return WaitForMultipleObjects(handles.size(), handles.data(), FALSE, inMilliseconds(time)) != WAIT_TIMEOUT;
}

const void* Peer::collect(std::chrono::nanoseconds time) {
  if (!finishedWithin(time)) {
    kill();
    throw Unexpected("a peer hung for " + std::to_string(inMilliseconds(time) / 1000) + " s and was killed");
  }
  if (WaitForSingleObject(reply_.get(), 0) != WAIT_OBJECT_0) {
    DWORD code = 0;
    GetExitCodeProcess(process(), &code);
    throw Unexpected("a peer died with exit code 0x" + hex(code));
  }
  if (mailbox().failed) throw Unexpected(mailbox().failure.str());
  return mailbox().bytes.data();
}

Import Peer::move(Import import, HANDLE from, HANDLE to) {
  if (!import.hasNtHandle()) return import;
  require(DuplicateHandle(from, import.handle, to, &import.handle, 0, FALSE,
                          DUPLICATE_SAME_ACCESS | DUPLICATE_CLOSE_SOURCE) != 0,
          "the handle cannot be duplicated into another process");
  return import;
}

void Peer::kill() const {
  TerminateProcess(process(), 1);
  WaitForSingleObject(process(), inMilliseconds(kPatience));
}

void Peer::exit() {
  start([] { std::exit(0); }); // NOLINT(concurrency-mt-unsafe): exiting beside other threads is the point.
  DWORD code = STILL_ACTIVE;
  WaitForSingleObject(process(), inMilliseconds(kPatience));
  GetExitCodeProcess(process(), &code);
  require(code == 0, code == STILL_ACTIVE ? "a peer could not exit" : "a peer exited with code 0x" + hex(code));
}

} // namespace lavasync::client
