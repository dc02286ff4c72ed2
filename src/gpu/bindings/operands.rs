//! What each instruction does with the pointers and handles that it is given.

use spirv::Op;

use super::module::Instruction;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// The result is another pointer or handle to the same thing.
    Source,
    /// The result is one of several.
    Choice,
    /// The instruction names it, and leaves it alone.
    Named,
    /// It asks for its size or the like.
    Queried,
    Read,
    /// It samples it with a comparison.
    Compared,
    Written,
    /// It reads and writes it.
    Updated,
    /// The instruction is of an extension that this file does not list.
    Unclear,
}

/// The operands that can be pointers or handles, in at most two runs. No run holds a literal number, which could be
/// taken for an id, unless the run is `Unclear`.
pub fn roles(instruction: Instruction<'_>) -> [(&[u32], Role); 2] {
    use Role::*;
    let within = |first, last| instruction.is_within(first, last);
    let at = |index: usize| instruction.operands.get(index..=index).unwrap_or_default();
    let only = |ids, role| [(ids, role), (&[][..], Named)];
    match instruction.op {
        Op::AccessChain | Op::InBoundsAccessChain | Op::PtrAccessChain | Op::InBoundsPtrAccessChain => {
            only(at(2), Source)
        }
        Op::RawAccessChainNV | Op::ImageTexelPointer | Op::Image | Op::Bitcast => only(at(2), Source),
        Op::CopyObject | Op::CopyLogical | Op::CompositeExtract => only(at(2), Source),
        Op::UntypedAccessChainKHR | Op::UntypedInBoundsAccessChainKHR => only(at(3), Source),
        Op::UntypedPtrAccessChainKHR | Op::UntypedInBoundsPtrAccessChainKHR => only(at(3), Source),
        Op::UntypedImageTexelPointerEXT => only(at(3), Source),
        Op::SampledImage => only(instruction.from(2), Source),
        Op::Phi | Op::Select | Op::CompositeConstruct => only(instruction.from(2), Choice),
        Op::CompositeInsert => [(at(2), Choice), (at(3), Choice)],
        Op::Variable => only(at(3), Choice),

        Op::FunctionCall => only(instruction.from(3), Named),
        Op::ReturnValue => only(at(0), Named),
        Op::PtrEqual | Op::PtrNotEqual | Op::PtrDiff => only(instruction.from(2), Named),
        Op::ArrayLength => only(at(2), Queried),
        Op::UntypedArrayLengthKHR => only(at(3), Queried),
        _ if within(Op::ImageQueryFormat, Op::ImageQuerySamples) => only(at(2), Queried),

        Op::ImageSampleDrefImplicitLod
        | Op::ImageSampleDrefExplicitLod
        | Op::ImageSampleProjDrefImplicitLod
        | Op::ImageSampleProjDrefExplicitLod
        | Op::ImageDrefGather
        | Op::ImageSparseSampleDrefImplicitLod
        | Op::ImageSparseSampleDrefExplicitLod
        | Op::ImageSparseDrefGather => only(at(2), Compared),
        _ if within(Op::ImageSampleImplicitLod, Op::ImageRead) => only(at(2), Read),
        _ if within(Op::ImageSparseSampleImplicitLod, Op::ImageSparseGather) => only(at(2), Read),
        Op::Load | Op::AtomicLoad | Op::ImageSparseRead => only(at(2), Read),
        Op::CooperativeMatrixLoadKHR | Op::CooperativeMatrixLoadNV => only(at(2), Read),
        Op::CooperativeMatrixLoadTensorNV | Op::CooperativeVectorLoadNV => only(at(2), Read),
        Op::TraceRayKHR | Op::TraceNV | Op::TraceRayMotionNV => only(at(0), Read),
        Op::RayQueryInitializeKHR => only(at(1), Read),

        Op::Store => [(at(0), Written), (at(1), Named)],
        Op::CopyMemory | Op::CopyMemorySized => [(at(0), Written), (at(1), Read)],
        Op::AtomicStore | Op::ImageWrite => only(at(0), Written),
        Op::CooperativeMatrixStoreKHR | Op::CooperativeMatrixStoreNV => only(at(0), Written),
        Op::CooperativeMatrixStoreTensorNV | Op::CooperativeVectorStoreNV => only(at(0), Written),
        Op::CooperativeVectorOuterProductAccumulateNV | Op::CooperativeVectorReduceSumAccumulateNV => {
            only(at(0), Updated)
        }
        Op::AtomicFAddEXT | Op::AtomicFMinEXT | Op::AtomicFMaxEXT => only(at(2), Updated),
        _ if within(Op::AtomicExchange, Op::AtomicXor) => only(at(2), Updated),

        Op::ExtInst | Op::ExtInstWithForwardRefsKHR => only(instruction.from(4), Unclear),
        // The rest of what Vulkan allows of the core takes neither, nor do these extensions, which have literals.
        Op::CooperativeMatrixMulAddKHR | Op::CooperativeMatrixReduceNV => only(&[], Named),
        _ if within(Op::GroupIAddNonUniformAMD, Op::GroupSMaxNonUniformAMD) => only(&[], Named),
        _ if within(Op::Undef, Op::PtrDiff) => only(&[], Named),
        _ => only(instruction.operands, Unclear),
    }
}
