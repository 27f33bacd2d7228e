#include "shelf.h"

#include "numbered.comp.h"
#include "waves.frag.h"

#include <fstream>

namespace lavasync::tests {

std::vector<uint8_t> bytesOf(const Path& file) {
  std::ifstream stream(file, std::ios::binary);
  return {std::istreambuf_iterator<char>(stream), {}};
}

void replaceFile(const Path& file, std::span<const uint8_t> bytes) {
  std::ofstream(file, std::ios::binary).write(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes));
}

Pipeline numberedPipeline(Gpu& gpu, uint32_t number) {
  std::vector<uint32_t> code(std::begin(numbered_comp), std::end(numbered_comp));
  std::ranges::replace(code, 0x12345678U, number);
  return Pipeline::compute(gpu, code, std::array{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER});
}

uint32_t resultOf(Gpu& gpu, const Pipeline& pipeline) {
  const HostBuffer target = HostBuffer::make(gpu, 4);
  await(gpu, submit(gpu, {.commands = {gpu.record([&](VkCommandBuffer commands) {
                            pipeline.bind(gpu, commands, {{.buffer = target.buffer}}, {});
                            gpu.vkCmdDispatch(commands, 1, 1, 1);
                            barrier(gpu, commands, target.buffer);
                          })}}));
  return target.words[0];
}

Waves::Waves(Gpu& gpu, VkFormat format, uint32_t side)
    : gpu_(gpu), pixels_(HostBuffer::make(gpu, VkDeviceSize{side} * side * 16)) {
  constexpr VkImageSubresourceRange kAll{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
  constexpr VkImageUsageFlags kUsage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                                       VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
  VkImage source = makeImage(gpu, imageInfo(format, 4, 4, kUsage));
  VkImage target = makeImage(gpu, imageInfo(format, side, side, kUsage));
  back(gpu, source);
  back(gpu, target);
  std::ranges::fill(pixels_.words, 0);
  const Binding texture{.type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, .view = makeView(gpu, source, format, kAll)};
  const Pipeline pipeline = Pipeline::fragment(gpu, waves_frag, {&texture.type, 1}, {format});
  commands_ = gpu.record([&](VkCommandBuffer commands) {
    const VkClearColorValue grey{{0.2F, 0.4F, 0.6F, 0.8F}};
    for (VkImage image : {source, target}) {
      barrier(gpu, commands, image, Handover::Discard);
      gpu.vkCmdClearColorImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, &grey, 1, &kAll);
      barrier(gpu, commands, image, Handover::None);
    }
    pipeline.bind(gpu, commands, {texture}, {});
    pipeline.draw(gpu, commands, makeView(gpu, target, format, kAll), {side, side});
    barrier(gpu, commands, target, Handover::None);
    const VkBufferImageCopy all{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                .imageExtent = {side, side, 1}};
    gpu.vkCmdCopyImageToBuffer(commands, target, VK_IMAGE_LAYOUT_GENERAL, pixels_.buffer, 1, &all);
    barrier(gpu, commands, pixels_.buffer);
  });
}

std::vector<uint32_t> Waves::draw() const {
  await(gpu_, submit(gpu_, {.commands = {commands_}}));
  return {pixels_.words.begin(), pixels_.words.end()};
}

Shelf::Shelf()
    : folder(std::filesystem::temp_directory_path() / (L"shaders \u00e9 " + std::wstring(Name::unique().get()))) {
  create_directories(folder);
}

Shelf::~Shelf() {
  std::error_code ignored;
  remove_all(folder, ignored);
}

std::set<Path> Shelf::entries() const {
  std::set<Path> found;
  for (const Path& file : std::filesystem::recursive_directory_iterator(folder)) {
    if (file.extension() == ".shader") found.insert(file);
  }
  return found;
}

Environment Shelf::environment(Environment more) const {
  more.emplace(L"LAVASYNC_SHADER_CACHE", folder);
  return more;
}

Path Shelf::store(uint32_t number) const {
  const auto gpu = device();
  const std::set<Path> before = entries();
  require(runNumbered(*gpu, number) == number, "the shader gave another number");
  std::vector<Path> added;
  std::ranges::set_difference(entries(), before, std::back_inserter(added));
  require(added.size() == 1, "one shader made " + std::to_string(added.size()) + " entries");
  return added[0];
}

std::string logOfRun(Environment environment, void (*spoil)()) {
  const ErrorPipe errors;
  environment.emplace(L"LAVASYNC_LOG", L"1");
  Peer process({.environment = environment, .prepare = spoil, .errorOutput = errors.input()});
  require(process.run([](Gpu& gpu) { return runNumbered(gpu, 7) == 7 && gpu.takeMessages().empty(); }),
          "the shader gave another number, or the program was told of the cache");
  return errors.text();
}

} // namespace lavasync::tests
