//! What is known of the values that branches, indices and the lengths of arrays depend on.

use std::collections::{BTreeMap, HashMap, HashSet};

use spirv::{BuiltIn, Decoration, Op, StorageClass};

use super::module::{Block, Function, Instruction, Module};
use Value::{Fixed, Index, Known, Unknown, Varying};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Value {
    /// A boolean or an integer of 32 bits, after specialization.
    Known(u32),
    /// Another constant of the source, or the size of a resource. It can bound the invocations, but not stop them all.
    Fixed,
    /// An invocation's place in its dispatch, which is `Varying` and is taken to be below 2^31.
    Index,
    /// It follows from the invocation's own inputs, so the caller cannot simply switch it.
    Varying,
    #[default]
    Unknown,
}

impl Value {
    pub fn varies(self) -> bool {
        matches!(self, Index | Varying)
    }
}

/// The values of a module, by id. A pointer has the value of what it points at.
pub struct Values<'m> {
    module: &'m Module<'m>,
    of: HashMap<u32, Value>,
}

impl<'m> Values<'m> {
    /// Starts with the module's constants and inputs.
    pub fn new(module: &'m Module<'m>, specialized: &BTreeMap<u32, u64>) -> Self {
        let mut values = Self { module, of: HashMap::new() };
        for &global in &module.globals {
            let (Some(id), third) = (global.operand(1), global.operand(2)) else { continue };
            let given = || specialized.get(&module.decoration(id, Decoration::SpecId)?).map(|&bits| bits as u32);
            let flag = |default: bool| Known(given().map_or(default, |word| word != 0).into());
            let value = match (global.op, third) {
                (Op::ConstantTrue | Op::SpecConstantTrue, _) => flag(true),
                (Op::ConstantFalse | Op::SpecConstantFalse, _) => flag(false),
                (Op::Constant | Op::SpecConstant, Some(word)) if values.is_word(id) => Known(given().unwrap_or(word)),
                (Op::ConstantNull, _) if values.is_word(id) => Known(0),
                (Op::Constant | Op::ConstantComposite, _) => Fixed,
                (Op::SpecConstantOp, Some(op)) if values.is_word(id) => match Op::from_u32(op) {
                    None | Some(Op::CompositeExtract) => continue,
                    Some(op) => values.result(op, global.from(3)),
                },
                (Op::Variable, Some(class)) if class == StorageClass::Input as u32 => {
                    match module.decoration(id, Decoration::BuiltIn).and_then(BuiltIn::from_u32) {
                        Some(BuiltIn::GlobalInvocationId | BuiltIn::WorkgroupId | BuiltIn::LaunchIdKHR) => Index,
                        Some(BuiltIn::LocalInvocationId | BuiltIn::LocalInvocationIndex) => Index,
                        _ => Varying,
                    }
                }
                _ => continue,
            };
            values.of.insert(id, value);
        }
        values
    }

    pub fn get(&self, id: u32) -> Value {
        self.of.get(&id).copied().unwrap_or_default()
    }

    pub fn known(&self, id: u32) -> Option<u32> {
        if let Known(word) = self.get(id) { Some(word) } else { None }
    }

    /// The label that a block goes on to, if constants decide its branch.
    pub fn taken(&self, block: &Block<'_>) -> Option<u32> {
        let last = block.instructions.last()?;
        match (last.op, last.operands) {
            (Op::BranchConditional, &[flag, yes, no, ..]) => Some(if self.known(flag)? != 0 { yes } else { no }),
            (Op::Switch, &[selector, default, ref cases @ ..]) => {
                let value = self.known(selector)?;
                Some(cases.as_chunks().0.iter().find(|[case, _]| *case == value).map_or(default, |&[_, label]| label))
            }
            _ => None,
        }
    }

    /// Adds a function's own values. Unoptimised SPIR-V passes most of them through local variables.
    pub fn add(&mut self, function: &Function<'_>) {
        let (module, steady) = (self.module, steady_locals(self.module, function));
        // `a && b` is a branch around `b` and then a phi, so a phi must leave out the ways that constants close.
        let (mut ways_in, mut closed) = (HashMap::<u32, usize>::new(), HashSet::new());
        for label in function.blocks.iter().flat_map(|block| module.targets(block)) {
            *ways_in.entry(label).or_default() += 1;
        }
        for block in &function.blocks {
            for &instruction in &block.instructions {
                match (instruction.op, instruction.first()) {
                    (Op::Phi, Some([_, result])) => {
                        let ways = instruction.from(2).as_chunks().0.iter();
                        let open = ways.filter(|&&[_, from]| !closed.contains(&(from, block.label)));
                        self.set(result, Op::Phi, &open.map(|&[value, _]| value).collect::<Vec<_>>());
                    }
                    (Op::Store, Some([local, stored])) if steady.contains(&local) => {
                        self.of.insert(local, self.get(stored));
                    }
                    _ => self.follow(instruction),
                }
            }
            let (is_dead, taken) = (ways_in.get(&block.label) == Some(&0), self.taken(block));
            for label in module.targets(block).into_iter().filter(|&to| is_dead || taken.is_some_and(|it| it != to)) {
                closed.insert((block.label, label));
                ways_in.entry(label).and_modify(|ways| *ways = ways.saturating_sub(1));
            }
        }
    }

    /// Notes an instruction's result, if it is one of those that conditions are made of.
    fn follow(&mut self, instruction: Instruction<'_>) {
        let Some(id) = instruction.operand(1) else { return };
        let inputs = match instruction.op {
            Op::ImageQuerySize | Op::ImageQuerySizeLod | Op::ArrayLength => {
                self.of.insert(id, Fixed);
                return;
            }
            Op::Load | Op::CompositeExtract | Op::CopyObject => instruction.operands.get(2..3),
            Op::VectorShuffle => instruction.operands.get(2..4),
            Op::ExtInst => Some(instruction.from(4)),
            Op::AccessChain | Op::InBoundsAccessChain | Op::CompositeConstruct => Some(instruction.from(2)),
            // Conversions, arithmetic, comparisons, logic and bits.
            _ if instruction.is_within(Op::ConvertFToU, Op::BitCount) => Some(instruction.from(2)),
            _ => None,
        };
        inputs.into_iter().for_each(|inputs| self.set(id, instruction.op, inputs));
    }

    fn set(&mut self, id: u32, op: Op, inputs: &[u32]) {
        match self.result(op, inputs) {
            Unknown => {}
            Known(_) if !self.is_word(id) => {}
            // What an address points at is data, however the address was found.
            _ if self.module.class_of(id) == Some(StorageClass::PhysicalStorageBuffer) => {}
            value => _ = self.of.insert(id, value),
        }
    }

    /// Whether a value has one of the types that can be `Known`.
    fn is_word(&self, id: u32) -> bool {
        let kind = self.module.type_of(id);
        kind.is_some_and(|kind| matches!((kind.op, kind.operand(1)), (Op::TypeBool, _) | (Op::TypeInt, Some(32))))
    }

    fn result(&self, op: Op, inputs: &[u32]) -> Value {
        let inputs: Vec<_> = inputs.iter().map(|&id| self.get(id)).collect();
        match (op, &inputs[..]) {
            (Op::Load | Op::CopyObject | Op::Bitcast | Op::Phi, &[value]) => value,
            (Op::AccessChain | Op::CompositeExtract, [Index, ..]) | (Op::VectorShuffle, [Index, Index]) => Index,
            (Op::Select, &[Known(flag), yes, no]) => [yes, no][usize::from(flag == 0)],
            (Op::Not, &[Known(word)]) => Known(!word),
            (Op::SNegate, &[Known(word)]) => Known(word.wrapping_neg()),
            (Op::LogicalNot, &[Known(flag)]) => Known((flag == 0).into()),
            (Op::LogicalAnd | Op::BitwiseAnd | Op::IMul, [Known(0), _] | [_, Known(0)]) => Known(0),
            (Op::LogicalOr, [Known(1), _] | [_, Known(1)]) => Known(1),
            (Op::LogicalAnd | Op::LogicalOr, &[Known(_), value] | &[value, Known(_)]) => value,
            // One input that the caller controls can decide these.
            (Op::LogicalAnd | Op::LogicalOr | Op::Phi | Op::Select, _) if !inputs.iter().all(|it| it.varies()) => {
                Unknown
            }
            (_, &[Known(a), Known(b)]) => fold(op, a, b).map_or(Unknown, Known),
            (_, &[a, b]) if let Some(value) = below_zero(op, a, b) => value,
            _ if inputs.contains(&Unknown) => Unknown,
            _ if inputs.iter().any(|it| it.varies()) => Varying,
            _ if inputs.contains(&Fixed) && !inputs.contains(&Known(0)) => Fixed,
            _ => Unknown,
        }
    }
}

/// The local variables that one store sets as a whole, and that nothing else can change.
fn steady_locals(module: &Module<'_>, function: &Function<'_>) -> HashSet<u32> {
    // For each pointer into a local, that local.
    let (mut locals, mut changes) = (HashMap::new(), HashMap::<u32, usize>::new());
    for &instruction in function.blocks.iter().flat_map(|block| &block.instructions) {
        let changed = match (instruction.op, instruction.operands) {
            (Op::Variable, &[_, local, _, ref initializer @ ..]) => {
                locals.insert(local, local);
                changes.insert(local, initializer.len());
                continue;
            }
            (Op::AccessChain | Op::InBoundsAccessChain, &[_, result, base, ..]) => {
                locals.extend(locals.get(&base).map(|&local| (result, local)));
                continue;
            }
            // These change nothing, and have numbers among their operands that could be taken for ids.
            (Op::Load | Op::CompositeExtract | Op::CompositeInsert | Op::VectorShuffle | Op::Switch, _) => continue,
            _ if module.is_inert(instruction) => continue,
            (Op::ExtInst, _) => instruction.from(4),
            (Op::Store, operands) => operands.get(..2).unwrap_or_default(),
            (_, operands) => operands,
        };
        changed.iter().filter_map(|id| locals.get(id)).for_each(|&local| *changes.entry(local).or_default() += 1);
    }
    changes.into_iter().filter(|&(_, count)| count == 1).map(|(local, _)| local).collect()
}

/// The result of `i < N` or `i >= N`, written either way round, if N is so low that it may leave no `i`.
fn below_zero(op: Op, a: Value, b: Value) -> Option<Value> {
    let (value, limit, is_less) = match op {
        Op::ULessThan | Op::SLessThan => (a, b, true),
        Op::UGreaterThan | Op::SGreaterThan => (b, a, true),
        Op::UGreaterThanEqual | Op::SGreaterThanEqual => (a, b, false),
        Op::ULessThanEqual | Op::SLessThanEqual => (b, a, false),
        _ => return None,
    };
    let is_signed = matches!(op, Op::SLessThan | Op::SGreaterThan | Op::SGreaterThanEqual | Op::SLessThanEqual);
    let Known(limit) = limit else { return None };
    let is_low = if is_signed { limit.cast_signed() <= 0 } else { limit == 0 };
    is_low.then_some(if is_signed && value != Index { Unknown } else { Known((!is_less).into()) })
}

fn fold(op: Op, a: u32, b: u32) -> Option<u32> {
    let (unsigned, signed) = (a.cmp(&b), a.cast_signed().cmp(&b.cast_signed()));
    let holds = match op {
        Op::IAdd => return Some(a.wrapping_add(b)),
        Op::ISub => return Some(a.wrapping_sub(b)),
        Op::IMul => return Some(a.wrapping_mul(b)),
        Op::UDiv => return a.checked_div(b),
        Op::SDiv => return a.cast_signed().checked_div(b.cast_signed()).map(i32::cast_unsigned),
        Op::UMod => return a.checked_rem(b),
        Op::SMod | Op::SRem if (a | b).cast_signed() >= 0 => return a.checked_rem(b),
        Op::ShiftLeftLogical => return a.checked_shl(b),
        Op::ShiftRightLogical => return a.checked_shr(b),
        Op::ShiftRightArithmetic => return a.cast_signed().checked_shr(b).map(i32::cast_unsigned),
        Op::BitwiseAnd => return Some(a & b),
        Op::BitwiseOr => return Some(a | b),
        Op::BitwiseXor => return Some(a ^ b),
        Op::IEqual | Op::LogicalEqual => a == b,
        Op::INotEqual | Op::LogicalNotEqual => a != b,
        Op::ULessThan => unsigned.is_lt(),
        Op::ULessThanEqual => unsigned.is_le(),
        Op::UGreaterThan => unsigned.is_gt(),
        Op::UGreaterThanEqual => unsigned.is_ge(),
        Op::SLessThan => signed.is_lt(),
        Op::SLessThanEqual => signed.is_le(),
        Op::SGreaterThan => signed.is_gt(),
        Op::SGreaterThanEqual => signed.is_ge(),
        _ => return None,
    };
    Some(holds.into())
}
