// A program for `lavasync run` to run: it prints its device, arguments and input, and exits with its first argument.
#include "client/gpu.h"

#include <iostream>
#include <span>

int wmain(int count, wchar_t** arguments) { // NOLINT(misc-use-internal-linkage)
  using namespace lavasync;
  try {
    std::cerr << client::Gpu(client::GpuOptions{"0"}).description << '\n';
    for (const wchar_t* argument : std::span(arguments, count).subspan(1)) std::cout << '[' << narrow(argument) << ']';
    for (std::string line; std::getline(std::cin, line);) std::cout << line;
    return std::stoi(arguments[1]);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 99;
  }
}
