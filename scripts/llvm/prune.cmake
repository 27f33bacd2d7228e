# Leaves out the third of LLVM's files that neither our driver nor stock lavapipe links, once passes.cpp has replaced
# LLVM's registry of passes. If a link misses a symbol, let its file in here. The linker's --verbose lists what it takes.

# lavasync_filter(INCLUDE|EXCLUDE LIBRARY FILE...)
function(lavasync_filter mode library)
  get_target_property(sources LLVM${library} SOURCES)
  list(JOIN ARGN "|" names)
  list(FILTER sources ${mode} REGEX "(^|/)(${names})\\.cpp$")
  set_property(TARGET LLVM${library} PROPERTY SOURCES ${sources})
endfunction()

set_property(TARGET LLVMPasses PROPERTY SOURCES "${LAVASYNC_RECIPE}/passes.cpp")
foreach(library AggressiveInstCombine DebugInfoBTF DebugInfoMSF DebugInfoPDB FrontendOffloading FrontendOpenMP HipStdPar
  Interpreter Linker OrcShared Symbolize Vectorize X86AsmParser)
  set_property(TARGET LLVM${library} PROPERTY SOURCES "${CMAKE_BINARY_DIR}/precompiled.cpp")
endforeach()

lavasync_filter(EXCLUDE Analysis AliasAnalysisEvaluator Analysis CFGPrinter CFGSCCPrinter CallPrinter ConstraintSystem
  CostModel DDG DDGPrinter DependenceGraphBuilder DevelopmentModeInlineAdvisor DomPrinter HeatUtils
  IRSimilarityIdentifier InlineOrder InlineSizeEstimatorAnalysis InstCount InstructionPrecedenceTracking LazyValueInfo
  Lint LoopCacheAnalysis LoopUnrollAnalyzer MemDerefPrinter ModelUnderTrainingRunner ModuleDebugInfoPrinter MustExecute
  NoInferenceModelRunner ObjCARCAliasAnalysis PhiValues RegionInfo RegionPass RegionPrinter StructuralHash
  SyntheticCountsUtils TFLiteUtils Trace ValueLattice ValueLatticeUtils)
lavasync_filter(EXCLUDE CodeGen CommandFlags ComplexDeinterleavingPass GlobalMerge MIRYamlMapping MachineDomTreeUpdater
  MultiHazardRecognizer NonRelocatableStringpool RegAllocPBQP RegAllocScore VLIWMachineScheduler)
lavasync_filter(INCLUDE DebugInfoCodeView CVTypeVisitor CodeViewError CodeViewRecordIO ContinuationRecordBuilder
  EnumTables GlobalTypeTableBuilder Line RecordName RecordSerialization SimpleTypeSerializer SymbolRecordMapping
  TypeHashing TypeIndex TypeIndexDiscovery TypeRecordMapping TypeTableCollection)
lavasync_filter(INCLUDE Instrumentation AddressSanitizer Instrumentation)
lavasync_filter(INCLUDE ipo AlwaysInliner GlobalDCE)
lavasync_filter(INCLUDE ObjCARCOpts DependencyAnalysis ObjCARC ObjCARCContract ProvenanceAnalysis)
lavasync_filter(EXCLUDE Object BuildID COFFModuleDefinition DXContainer FaultMapParser GOFFObjectFile
  MachOUniversalWriter Object SymbolSize WindowsMachineFlag)
lavasync_filter(INCLUDE OrcTargetProcess JITLoaderGDB)
lavasync_filter(EXCLUDE ProfileData GCOV InstrProfWriter MemProfReader PGOCtxProfReader PGOCtxProfWriter
  SampleProfWriter)
lavasync_filter(INCLUDE ScalarOpts ConstantHoisting EarlyCSE InstSimplifyPass LoopPassManager LoopStrengthReduce
  LowerConstantIntrinsics MergeICmps PartiallyInlineLibCalls Reassociate SROA ScalarizeMaskedMemIntrin SimplifyCFGPass
  TLSVariableHoist)
lavasync_filter(INCLUDE TransformUtils ASanStackFrameLayout AssumeBundleBuilder BasicBlockUtils BreakCriticalEdges
  BuildLibCalls BypassSlowDivision CanonicalizeFreezeInLoops CloneFunction CodeLayout CtorUtils Debugify
  DemoteRegToStack EntryExitInstrumenter EscapeEnumerator GlobalStatus InlineFunction IntegerDivision LCSSA Local
  LoopSimplify LoopUtils LowerAtomic LowerGlobalDtors LowerInvoke LowerMemIntrinsics Mem2Reg MemoryOpRemark ModuleUtils
  PromoteMemoryToRegister SSAUpdater SampleProfileInference SampleProfileLoaderBaseUtil ScalarEvolutionExpander
  SimplifyCFG SimplifyLibCalls SizeOpts ValueMapper)
