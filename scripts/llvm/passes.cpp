// LLVMRunPasses, for the passes that llvmpipe names and no others.
//
// LLVM's own knows every pass by name, and so needs a quarter of LLVM that no shader ever meets. The passes, their
// options and the analyses that they see are the same as there.
#include <llvm-c/Transforms/PassBuilder.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Analysis/AliasAnalysis.h>
#include <llvm/Analysis/AssumptionCache.h>
#include <llvm/Analysis/BasicAliasAnalysis.h>
#include <llvm/Analysis/BlockFrequencyInfo.h>
#include <llvm/Analysis/BranchProbabilityInfo.h>
#include <llvm/Analysis/CGSCCPassManager.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Analysis/OptimizationRemarkEmitter.h>
#include <llvm/Analysis/PostDominators.h>
#include <llvm/Analysis/ProfileSummaryInfo.h>
#include <llvm/Analysis/ScopedNoAliasAA.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/Analysis/TypeBasedAliasAnalysis.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/PassInstrumentation.h>
#include <llvm/Support/ErrorHandling.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/Transforms/Coroutines/CoroCleanup.h>
#include <llvm/Transforms/Coroutines/CoroConditionalWrapper.h>
#include <llvm/Transforms/Coroutines/CoroEarly.h>
#include <llvm/Transforms/Coroutines/CoroSplit.h>
#include <llvm/Transforms/IPO/AlwaysInliner.h>
#include <llvm/Transforms/IPO/GlobalDCE.h>
#include <llvm/Transforms/InstCombine/InstCombine.h>
#include <llvm/Transforms/Scalar/EarlyCSE.h>
#include <llvm/Transforms/Scalar/InstSimplifyPass.h>
#include <llvm/Transforms/Scalar/Reassociate.h>
#include <llvm/Transforms/Scalar/SROA.h>
#include <llvm/Transforms/Scalar/SimplifyCFG.h>
#include <llvm/Transforms/Utils/Mem2Reg.h>

using namespace llvm;

namespace {

template <typename... Analysis, typename Manager> void offer(Manager& manager) {
  (manager.registerPass([] { return Analysis(); }), ...);
}

// They are destroyed in the reverse of this order, which their proxies need.
struct Analyses {
  FunctionAnalysisManager functions;
  CGSCCAnalysisManager calls;
  ModuleAnalysisManager modules;

  explicit Analyses(TargetMachine& machine) {
    offer<PassInstrumentationAnalysis, AssumptionAnalysis, BasicAA, BlockFrequencyAnalysis, BranchProbabilityAnalysis,
          DominatorTreeAnalysis, LoopAnalysis, OptimizationRemarkEmitterAnalysis, PostDominatorTreeAnalysis,
          ScopedNoAliasAA, ShouldNotRunFunctionPassesAnalysis, TargetLibraryAnalysis, TypeBasedAA>(functions);
    functions.registerPass([&] { return machine.getTargetIRAnalysis(); });
    functions.registerPass([] {
      AAManager aliasing;
      aliasing.registerFunctionAnalysis<BasicAA>();
      aliasing.registerFunctionAnalysis<ScopedNoAliasAA>();
      aliasing.registerFunctionAnalysis<TypeBasedAA>();
      return aliasing;
    });
    functions.registerPass([&] { return CGSCCAnalysisManagerFunctionProxy(calls); });
    functions.registerPass([&] { return ModuleAnalysisManagerFunctionProxy(modules); });
    offer<PassInstrumentationAnalysis, FunctionAnalysisManagerCGSCCProxy>(calls);
    calls.registerPass([&] { return ModuleAnalysisManagerCGSCCProxy(modules); });
    offer<PassInstrumentationAnalysis, LazyCallGraphAnalysis, ProfileSummaryAnalysis>(modules);
    modules.registerPass([&] { return FunctionAnalysisManagerModuleProxy(functions); });
    modules.registerPass([&] { return CGSCCAnalysisManagerModuleProxy(calls); });
  }
};

// All of default<O0> that does anything to a shader: it inlines what must be, and lowers coroutines.
void addLowering(ModulePassManager& passes) {
  ModulePassManager coroutines;
  coroutines.addPass(CoroEarlyPass());
  coroutines.addPass(createModuleToPostOrderCGSCCPassAdaptor(CoroSplitPass()));
  coroutines.addPass(CoroCleanupPass());
  coroutines.addPass(GlobalDCEPass());
  passes.addPass(AlwaysInlinerPass(false));
  passes.addPass(CoroConditionalWrapper(std::move(coroutines)));
}

void addPass(FunctionPassManager& passes, StringRef name) {
  if (name == "sroa") return passes.addPass(SROAPass(SROAOptions::ModifyCFG));
  if (name == "early-cse") return passes.addPass(EarlyCSEPass());
  if (name == "simplifycfg") return passes.addPass(SimplifyCFGPass(SimplifyCFGOptions()));
  if (name == "reassociate") return passes.addPass(ReassociatePass());
  if (name == "mem2reg") return passes.addPass(PromotePass());
  if (name == "instsimplify") return passes.addPass(InstSimplifyPass());
  if (name == "instcombine<no-verify-fixpoint>") return passes.addPass(InstCombinePass());
  // Llvmpipe would not look at an error.
  report_fatal_error("this LLVM was built without the pass " + name + "; see scripts/llvm/passes.cpp");
}

} // namespace

LLVMErrorRef LLVMRunPasses(LLVMModuleRef module, const char* names, LLVMTargetMachineRef machine,
                           LLVMPassBuilderOptionsRef /*options*/) {
  Analyses analyses(*reinterpret_cast<TargetMachine*>(machine));
  ModulePassManager passes;
  if (StringRef(names) == "default<O0>") {
    addLowering(passes);
  } else {
    FunctionPassManager each;
    for (const StringRef name : split(names, ',')) addPass(each, name);
    passes.addPass(createModuleToFunctionPassAdaptor(std::move(each)));
  }
  passes.run(*unwrap(module), analyses.modules);
  return nullptr;
}

LLVMPassBuilderOptionsRef LLVMCreatePassBuilderOptions() { return nullptr; }
void LLVMDisposePassBuilderOptions(LLVMPassBuilderOptionsRef /*options*/) {}
