// Kinds that need no command buffer: memory, resources, descriptors, synchronization, debugging and failures.
#include "kinds.h"

namespace lavasync::tests::leaks {
namespace {

void memory(Gpu& gpu) {
  allocate(gpu, {.size = novelty() % 5000 + 1});
  map(gpu, allocate(gpu, {.size = 4096}), 4096);
  alignas(4096) static std::array<std::byte, 4096> page;
  const VkImportMemoryHostPointerInfoEXT host{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr,
                                              VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT, page.data()};
  gpu.make(gpu.vkAllocateMemory, gpu.vkFreeMemory,
           VkMemoryAllocateInfo{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &host, page.size()});
}

void sharedMemory(Gpu& gpu) {
  for (const VkFlags type : {kOpaque, kKmt}) {
    VkDeviceMemory exported = named(gpu, VK_OBJECT_TYPE_DEVICE_MEMORY, allocate(gpu, {.size = 4096, .as = {type}}));
    map(gpu, allocate(gpu, {.size = 4096, .from = exportOf(gpu, exported, type)}), 4096)[0] = 1;
  }
  const Name name = Name::unique();
  allocate(gpu, {.size = 4096, .as = {kOpaque, name}});
  allocate(gpu, {.size = 4096, .from = {kOpaque, nullptr, name}});
}

void buffersAndViews(Gpu& gpu) {
  VkBuffer buffer = Buffer::make(gpu).buffer;
  for (const VkFormat format : {VK_FORMAT_R8_UNORM, VK_FORMAT_R32G32B32A32_SFLOAT}) {
    gpu.make(gpu.vkCreateBufferView, gpu.vkDestroyBufferView,
             VkBufferViewCreateInfo{VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, nullptr, 0, buffer, format, 0,
                                    VkDeviceSize{16} * (novelty() % 500 + 1)});
  }
}

void imagesAndViews(Gpu& gpu) {
  const uint32_t side = 4 * (novelty() % 8 + 1);
  for (const VkFormat format : {VK_FORMAT_R8_UINT, VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R16G16B16A16_SFLOAT,
                                VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_D24_UNORM_S8_UINT}) {
    VkImageCreateInfo info = imageInfo(format, side, side, VK_IMAGE_USAGE_SAMPLED_BIT);
    info.flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
    info.mipLevels = 2;
    info.arrayLayers = 6;
    VkImage image = makeImage(gpu, info);
    back(gpu, image);
    const VkFlags aspect =
        format == VK_FORMAT_D24_UNORM_S8_UINT ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
    makeView(gpu, image, format, {aspect, 0, 2, 0, 6}, VK_IMAGE_VIEW_TYPE_CUBE);
  }
}

void samplers(Gpu& gpu) {
  const uint32_t novel = novelty();
  gpu.make(gpu.vkCreateSampler, gpu.vkDestroySampler,
           VkSamplerCreateInfo{.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                               .magFilter = static_cast<VkFilter>(novel % 2),
                               .mipLodBias = 1 / static_cast<float>(novel),
                               .maxLod = static_cast<float>(novel) + 20});
}

void ycbcrConversions(Gpu& gpu) {
  constexpr VkFormat kPlanar = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM;
  const VkSamplerYcbcrConversionInfo conversion{
      VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, nullptr,
      LAVASYNC_MAKE(gpu, SamplerYcbcrConversion,
                    VkSamplerYcbcrConversionCreateInfo{VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO, nullptr,
                                                       kPlanar})};
  constexpr VkSamplerAddressMode kClamp = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
  VkSampler sampler = gpu.make(gpu.vkCreateSampler, gpu.vkDestroySampler,
                               VkSamplerCreateInfo{.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                                   .pNext = &conversion,
                                                   .addressModeU = kClamp,
                                                   .addressModeV = kClamp,
                                                   .addressModeW = kClamp});
  const VkDescriptorSetLayoutBinding immutable{0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_ALL,
                                               &sampler};
  gpu.make(
      gpu.vkCreateDescriptorSetLayout, gpu.vkDestroyDescriptorSetLayout,
      VkDescriptorSetLayoutCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 1, &immutable});
  VkImage image = makeImage(gpu, imageInfo(kPlanar, 8, 8, VK_IMAGE_USAGE_SAMPLED_BIT));
  back(gpu, image);
  gpu.make(gpu.vkCreateImageView, gpu.vkDestroyImageView,
           VkImageViewCreateInfo{VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, &conversion, 0, image, VK_IMAGE_VIEW_TYPE_2D,
                                 kPlanar, VkComponentMapping{}, kColour});
}

void descriptorSets(Gpu& gpu) {
  constexpr VkDescriptorType kType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
  VkDescriptorSetLayout layout = makeSetLayout(gpu, {kType});
  makeLayout(gpu, layout);
  const VkDescriptorPoolSize size{kType, 2};
  VkDescriptorPool pool =
      gpu.make(gpu.vkCreateDescriptorPool, gpu.vkDestroyDescriptorPool,
               VkDescriptorPoolCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr,
                                          VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT, 2, 1, &size});
  const auto allocateSet = [&] {
    const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1, &layout};
    VkDescriptorSet set = VK_NULL_HANDLE;
    require(gpu.vkAllocateDescriptorSets(gpu.device, &info, &set), "vkAllocateDescriptorSets");
    return named(gpu, VK_OBJECT_TYPE_DESCRIPTOR_SET, set);
  };
  VkDescriptorSet freed = allocateSet();
  LAVASYNC_VK(gpu, vkFreeDescriptorSets)(gpu.device, pool, 1, &freed);
  allocateSet();
  LAVASYNC_VK(gpu, vkResetDescriptorPool)(gpu.device, pool, 0);

  const VkDescriptorUpdateTemplateEntry entry{0, 0, 1, kType};
  VkDescriptorUpdateTemplate update = LAVASYNC_MAKE(
      gpu, DescriptorUpdateTemplate,
      VkDescriptorUpdateTemplateCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO, nullptr, 0, 1,
                                           &entry, VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET, layout});
  const VkDescriptorBufferInfo buffer{Buffer::make(gpu).buffer, 0, VK_WHOLE_SIZE};
  LAVASYNC_VK(gpu, vkUpdateDescriptorSetWithTemplate)(gpu.device, allocateSet(), update, &buffer);
}

void texelBufferDescriptors(Gpu& gpu) {
  VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes};
  gpu.vkGetPhysicalDeviceProperties2(gpu.physical, &properties);
  const Buffer buffer = Buffer::make(gpu);
  const VkDescriptorAddressInfoEXT texels{VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, nullptr, buffer.address, 64,
                                          VK_FORMAT_R8_UNORM};
  VkDescriptorGetInfoEXT info{VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
                              nullptr,
                              VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER,
                              {.pUniformTexelBuffer = &texels}};
  const auto get = LAVASYNC_VK(gpu, vkGetDescriptorEXT);
  get(gpu.device, &info, sizes.robustUniformTexelBufferDescriptorSize, buffer.words.data());
  info.type = VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
  get(gpu.device, &info, sizes.robustStorageTexelBufferDescriptorSize, buffer.words.data());
}

void smallObjects(Gpu& gpu) {
  gpu.make(gpu.vkCreateEvent, gpu.vkDestroyEvent, VkEventCreateInfo{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  LAVASYNC_MAKE(gpu, PipelineCache, VkPipelineCacheCreateInfo{VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO});
  const VkIndirectCommandsLayoutTokenEXT token{VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT, nullptr,
                                               VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT};
  LAVASYNC_MAKE(gpu, IndirectCommandsLayoutEXT,
                VkIndirectCommandsLayoutCreateInfoEXT{VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT,
                                                      nullptr, 0, VK_SHADER_STAGE_COMPUTE_BIT, 12, nullptr, 1, &token});
  VkDeferredOperationKHR operation = VK_NULL_HANDLE;
  require(LAVASYNC_VK(gpu, vkCreateDeferredOperationKHR)(gpu.device, nullptr, &operation), "a deferred operation");
  gpu.own(operation, LAVASYNC_VK(gpu, vkDestroyDeferredOperationKHR));
}

void semaphoresAndFences(Gpu& gpu) {
  VkSemaphore binary = named(gpu, VK_OBJECT_TYPE_SEMAPHORE, makeSemaphore(gpu, kBinary));
  VkSemaphore timeline = makeSemaphore(gpu, kTimeline);
  submit(gpu, {.waits = {{timeline, 1}}, .signals = {{binary}}});
  VkFence done = named(gpu, VK_OBJECT_TYPE_FENCE, submit(gpu, {.waits = {{binary}}}, Via::Submit2));
  signal(gpu, timeline, 1);
  await(gpu, done);
}

void sharedSemaphores(Gpu& gpu) {
  for (const VkFlags type : {kOpaque, kKmt, kD3d12}) {
    VkSemaphore exported = makeSemaphore(gpu, kTimeline, {type});
    submit(gpu, {.waits = {{importSemaphore(gpu, kTimeline, exportOf(gpu, exported, type)), 1}}});
    signal(gpu, exported, 1);
  }
  const Name name = Name::unique();
  VkSemaphore exported = makeSemaphore(gpu, kBinary, {kOpaque, name});
  submit(gpu, {.signals = {{exported}}});
  submit(gpu, {.waits = {{importSemaphore(gpu, kBinary, {kOpaque, nullptr, name, true})}}});
}

void sharedFences(Gpu& gpu) {
  for (const VkFlags type : {kOpaque, kKmt}) {
    Import import = exportOf(gpu, makeFence(gpu, {type}, true), type);
    import.temporary = type == kKmt;
    await(gpu, importFence(gpu, import));
  }
}

// It sleeps in the driver, and makes the calls that have thread-local storage.
DWORD WINAPI visitDriver(void* parameter) {
  Gpu& gpu = *static_cast<Gpu*>(parameter);
  semaphoreProperties(gpu, kTimeline, kD3d12);
  const Step shared{makeSemaphore(gpu, kTimeline, {kOpaque}), 1};
  const Step unshared{makeSemaphore(gpu, kTimeline), 1};
  return tryWait(gpu, shared, milliseconds(1)) == VK_TIMEOUT && tryWait(gpu, unshared, milliseconds(1)) == VK_TIMEOUT
             ? 0
             : 1;
}

void threadsThatEnd(Gpu& gpu) {
  const Handle thread(CreateThread(nullptr, 0, visitDriver, &gpu, 0, nullptr));
  DWORD code = 1;
  WaitForSingleObject(thread.get(), INFINITE);
  GetExitCodeThread(thread.get(), &code);
  require(code == 0, "a wait did not time out");
}

void privateData(Gpu& gpu) {
  VkPrivateDataSlot slot =
      LAVASYNC_MAKE(gpu, PrivateDataSlot, VkPrivateDataSlotCreateInfo{VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO});
  const auto use = [&](VkObjectType type, void* object) {
    const auto handle = reinterpret_cast<uint64_t>(object);
    uint64_t data = 1;
    LAVASYNC_VK(gpu, vkGetPrivateData)(gpu.device, type, handle, slot, &data);
    require(data == 0, "a new slot has an old one's data");
    require(LAVASYNC_VK(gpu, vkSetPrivateData)(gpu.device, type, handle, slot, 7), "vkSetPrivateData");
    LAVASYNC_VK(gpu, vkGetPrivateData)(gpu.device, type, handle, slot, &data);
    require(data == 7, "the slot has lost its data");
  };
  use(VK_OBJECT_TYPE_DEVICE, gpu.device);
  use(VK_OBJECT_TYPE_SEMAPHORE, makeSemaphore(gpu, kBinary));
  use(VK_OBJECT_TYPE_BUFFER, makeBuffer(gpu, 4));
}

void namesAndMessengers(Gpu& gpu) {
  named(gpu, VK_OBJECT_TYPE_DEVICE, gpu.device);
  named(gpu, VK_OBJECT_TYPE_BUFFER, named(gpu, VK_OBJECT_TYPE_BUFFER, makeBuffer(gpu, 4)));
  const VkDebugUtilsMessengerCreateInfoEXT info{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT,
      .pfnUserCallback = [](auto, auto, const auto*, void*) -> VkBool32 { return VK_FALSE; }};
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  require(gpu.vkCreateDebugUtilsMessengerEXT(gpu.instance, &info, nullptr, &messenger), "a messenger");
  gpu.vkDestroyDebugUtilsMessengerEXT(gpu.instance, messenger, nullptr);
}

void queueLabels(Gpu& gpu) {
  const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "label"};
  LAVASYNC_VK(gpu, vkQueueBeginDebugUtilsLabelEXT)(gpu.queue, &label);
  LAVASYNC_VK(gpu, vkQueueEndDebugUtilsLabelEXT)(gpu.queue);
  LAVASYNC_VK(gpu, vkQueueInsertDebugUtilsLabelEXT)(gpu.queue, &label);
}

void failedCreations(Gpu& gpu) {
  const VkAllocationCallbacks empty{
      .pfnAllocation = [](void*, size_t, size_t, VkSystemAllocationScope) -> void* { return nullptr; },
      .pfnReallocation = [](void*, void*, size_t, size_t, VkSystemAllocationScope) -> void* { return nullptr; },
      .pfnFree = [](void*, void*) {}};
  const auto fail = [&]<typename Object, typename Info>(
                        VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Object*),
                        const Info& info) {
    Object object = VK_NULL_HANDLE;
    require(create(gpu.device, &info, &empty, &object), "a creation without memory", VK_ERROR_OUT_OF_HOST_MEMORY);
  };
  const VkExportMemoryAllocateInfo exported{VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr, kOpaque};
  fail(gpu.vkAllocateMemory, VkMemoryAllocateInfo{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &exported, 4096});
  fail(gpu.vkCreateBuffer, VkBufferCreateInfo{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 4, kBufferUsage});
  fail(gpu.vkCreateImage, imageInfo(kFormat, 8, 8, VK_IMAGE_USAGE_SAMPLED_BIT));
  fail(gpu.vkCreateFence, VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
  fail(gpu.vkCreateCommandPool, VkCommandPoolCreateInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO});

  const Name name = Name::unique();
  VkSemaphore semaphore = makeSemaphore(gpu, kBinary, {kOpaque, name});
  VkDeviceMemory memory = VK_NULL_HANDLE;
  require(tryAllocate(gpu, {.size = 4096, .from = {kOpaque, nullptr, name}}, memory), "importing a semaphore as memory",
          VK_ERROR_INVALID_EXTERNAL_HANDLE);
  require(tryImport(gpu, semaphore, {kOpaque, nullptr, Name::unique()}), "importing a name that nothing has",
          VK_ERROR_INVALID_EXTERNAL_HANDLE);
}

VkResult tryDevice(Gpu& gpu, const VkPhysicalDeviceFeatures& features, VkDevice& device) {
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .pEnabledFeatures = &features};
  return gpu.vkCreateDevice(gpu.physical, &info, nullptr, &device);
}

void devices(Gpu& gpu) {
  VkDevice device = VK_NULL_HANDLE;
  require(tryDevice(gpu, {.textureCompressionETC2 = VK_TRUE}, device), "asking for a feature that is not offered",
          VK_ERROR_FEATURE_NOT_PRESENT);
  require(tryDevice(gpu, {}, device), "vkCreateDevice");
  LAVASYNC_VK(gpu, vkDestroyDevice)(device, nullptr);
}

} // namespace

std::vector<Kind> objectKinds() {
  return {afresh("Devices", kCostly, devices),
          afresh("Memory", kCheap, memory),
          afresh("SharedMemory", kSlow, sharedMemory),
          afresh("BuffersAndViews", kCheap, buffersAndViews),
          afresh("ImagesAndViews", kCheap, imagesAndViews),
          afresh("Samplers", kCheap, samplers),
          afresh("YcbcrConversions", kCheap, ycbcrConversions),
          afresh("DescriptorSetsPoolsTemplatesAndLayouts", kCheap, descriptorSets),
          afresh("TexelBufferDescriptors", kCheap, texelBufferDescriptors),
          afresh("EventsCachesAndOtherSmallObjects", kCheap, smallObjects),
          afresh("SemaphoresAndFences", kCheap, semaphoresAndFences),
          afresh("SharedSemaphores", kSlow, sharedSemaphores),
          afresh("SharedFences", kSlow, sharedFences),
          afresh("ThreadsThatWaitAndEnd", kSlow, threadsThatEnd),
          afresh("PrivateData", kCheap, privateData),
          afresh("NamesAndMessengers", kCheap, namesAndMessengers),
          afresh("QueueLabels", kCheap, queueLabels),
          afresh("FailedCreations", kSlow, failedCreations)};
}

} // namespace lavasync::tests::leaks
