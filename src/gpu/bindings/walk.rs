//! Follows descriptors from their variables to the instructions that read and write them.

use std::collections::{BTreeMap, HashMap, HashSet};

use spirv::{Op, StorageClass};

use super::module::{Function, Instruction, Module};
use super::values::{Value, Values};
use super::{Reach, flow};

#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub accessed: Reach,
    pub written: Reach,
}

/// Every global variable that `main` or its callees refer to, even in code that cannot run.
pub fn uses(module: &Module<'_>, main: u32, constants: &[u32]) -> BTreeMap<u32, Uses> {
    let (mut uses, globals) = (BTreeMap::<u32, Uses>::new(), Values::of_globals(module, constants));
    let (mut pending, mut seen) = (vec![(main, Vec::new(), Reach::Always)], HashSet::new());
    while let Some((callee, arguments, call_reach)) = pending.pop() {
        let is_new = seen.insert((callee, arguments.clone(), call_reach));
        let Some(function) = module.functions.get(&callee).filter(|_| is_new) else { continue };
        let given = function.parameters.iter().zip(arguments).filter_map(|(&id, variable)| Some((id, variable?)));
        let mut roots = Roots { module, of: given.collect() };
        let reaches = flow::reach(function, &values_in(function, globals.clone()));
        for (block, reach) in function.blocks.iter().zip(reaches) {
            let reach = reach.min(call_reach);
            for &instruction in &block.instructions {
                if let (Op::FunctionCall, Some(callee)) = (instruction.op, instruction.operand(2)) {
                    pending.push((callee, instruction.from(3).iter().map(|&id| roots.find(id)).collect(), reach));
                }
                for (id, touch) in touches(instruction) {
                    let Some(variable) = roots.find(id) else { continue };
                    let (found, touch) =
                        (uses.entry(variable).or_default(), roots.pass_on(instruction, variable, touch));
                    found.accessed = found.accessed.max(if touch == Touch::Names { Reach::Never } else { reach });
                    found.written = found.written.max(if touch == Touch::Writes { reach } else { Reach::Never });
                }
            }
        }
    }
    uses
}

#[derive(Clone, Copy, PartialEq)]
enum Touch {
    /// Makes another pointer or handle of it.
    Names,
    Reads,
    Writes,
}

/// The pointers and images that an instruction is given.
fn touches(instruction: Instruction<'_>) -> impl Iterator<Item = (u32, Touch)> {
    let touched: &[_] = match instruction.op {
        Op::AccessChain | Op::InBoundsAccessChain | Op::PtrAccessChain | Op::CopyObject => &[(2, Touch::Names)],
        Op::ImageTexelPointer | Op::Image | Op::SampledImage => &[(2, Touch::Names)],
        Op::Store | Op::AtomicStore | Op::ImageWrite => &[(0, Touch::Writes)],
        Op::CopyMemory | Op::CopyMemorySized => &[(0, Touch::Writes), (1, Touch::Reads)],
        Op::Load | Op::AtomicLoad | Op::ArrayLength => &[(2, Touch::Reads)],
        _ if instruction.is_within(Op::ImageSampleImplicitLod, Op::ImageQuerySamples) => &[(2, Touch::Reads)],
        Op::AtomicFAddEXT | Op::AtomicFMinEXT | Op::AtomicFMaxEXT => &[(2, Touch::Writes)],
        _ if instruction.is_within(Op::AtomicExchange, Op::AtomicXor) => &[(2, Touch::Writes)],
        _ => &[],
    };
    touched.iter().filter_map(move |&(index, touch)| Some((instruction.operand(index)?, touch)))
}

/// The global variable behind each pointer and handle of one call.
struct Roots<'m> {
    module: &'m Module<'m>,
    of: HashMap<u32, u32>,
}

impl Roots<'_> {
    fn find(&self, id: u32) -> Option<u32> {
        let is_variable = || self.module.definition(id).is_some_and(|global| global.op == Op::Variable);
        self.of.get(&id).copied().or_else(|| is_variable().then_some(id))
    }

    /// Notes an instruction's result as the variable's, if it stands for it. Returns what the touch really is.
    fn pass_on(&mut self, instruction: Instruction<'_>, variable: u32, touch: Touch) -> Touch {
        // Loading an image or a sampler gives a handle, and reads no texel.
        let class = self.module.definition(variable).and_then(|global| global.operand(2));
        let loads_handle = instruction.op == Op::Load && class == Some(StorageClass::UniformConstant as u32);
        if touch != Touch::Names && !loads_handle {
            return touch;
        }
        self.of.extend(instruction.operand(1).map(|result| (result, variable)));
        Touch::Names
    }
}

/// Adds a function's own values. Unoptimised SPIR-V passes most of them through local variables.
fn values_in(function: &Function<'_>, mut values: Values) -> Values {
    let instructions = || function.blocks.iter().flat_map(|block| &block.instructions);
    // A local keeps the value that is stored to it only if nothing else can change it.
    let mut changes = HashMap::<u32, u32>::new();
    for instruction in instructions() {
        let changed = match instruction.op {
            Op::Store | Op::CopyMemory => instruction.operands.get(..1).unwrap_or_default(),
            Op::FunctionCall => instruction.from(3),
            Op::Variable if instruction.operands.len() > 3 => &instruction.operands[1..2],
            _ => &[],
        };
        changed.iter().for_each(|&pointer| *changes.entry(pointer).or_default() += 1);
    }
    let mut locals = HashSet::new();
    for &instruction in instructions() {
        match (instruction.op, instruction.first()) {
            (Op::Phi, Some([_, result])) => match short_circuit(function, instruction, &values) {
                Some(value) => values.set(result, value),
                None => values.follow(instruction),
            },
            (Op::Variable, Some([_, local])) => _ = locals.insert(local),
            (Op::Store, Some([pointer, stored])) if locals.contains(&pointer) => {
                values.set(pointer, if changes[&pointer] == 1 { values.get(stored) } else { Value::Unknown });
            }
            _ => values.follow(instruction),
        }
    }
    values
}

/// `a && b` and `a || b` are a branch around `b`, and then a phi. This is its value if `a` is known to skip `b`.
fn short_circuit(function: &Function<'_>, phi: Instruction<'_>, values: &Values) -> Option<Value> {
    let &[_, _, first, first_block, _, second_block] = phi.operands else { return None };
    let branch = function.blocks.iter().find(|block| block.label == first_block)?.instructions.last()?;
    let [condition, yes, no] = branch.first().filter(|_| branch.op == Op::BranchConditional)?;
    let Value::Known(flag) = values.get(condition) else { return None };
    (second_block == if flag == 0 { yes } else { no }).then(|| values.get(first))
}
