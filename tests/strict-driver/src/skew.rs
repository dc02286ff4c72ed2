//! Imitates a device whose division is as inexact as Vulkan allows, by changing the last bits of each quotient.

use std::collections::HashMap;

use rspirv::binary::Assemble;
use rspirv::dr::{Builder, Instruction, Operand};
use rspirv::spirv::{Op, Word};

/// Moves each quotient of 32-bit floats away from 0 by `units` in its last place, unless it is 0 or not finite.
pub fn skew_divisions(code: &[u32], units: i32) -> Vec<u32> {
    let Ok(mut module) = rspirv::dr::load_words(code) else { return code.to_vec() };
    let types: HashMap<Word, Instruction> =
        module.types_global_values.iter().filter_map(|it| Some((it.result_id?, it.clone()))).collect();
    let lanes_of = |kind: Word| {
        let (scalar, lanes) = match types[&kind].operands[..] {
            [Operand::IdRef(scalar), Operand::LiteralBit32(lanes)] => (scalar, lanes),
            _ => (kind, 1),
        };
        (types[&scalar].operands[0] == Operand::LiteralBit32(32)).then_some(lanes)
    };
    let mut functions = std::mem::take(&mut module.functions);
    let mut builder = Builder::new_from_module(module);
    for block in functions.iter_mut().flat_map(|function| &mut function.blocks) {
        for instruction in std::mem::take(&mut block.instructions) {
            match instruction.result_type.filter(|_| instruction.class.opcode == Op::FDiv).and_then(lanes_of) {
                Some(lanes) => block.instructions.extend(skewed(&mut builder, instruction, lanes, units)),
                None => block.instructions.push(instruction),
            }
        }
    }
    rspirv::dr::Module { functions, ..builder.module() }.assemble()
}

/// Instructions whose last has the division's id.
fn skewed(builder: &mut Builder, mut division: Instruction, lanes: u32, units: i32) -> Vec<Instruction> {
    let (uint, boolean) = (builder.type_int(32, 0), builder.type_bool());
    let [uints, booleans] =
        [uint, boolean].map(|kind| if lanes == 1 { kind } else { builder.type_vector(kind, lanes) });
    let [magnitude, least, span, units] = [0x7fff_ffff, 4, 0x7f00_0000, units.cast_unsigned()].map(|value| {
        let scalar = builder.constant_bit32(uint, value);
        if lanes == 1 { scalar } else { builder.constant_composite(uints, vec![scalar; lanes as usize]) }
    });
    let (exact, floats) = (builder.id(), division.result_type);
    let result = division.result_id.replace(exact);
    let mut instructions = vec![division];
    let mut add = |op, kind, operands: &[Word]| {
        let id = builder.id();
        instructions.push(Instruction::new(
            op,
            Some(kind),
            Some(id),
            operands.iter().copied().map(Operand::IdRef).collect(),
        ));
        id
    };
    let bits = add(Op::Bitcast, uints, &[exact]);
    let size = add(Op::BitwiseAnd, uints, &[bits, magnitude]);
    let above_least = add(Op::ISub, uints, &[size, least]);
    let (is_ordinary, moved) =
        (add(Op::ULessThan, booleans, &[above_least, span]), add(Op::IAdd, uints, &[bits, units]));
    let chosen = add(Op::Select, uints, &[is_ordinary, moved, bits]);
    instructions.push(Instruction::new(Op::Bitcast, floats, result, vec![Operand::IdRef(chosen)]));
    instructions
}
