#!/usr/bin/env bash
# compile.sh SOURCE PREFIX LEVEL: builds the LLVM libraries that llvmpipe needs, for Windows, at -O<LEVEL>.
# The files in this folder are part of the cache key: changing one rebuilds LLVM.
set -euo pipefail
source=$1 prefix=$2 level=$3
work=$prefix.work

# The build keeps its own copy of the recipe, so that any clone can resume it.
mkdir -p "$work"
cp -n "$(dirname "$0")"/{passes.cpp,precompile.cmake,precompiled.h,prune.cmake,support.h} "$work/"

# GCC's libstdc++ uses emulated TLS; without the same here, std::__once_call stays undefined.
flags="-femulated-tls -ffunction-sections -fdata-sections -ffile-prefix-map=$source=. -ffile-prefix-map=$work=. -w"
gcc_dir=$(dirname "$(x86_64-w64-mingw32-g++-posix -print-libgcc-file-name)")
cxx_includes="-isystem $gcc_dir/include/c++ -isystem $gcc_dir/include/c++/x86_64-w64-mingw32"

[[ -f $work/build.ninja ]] || cmake -S "$source/llvm" -B "$work" -G Ninja -Wno-dev --log-level=WARNING \
  -DCMAKE_PROJECT_LLVM_INCLUDE="$work/precompile.cmake" \
  -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_SYSTEM_PROCESSOR=x86_64 -DCMAKE_BUILD_TYPE=Release \
  -DCMAKE_{C,ASM}_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19 \
  -DCMAKE_{C,CXX,ASM}_COMPILER_TARGET=x86_64-w64-mingw32 -DCMAKE_RC_COMPILER=x86_64-w64-mingw32-windres \
  -DCMAKE_C_FLAGS="$flags" -DCMAKE_CXX_FLAGS="$flags -nostdinc++ $cxx_includes" \
  -DCMAKE_{C,CXX}_FLAGS_RELEASE="-O$level -DNDEBUG" -DCMAKE_EXE_LINKER_FLAGS="-fuse-ld=lld -L$gcc_dir -pthread" \
  -DLLVM_HOST_TRIPLE=x86_64-w64-windows-gnu -DLLVM_TARGETS_TO_BUILD=X86 \
  -DLLVM_TABLEGEN=/usr/lib/llvm-19/bin/llvm-tblgen -DLLVM_NATIVE_TOOL_DIR=/usr/lib/llvm-19/bin \
  -DLLVM_INCLUDE_{TOOLS,TESTS,UTILS,EXAMPLES,BENCHMARKS,DOCS,RUNTIMES}=OFF \
  -DLLVM_ENABLE_{ZLIB,ZSTD,LIBXML2,LIBEDIT,BINDINGS,BACKTRACES,CRASH_OVERRIDES}=OFF \
  -DLLVM_APPEND_VC_REV=OFF -DLLVM_DISABLE_ASSEMBLY_FILES=ON

ninja -C "$work" -j "$(nproc)" -k 0 \
  LLVM{BitWriter,Core,ExecutionEngine,InstCombine,MCDisassembler,MCJIT,ScalarOpts,TransformUtils} \
  LLVM{Coroutines,Passes,Interpreter} LLVMX86{CodeGen,AsmParser,Desc,Disassembler,Info}

rm -rf "$prefix.partial"
mkdir -p "$prefix.partial"/{include,lib}
cp -r "$source"/llvm/include/llvm{,-c} "$prefix.partial/include/"
(cd "$work/include" && find llvm \( -name '*.h' -o -name '*.inc' -o -name '*.def' \) \
  -exec cp --parents -t "$prefix.partial/include" {} +)
cp "$work"/lib/libLLVM*.a "$prefix.partial/lib/"
cp "$source/llvm/LICENSE.TXT" "$prefix.partial/"
mv "$prefix.partial" "$prefix"
rm -rf "$work"
