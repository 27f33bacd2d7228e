// Keeps LLVM out of libgallium_wgl.dll. Mesa's draw module is compiled once, for the Vulkan driver and with LLVM, and
// OpenGL uses it for selection and feedback. It interprets shaders if it gets no JIT, and then calls none of the rest.
#include <cstdlib>

#define LAVASYNC_NEVER_CALLED(name)                                                                                    \
  void name() { std::abort(); }

extern "C" {
void* draw_llvm_create(void* /*draw*/, void* /*context*/) { return nullptr; }

LAVASYNC_NEVER_CALLED(draw_create_vs_llvm)
LAVASYNC_NEVER_CALLED(draw_gs_llvm_destroy_variant)
LAVASYNC_NEVER_CALLED(draw_llvm_destroy)
LAVASYNC_NEVER_CALLED(draw_llvm_set_mapped_image)
LAVASYNC_NEVER_CALLED(draw_llvm_set_mapped_texture)
LAVASYNC_NEVER_CALLED(draw_llvm_set_sampler_state)
LAVASYNC_NEVER_CALLED(draw_pt_fetch_pipeline_or_emit_llvm)
LAVASYNC_NEVER_CALLED(draw_tcs_llvm_destroy_variant)
LAVASYNC_NEVER_CALLED(draw_tes_llvm_destroy_variant)
}
