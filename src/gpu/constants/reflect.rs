//! Reads a push-constant block's layout, and the specialization constants, out of SPIR-V.

use rspirv::dr::{Instruction, Module, Operand};
use rspirv::spirv::{Decoration, Op, StorageClass};

/// A member, flattened to a run of one scalar type.
#[derive(Debug, PartialEq)]
pub struct Field {
    pub name: String,
    offset: usize,
    scalar: &'static str,
    bytes: usize,
}

impl Field {
    pub fn of<T: Scalars>(name: &str, offset: usize) -> Self {
        Self { name: name.into(), offset, scalar: T::SCALAR, bytes: size_of::<T>() }
    }
}

pub trait Scalars {
    const SCALAR: &'static str;
}

macro_rules! made_of {
    ($scalar:literal: $($kind:ty),+) => {$(impl Scalars for $kind { const SCALAR: &'static str = $scalar; })+};
}
made_of!("float": f32, glam::Vec2, glam::Vec3, glam::Vec4, glam::Mat4);
made_of!("int": i32, glam::IVec2, glam::IVec4);
made_of!("uint": u32, glam::UVec2, glam::UVec4);

impl<T: Scalars, const N: usize> Scalars for [T; N] {
    const SCALAR: &'static str = T::SCALAR;
}

/// The members of a module's push-constant block; none if it has no block.
pub fn block_of(spirv: &[u8]) -> Vec<Field> {
    let module = load(spirv);
    let is_block = |pointer: &&Instruction| {
        pointer.class.opcode == Op::TypePointer
            && pointer.operands[0] == Operand::StorageClass(StorageClass::PushConstant)
    };
    let Some(pointer) = module.types_global_values.iter().find(is_block) else { return Vec::new() };
    let block = &pointer.operands[1];
    let members = (0..).zip(&definition(&module, block).operands).map(|(index, kind)| {
        let about = |instruction: &&Instruction| {
            instruction.operands.starts_with(&[block.clone(), Operand::LiteralBit32(index)])
        };
        let name = module.debug_names.iter().find(about).unwrap().operands[2].unwrap_literal_string().into();
        let mut decorations = module.annotations.iter().filter(about);
        let offset = decorations.find(|d| d.operands[2] == Operand::Decoration(Decoration::Offset)).unwrap();
        let (scalar, bytes) = flatten(&module, kind);
        Field { name, offset: offset.operands[3].unwrap_literal_bit32() as usize, scalar, bytes }
    });
    members.collect()
}

/// A module's specialization constants: each one's number, its name in lower case, and its type.
/// A workgroup's size has no name of its own, so it is `invocations`.
pub fn specialization_of(spirv: &[u8]) -> Vec<(usize, String, &'static str)> {
    let module = load(spirv);
    let numbered = module.annotations.iter().filter(|it| it.operands[1] == Operand::Decoration(Decoration::SpecId));
    let constants = numbered.map(|numbered| {
        let id = &numbered.operands[0];
        let name = module.debug_names.iter().find(|name| name.operands[0] == *id);
        let name = name.map_or("invocations", |name| name.operands[1].unwrap_literal_string());
        let kind = Operand::IdRef(definition(&module, id).result_type.unwrap());
        let is_bool = definition(&module, &kind).class.opcode == Op::TypeBool;
        let kind = if is_bool { "bool" } else { flatten(&module, &kind).0 };
        (numbered.operands[2].unwrap_literal_bit32() as usize, name.to_lowercase(), kind)
    });
    constants.collect()
}

/// Where a module's specialization constants differ from these names and types, in the order of their numbers.
pub fn misfits(fields: &[(&str, &str)], spirv: &[u8]) -> Vec<String> {
    let constants = specialization_of(spirv);
    let wrong = constants.iter().filter(|(number, name, kind)| fields.get(*number) != Some(&(name, kind)));
    let missing = (0..fields.len()).filter(|&field| constants.iter().all(|&(number, ..)| number != field));
    let wrong = wrong.map(|(number, name, kind)| format!("constant {number} is {kind} {name}"));
    wrong.chain(missing.map(|field| format!("there is no constant {field}"))).collect()
}

fn load(spirv: &[u8]) -> Module {
    rspirv::dr::load_words(ash::util::read_spv(&mut std::io::Cursor::new(spirv)).unwrap()).unwrap()
}

fn definition<'a>(module: &'a Module, id: &Operand) -> &'a Instruction {
    module.types_global_values.iter().find(|value| value.result_id == Some(id.unwrap_id_ref())).unwrap()
}

fn flatten(module: &Module, id: &Operand) -> (&'static str, usize) {
    let kind = definition(module, id);
    let number = |operand: &Operand| operand.unwrap_literal_bit32() as usize;
    let count = match kind.class.opcode {
        Op::TypeFloat => return ("float", number(&kind.operands[0]) / 8),
        Op::TypeInt => return (["uint", "int"][number(&kind.operands[1])], number(&kind.operands[0]) / 8),
        Op::TypeVector | Op::TypeMatrix => number(&kind.operands[1]),
        Op::TypeArray => number(&definition(module, &kind.operands[1]).operands[0]),
        other => panic!("{other:?} in a push-constant block"),
    };
    let (scalar, bytes) = flatten(module, &kind.operands[0]);
    // Rust packs elements tightly, and GLSL pads those of three scalars.
    assert!(bytes != 12, "an array or matrix of three-component vectors");
    (scalar, bytes * count)
}
