//! Imitates a texture unit with few bits of sub-texel precision, by rounding coordinates in the shader.

use std::collections::HashMap;

use rspirv::binary::Assemble;
use rspirv::dr::{Builder, Instruction, Operand};
use rspirv::spirv::{Capability, Dim, GlslStd450Op as Glsl, ImageOperands, Op, Word};

/// Rounds the coordinates of each `textureLod` of a 2D image to 1 / 2^`bits` of a texel. Other taps are
/// left alone: rounding would spoil the derivatives that choose their mip.
pub fn snap_taps(code: &[u32], bits: u32) -> Vec<u32> {
    let Ok(mut module) = rspirv::dr::load_words(code) else { return code.to_vec() };
    let definitions: HashMap<Word, Instruction> =
        module.all_inst_iter().filter_map(|it| Some((it.result_id?, it.clone()))).collect();
    let mut functions = std::mem::take(&mut module.functions);
    let mut snapper = Snapper { builder: Builder::new_from_module(module), definitions, steps: (1 << bits) as f32 };
    for block in functions.iter_mut().flat_map(|function| &mut function.blocks) {
        for mut instruction in std::mem::take(&mut block.instructions) {
            if let Some(snapped) = snapper.snap(&instruction, &mut block.instructions) {
                instruction.operands[1] = snapped;
            }
            block.instructions.push(instruction);
        }
    }
    snapper.builder.capability(Capability::ImageQuery);
    rspirv::dr::Module { functions, ..snapper.builder.module() }.assemble()
}

struct Snapper {
    builder: Builder,
    definitions: HashMap<Word, Instruction>,
    steps: f32,
}

impl Snapper {
    fn type_of(&self, value: &Operand) -> Option<&Instruction> {
        self.definitions.get(&self.definitions.get(&value.id_ref_any()?)?.result_type?)
    }

    /// If `tap` is one to snap, adds the instructions that work out its new coordinates, and gives those.
    fn snap(&mut self, tap: &Instruction, block: &mut Vec<Instruction>) -> Option<Operand> {
        let [sampled, uv, Operand::ImageOperands(ImageOperands::LOD), lod] = &tap.operands[..] else { return None };
        let image_type = self.type_of(sampled).filter(|_| tap.class.opcode == Op::ImageSampleExplicitLod)?.operands[0]
            .id_ref_any()?;
        let is_2d = self.definitions[&image_type].operands[1] == Operand::Dim(Dim::Dim2D);
        let vec2 = self.type_of(uv).filter(|kind| is_2d && kind.operands.get(1) == Some(&Operand::LiteralBit32(2)))?;
        let (vec2, float) = (vec2.result_id?, vec2.operands[0].id_ref_any()?);

        let int = self.builder.type_int(32, 1);
        let ivec2 = self.builder.type_vector(int, 2);
        let [zero, one] = [0, 1].map(|value| Operand::IdRef(self.builder.constant_bit32(int, value)));
        let steps = Operand::IdRef(self.builder.constant_bit32(float, self.steps.to_bits()));
        let glsl = Operand::IdRef(self.builder.ext_inst_import("GLSL.std.450"));
        let function = |which: Glsl| Operand::LiteralExtInstInteger(which as u32);
        let mut add = |op, kind, operands: &[&Operand]| {
            let id = self.builder.id();
            block.push(Instruction::new(op, Some(kind), Some(id), operands.iter().copied().cloned().collect()));
            Operand::IdRef(id)
        };
        let image = add(Op::Image, image_type, &[sampled]);
        let mips = add(Op::ImageQueryLevels, int, &[&image]);
        let (wanted, last) = (add(Op::ConvertFToS, int, &[lod]), add(Op::ISub, int, &[&mips, &one]));
        let mip = add(Op::ExtInst, int, &[&glsl, &function(Glsl::SClamp), &wanted, &zero, &last]);
        let size = add(Op::ImageQuerySizeLod, ivec2, &[&image, &mip]);
        let size = add(Op::ConvertSToF, vec2, &[&size]);
        let grid = add(Op::VectorTimesScalar, vec2, &[&size, &steps]);
        let on_grid = add(Op::FMul, vec2, &[uv, &grid]);
        let rounded = add(Op::ExtInst, vec2, &[&glsl, &function(Glsl::RoundEven), &on_grid]);
        Some(add(Op::FDiv, vec2, &[&rounded, &grid]))
    }
}
