//! Reads from SPIR-V which descriptors a shader has, and how it uses them.
//!
//! Reflection crates list what a module declares. A valid frame may leave out a binding that its shader
//! never uses, or switch a write off with a constant, so this follows the code from the entry point too.
//! An instruction that it does not understand may read what it is given, and is not taken to write it. So barriers
//! miss no access, and errors invent no write.

mod flow;
mod module;
mod names;
mod operands;
#[cfg(test)]
mod tests;
mod types;
mod values;
mod walk;

use std::collections::BTreeMap;

use ash::vk::ShaderStageFlags as Stage;
use module::{EntryPoint, Module, Variable};
use spirv::{Decoration, ExecutionMode, ExecutionModel, Op, StorageClass};
use values::Values;
use walk::Walk;

use crate::graph::{Reach, ShaderBinding, ShaderImage, ShaderInterface};

/// The interface of an entry point, or why there is none. See [`entry_point`] for which one it is.
pub(super) fn interface(
    shader: &str,
    words: &[u32],
    stage: Stage,
    name: Option<&str>,
    constants: &BTreeMap<u32, u64>,
) -> Result<ShaderInterface, String> {
    let module = &Module::parse(words);
    let (entry_point, mut values) = (entry_point(module, stage, name)?, Values::new(module, constants));
    let walk = Walk::new(module, entry_point, &mut values);
    let reader = Reader { module, values, walk };

    let mut bindings: Vec<_> = module.variables().filter_map(|variable| reader.binding(variable)).collect();
    bindings.sort_by_key(ShaderBinding::place);
    names::settle(&mut bindings);
    let of_class = |class| module.variables().filter(move |variable| variable.class == class);
    let pushed = || of_class(StorageClass::PushConstant).filter(|block| reader.walk.is_referred_to(block.id));
    let bytes = |block: Variable| types::block_bytes(module, block.kind, |id| reader.values.known(id).unwrap_or(1));
    let outputs = of_class(StorageClass::Output).filter(|_| stage == Stage::FRAGMENT);
    Ok(ShaderInterface {
        shader: shader.into(),
        entry_point: entry_point.name.clone(),
        stage,
        bindings,
        push_bytes: pushed().map(bytes).max().unwrap_or(0).try_into().unwrap_or(u32::MAX),
        pushed: pushed().map(|block| reader.walk.uses(block.id).read).max().unwrap_or_default(),
        outputs: outputs.fold(0, |bits, output| bits | reader.locations(output)),
        constant_bytes: module.globals.iter().filter_map(|&global| constant_bytes(module, global)).collect(),
        addresses: reader.walk.addresses(),
    })
}

/// The id and the size of a specialization constant, if that is what a global is and it is a number.
fn constant_bytes(module: &Module<'_>, global: module::Instruction<'_>) -> Option<(u32, usize)> {
    let [kind, id] = global.first().filter(|_| global.op == spirv::Op::SpecConstant)?;
    Some((module.decoration(id, Decoration::SpecId)?, (module.definition(kind)?.operand(1)? as usize / 8).min(8)))
}

/// The execution modes of an entry point, such as the primitive that a geometry shader takes.
pub(super) fn modes(words: &[u32], stage: Stage, name: Option<&str>) -> Vec<ExecutionMode> {
    let module = Module::parse(words);
    entry_point(&module, stage, name).map(|found| module.modes_of(found).collect()).unwrap_or_default()
}

/// The stage's entry point with this name. With no name it is `main`, or else the only one.
fn entry_point<'m>(module: &'m Module<'_>, stage: Stage, name: Option<&str>) -> Result<&'m EntryPoint<'m>, String> {
    let wanted = name.unwrap_or("main");
    let of_stage: Vec<_> = module.entry_points.iter().filter(|it| stage_of(it) == Some(stage)).collect();
    let advice = match (of_stage.iter().find(|it| it.name == wanted), name, &of_stage[..]) {
        (Some(found), ..) | (None, None, [found]) => return Ok(found),
        (None, None, [_, ..]) => ". Choose one with `Shader::entry_point`",
        _ => "",
    };
    let describe = |it: &EntryPoint<'_>| match stage_of(it) {
        Some(stage) => format!("`{}` ({stage:?})", it.name),
        None => format!("`{}` (not for Vulkan)", it.name),
    };
    let all: Vec<_> = module.entry_points.iter().map(describe).collect();
    let all = if all.is_empty() { "no entry point".into() } else { all.join(", ") };
    Err(format!("it has no `{wanted}` for the {stage:?} stage; it has {all}{advice}"))
}

fn stage_of(entry_point: &EntryPoint<'_>) -> Option<Stage> {
    Some(match ExecutionModel::from_u32(entry_point.model)? {
        ExecutionModel::Vertex => Stage::VERTEX,
        ExecutionModel::TessellationControl => Stage::TESSELLATION_CONTROL,
        ExecutionModel::TessellationEvaluation => Stage::TESSELLATION_EVALUATION,
        ExecutionModel::Geometry => Stage::GEOMETRY,
        ExecutionModel::TaskEXT => Stage::TASK_EXT,
        ExecutionModel::MeshEXT => Stage::MESH_EXT,
        ExecutionModel::Fragment => Stage::FRAGMENT,
        ExecutionModel::GLCompute => Stage::COMPUTE,
        ExecutionModel::RayGenerationKHR => Stage::RAYGEN_KHR,
        ExecutionModel::IntersectionKHR => Stage::INTERSECTION_KHR,
        ExecutionModel::AnyHitKHR => Stage::ANY_HIT_KHR,
        ExecutionModel::ClosestHitKHR => Stage::CLOSEST_HIT_KHR,
        ExecutionModel::MissKHR => Stage::MISS_KHR,
        ExecutionModel::CallableKHR => Stage::CALLABLE_KHR,
        _ => return None,
    })
}

/// All that was found out about one entry point.
struct Reader<'m> {
    module: &'m Module<'m>,
    values: Values<'m>,
    walk: Walk<'m>,
}

impl Reader<'_> {
    fn binding(&self, Variable { id, class, kind, .. }: Variable) -> Option<ShaderBinding> {
        let Self { module, values, walk } = self;
        let (element, lengths) = types::element(module, values, kind);
        let (kind, view, format) = types::descriptor(module, class, element)?;
        Some(ShaderBinding {
            set: module.decoration(id, Decoration::DescriptorSet)?,
            binding: module.decoration(id, Decoration::Binding)?,
            names: names::candidates(module, id, element),
            kind,
            count: lengths.iter().fold(1, |count, length| count.saturating_mul(length.unwrap_or(1))),
            elements: self.elements(id, &lengths),
            view: view.map(|view| ShaderImage { is_depth: view.is_depth || walk.is_compared(id), ..view }),
            format,
            bytes: types::block_bytes(module, element, |_| 1),
            is_referred_to: walk.is_referred_to(id),
            uses: walk.uses(id),
        })
    }

    /// The elements that code which can run picks from an array. Arrays of arrays are counted row by row.
    fn elements(&self, variable: u32, lengths: &[Option<u32>]) -> Option<Vec<u32>> {
        let is_accessed = |id| self.walk.uses(id).accessed != Reach::Never;
        if lengths.is_empty() || !is_accessed(variable) {
            return Some(Vec::from_iter(is_accessed(variable).then_some(0)));
        }
        let mut elements = Vec::new();
        for &mention in self.walk.mentions(variable).iter().filter(|&&it| !self.module.is_inert(it)) {
            let (Op::AccessChain | Op::InBoundsAccessChain, &[_, result, _, ref indices @ ..]) =
                (mention.op, mention.operands)
            else {
                return None;
            };
            if is_accessed(result) {
                let mut element = self.values.known(*indices.first()?)?;
                for (&index, &length) in indices.get(1..lengths.len())?.iter().zip(&lengths[1..]) {
                    element = element.checked_mul(length?)?.checked_add(self.values.known(index)?)?;
                }
                elements.push(element);
            }
        }
        elements.sort_unstable();
        elements.dedup();
        (!elements.is_empty()).then_some(elements)
    }

    /// A bit for each location of an output, if it may be written.
    fn locations(&self, Variable { id, kind, initializer, .. }: Variable) -> u32 {
        let is_written = initializer.is_some() || self.walk.uses(id).accessed != Reach::Never;
        if !is_written || self.module.decoration(id, Decoration::BuiltIn).is_some() {
            return 0;
        }
        let (element, lengths) = types::element(self.module, &self.values, kind);
        let is_struct = self.module.definition(element).is_some_and(|it| it.op == Op::TypeStruct);
        let count = lengths.iter().try_fold(1, |count: u32, &length| count.checked_mul(length?)).filter(|_| !is_struct);
        // What cannot be counted may take all the locations from its own on.
        let bits = count.map_or(u32::MAX, |count| !u32::MAX.unbounded_shl(count));
        bits.unbounded_shl(self.module.decoration(id, Decoration::Location).unwrap_or(0))
    }
}
