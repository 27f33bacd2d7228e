# Included at LLVM's project() call. It shortens the build without editing LLVM: libraries share precompiled headers,
# and those that llvmpipe must link but hardly runs are not optimised.
set(LAVASYNC_RECIPE "${CMAKE_CURRENT_LIST_DIR}")

# lavasync_group(NAME HEADER FLAGS LIBRARY...)
function(lavasync_group name header flags)
  add_library(${name} STATIC "${CMAKE_BINARY_DIR}/precompiled.cpp")
  llvm_update_compile_flags(${name})
  add_dependencies(${name} intrinsics_gen vt_gen)
  target_compile_options(${name} PRIVATE ${flags})
  target_precompile_headers(${name} PRIVATE "${LAVASYNC_RECIPE}/${header}")
  foreach(library ${ARGN})
    target_compile_options(LLVM${library} PRIVATE ${flags})
    target_precompile_headers(LLVM${library} REUSE_FROM ${name})
  endforeach()
endfunction()

function(lavasync_precompile)
  file(CONFIGURE OUTPUT "${CMAKE_BINARY_DIR}/precompiled.cpp" CONTENT "")
  include("${LAVASYNC_RECIPE}/prune.cmake")
  lavasync_group(precompiled precompiled.h ""
    Analysis AsmPrinter CodeGen Core Coroutines InstCombine Passes ScalarOpts SelectionDAG TransformUtils X86CodeGen)
  lavasync_group(precompiled_cold precompiled.h -O0
    AggressiveInstCombine AsmParser BitReader BitWriter FrontendOpenMP GlobalISel Instrumentation Interpreter ipo Linker
    ObjCARCOpts ProfileData Vectorize)
  lavasync_group(support support.h "" MC MCDisassembler MCParser RuntimeDyld TargetParser X86Desc)
  lavasync_group(support_cold support.h -O0
    DebugInfoBTF DebugInfoCodeView DebugInfoDWARF DebugInfoMSF DebugInfoPDB Object OrcShared OrcTargetProcess Remarks
    Symbolize TextAPI)
endfunction()
cmake_language(DEFER CALL lavasync_precompile)
