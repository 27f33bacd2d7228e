// The command line of lavasync.exe.
#include "cli/commands.h"
#include "client/peer.h"
#include "version.h"

#include <CLI/CLI.hpp>

#include <algorithm>
#include <iostream>

namespace lavasync::cli {
namespace {

constexpr const char* kFooter =
    "Exit codes: 0 success; 1 a check or frame failed, or a deadlock was found; 2 bad usage;\n"
    "125 the command could not do its work. `run` gives the program's code, or 126 if the\n"
    "program cannot start, or 127 if it is not found.";

// Leaves `run` and its options, and returns the index that the program had.
size_t cutOffProgram(std::vector<std::string>& words, const CLI::App& runner) {
  size_t end = 1;
  while (end < words.size() && words[end].starts_with('-') && words[end] != "--") {
    const CLI::Option* option = runner.get_option_no_throw(words[end]);
    end += 1 + (option == nullptr ? 0 : option->get_items_expected_min());
  }
  const size_t program = end < words.size() && words[end] == "--" ? end + 1 : end;
  words.resize(std::min(end, words.size()));
  return program;
}

int dispatch(std::span<wchar_t*> arguments) {
  CLI::App app("Installs, checks and inspects lavasync, a CPU Vulkan driver with Win32 sharing.", "lavasync");
  app.set_version_flag("--version", "lavasync " LAVASYNC_VERSION);
  app.require_subcommand(1)->footer(kFooter);
  int code = kSuccess;
  const auto pathInto = [](std::filesystem::path& path) {
    return [&](const std::string& text) { path = widen(text); };
  };

  app.add_subcommand("install", "Register the driver in this folder, and confirm that it loads")->callback([&] {
    code = install();
  });
  bool onlyThisCopy = false;
  CLI::App* remover = app.add_subcommand("uninstall", "Undo install");
  remover->add_flag("--this-copy", onlyThisCopy, "Leave an installation from another folder alone");
  remover->callback([&] { code = uninstall(onlyThisCopy); });

  RunOptions running;
  CLI::App* runner = app.add_subcommand("run", "Run a program on this driver: lavasync run PROGRAM [ARG...]");
  runner->add_flag("--allow-other-drivers", running.allowOtherDrivers,
                   "Go on even if the program will see other devices too");
  runner->add_flag("--gl", running.openGl, "Run its OpenGL on this driver too");
  runner->add_flag("--d3d11", running.direct3d11,
                   "Run its Direct3D 11 on DXVK, with shared textures and keyed mutexes");
  runner->add_flag("--shake{on}", running.shake, "Hold back work that nobody waits for; --shake=SEED repeats a run")
      ->check(CLI::IsMember({"on"}) | CLI::TypeValidator<uint64_t>("SEED"));
  runner->add_option_function<std::string>("--trace", pathInto(running.trace), "Write a trace that Perfetto opens")
      ->type_name("FILE");
  runner->footer("After the options, and -- if you like, come the program and its arguments.")->callback([&] {
    code = run(running);
  });

  std::string wanted;
  CLI::App* seeker = app.add_subcommand("look-for")->group("");
  seeker->add_option("program", wanted)->required();
  seeker->callback([&] { code = lookFor(wanted); });

  CheckOptions checking;
  CLI::App* checker = app.add_subcommand("check", "Check sharing between two processes, and print a matrix");
  checker->add_option("--device", checking.device, "Check this device: its index, or a part of its name");
  checker->add_option_function<std::string>("--junit", pathInto(checking.junit), "Write a JUnit report")
      ->type_name("FILE");
  checker->add_flag("--json", checking.json, "Print JSON");
  checker->callback([&] { code = check(checking); });

  DemoOptions showing;
  CLI::App* shower = app.add_subcommand("demo", "Hand rendered frames from one process to another");
  shower->add_option_function<std::string>("--output", pathInto(showing.output), "The PNG (lavasync-demo.png)")
      ->type_name("FILE");
  shower->add_flag("--skip-wait", showing.skipWait, "Leave out the consumer's wait, to see the demo fail");
  shower->add_flag("--gl", showing.openGl, "Have OpenGL take the frames, and draw on them");
  shower->callback([&] { code = demo(showing); });

  bool json = false;
  CLI::App* inspector = app.add_subcommand("inspect", "List the live shared payloads, and explain deadlocks");
  inspector->add_flag("--json", json, "Print JSON");
  inspector->callback([&] { code = inspect(json); });

  std::vector<std::string> ours;
  for (const wchar_t* argument : arguments) ours.push_back(narrow(argument));
  if (!ours.empty() && ours.front() == "run") running.program = 1 + cutOffProgram(ours, *runner);
  std::ranges::reverse(ours); // As CLI11 takes them.
  try {
    app.parse(ours);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kSuccess : kUsage;
  }
  return code;
}

} // namespace
} // namespace lavasync::cli

int wmain(int count, wchar_t** arguments) { // NOLINT(misc-use-internal-linkage)
  using namespace lavasync;
  try {
    client::Peer::serveIfPeer();
    return cli::dispatch(std::span(arguments, count).subspan(1));
  } catch (const std::exception& error) {
    std::cerr << "lavasync: " << error.what() << '\n';
    return cli::kCannotWork;
  }
}
