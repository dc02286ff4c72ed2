//! What is known of the values that branches and the lengths of arrays depend on.

use std::collections::HashMap;

use spirv::{Decoration, Op, StorageClass};

use super::module::{Instruction, Module};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Value {
    /// A boolean or 32 bits, after specialization.
    Known(u32),
    /// It follows from the invocation's own inputs, so the caller cannot simply switch it.
    Varying,
    #[default]
    Unknown,
}

#[derive(Clone, Default)]
pub struct Values(HashMap<u32, Value>);

impl Values {
    /// The module's constants and inputs. A pointer has the value of what it points at.
    pub fn of_globals(module: &Module<'_>, specialized: &[u32]) -> Self {
        let mut values = Self::default();
        for &global in &module.globals {
            let (Some(id), third) = (global.operand(1), global.operand(2)) else { continue };
            let given = module.decoration(id, Decoration::SpecId).and_then(|index| specialized.get(index as usize));
            let flag = |default: bool| Value::Known(given.map_or(default, |&word| word != 0).into());
            let value = match (global.op, third) {
                (Op::ConstantTrue | Op::SpecConstantTrue, _) => flag(true),
                (Op::ConstantFalse | Op::SpecConstantFalse, _) => flag(false),
                (Op::Constant | Op::SpecConstant, Some(word)) if global.operands.len() == 3 => {
                    Value::Known(given.copied().unwrap_or(word))
                }
                (Op::SpecConstantOp, Some(op)) => {
                    Op::from_u32(op).map(|op| values.result(op, global.from(3))).unwrap_or_default()
                }
                (Op::Variable, Some(class)) if class == StorageClass::Input as u32 => Value::Varying,
                _ => continue,
            };
            values.set(id, value);
        }
        values
    }

    pub fn get(&self, id: u32) -> Value {
        self.0.get(&id).copied().unwrap_or_default()
    }

    pub fn set(&mut self, id: u32, value: Value) {
        self.0.insert(id, value);
    }

    /// Notes an instruction's result, if it is one of those that conditions are made of.
    pub fn follow(&mut self, instruction: Instruction<'_>) {
        let inputs = match instruction.op {
            Op::Load | Op::CompositeExtract | Op::VectorShuffle | Op::CopyObject => instruction.operands.get(2..3),
            _ if instruction.is_within(Op::ImageSampleImplicitLod, Op::ImageRead) => instruction.operands.get(3..4),
            Op::ExtInst => Some(instruction.from(4)),
            Op::AccessChain | Op::InBoundsAccessChain | Op::CompositeConstruct | Op::Phi => Some(instruction.from(2)),
            // Conversions, arithmetic, comparisons, logic and bits.
            _ if instruction.is_within(Op::ConvertFToU, Op::BitCount) => Some(instruction.from(2)),
            _ => None,
        };
        if let Some((id, inputs)) = instruction.operand(1).zip(inputs) {
            self.set(id, self.result(instruction.op, inputs));
        }
    }

    fn result(&self, op: Op, inputs: &[u32]) -> Value {
        use Value::{Known, Unknown, Varying};
        // Every other input of a phi is a block.
        let inputs: Vec<_> = inputs.iter().step_by(if op == Op::Phi { 2 } else { 1 }).map(|&id| self.get(id)).collect();
        match (op, &inputs[..]) {
            (Op::Load | Op::CopyObject, &[value]) => value,
            (Op::LogicalNot, &[Known(flag)]) => Known((flag == 0).into()),
            (Op::LogicalAnd, &[Known(0), _] | &[_, Known(0)]) => Known(0),
            (Op::LogicalOr, &[Known(1), _] | &[_, Known(1)]) => Known(1),
            (Op::LogicalAnd | Op::LogicalOr, &[Known(_), value] | &[value, Known(_)]) => value,
            // One input that the caller controls can decide these.
            (Op::LogicalAnd | Op::LogicalOr | Op::Phi | Op::Select, _) if inputs.iter().any(|it| *it != Varying) => {
                Unknown
            }
            (_, &[Known(a), Known(b)]) => fold(op, a, b).map_or(Unknown, Known),
            _ if inputs.contains(&Varying) => Varying,
            _ => Unknown,
        }
    }
}

fn fold(op: Op, a: u32, b: u32) -> Option<u32> {
    let (unsigned, signed) = (a.cmp(&b), a.cast_signed().cmp(&b.cast_signed()));
    let holds = match op {
        Op::IAdd => return Some(a.wrapping_add(b)),
        Op::ISub => return Some(a.wrapping_sub(b)),
        Op::IMul => return Some(a.wrapping_mul(b)),
        Op::UDiv => return a.checked_div(b),
        Op::SDiv => return a.cast_signed().checked_div(b.cast_signed()).map(i32::cast_unsigned),
        Op::ShiftLeftLogical => return a.checked_shl(b),
        Op::ShiftRightLogical => return a.checked_shr(b),
        Op::ShiftRightArithmetic => return a.cast_signed().checked_shr(b).map(i32::cast_unsigned),
        Op::BitwiseAnd => return Some(a & b),
        Op::BitwiseOr => return Some(a | b),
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
