//! Reads from SPIR-V which descriptors a shader uses, and how.
//!
//! Reflection crates list what a module declares. A valid frame may leave out a binding that its shader
//! never uses, or switch a write off with a constant, so this follows the code from `main` instead.
//! Whatever it does not understand counts as unused, so that it can miss a mistake but never invents one.

mod flow;
mod module;
mod values;
mod walk;

use std::fmt;

use ash::vk::{self, DescriptorType as Kind, ImageViewType as ViewType};
use module::Module;
use spirv::{Dim, ExecutionMode, ExecutionModel, Op, StorageClass};
use values::{Value, Values};

/// One variable of a shader that stands for a descriptor.
#[derive(Clone, Debug)]
pub(crate) struct ShaderBinding {
    pub shader: String,
    pub stage: vk::ShaderStageFlags,
    /// Empty if the module has no names.
    pub name: String,
    pub set: u32,
    pub binding: u32,
    pub descriptor: Descriptor,
    /// The least number of descriptors in the binding.
    pub count: u32,
    pub view: Option<ShaderImage>,
    pub accessed: Reach,
    pub written: Reach,
}

/// Whether some code can run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Reach {
    /// There is none, or constants rule it out.
    #[default]
    Never,
    /// It depends on something that the caller may control, such as a push constant.
    Sometimes,
    /// It depends at most on which invocation it is.
    Always,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Descriptor {
    Plain(Kind),
    /// One that no pass can declare, by name.
    Other(&'static str),
}

impl Descriptor {
    pub fn is_served_by(self, given: Kind) -> bool {
        let Self::Plain(wanted) = self else { return false };
        match given {
            Kind::COMBINED_IMAGE_SAMPLER => [given, Kind::SAMPLED_IMAGE, Kind::SAMPLER].contains(&wanted),
            Kind::UNIFORM_BUFFER_DYNAMIC => wanted == Kind::UNIFORM_BUFFER,
            Kind::STORAGE_BUFFER_DYNAMIC => wanted == Kind::STORAGE_BUFFER,
            _ => wanted == given,
        }
    }
}

/// What a shader and an image view must agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ShaderImage {
    pub kind: ViewType,
    pub is_multisampled: bool,
    pub is_integer: bool,
}

impl fmt::Display for ShaderImage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            ViewType::TYPE_1D => "1D image",
            ViewType::TYPE_1D_ARRAY => "1D array",
            ViewType::TYPE_2D => "2D image",
            ViewType::TYPE_2D_ARRAY => "2D array",
            ViewType::TYPE_3D => "3D image",
            ViewType::CUBE => "cube",
            _ => "cube array",
        };
        let samples = if self.is_multisampled { "multisampled " } else { "" };
        write!(formatter, "a {samples}{kind} of {}", if self.is_integer { "integers" } else { "floats" })
    }
}

/// The bindings that `main` uses, in order. `None` if there is no `main` for the stage.
pub(super) fn of(
    shader: &str,
    words: &[u32],
    stage: vk::ShaderStageFlags,
    constants: &[u32],
) -> Option<Vec<ShaderBinding>> {
    let module = Module::parse(words);
    let uses = walk::uses(&module, module.main(model(stage))?, constants);
    let values = Values::of_globals(&module, constants);
    let describe = |(variable, walk::Uses { accessed, written })| {
        let (set, binding) = module.place_of(variable)?;
        let [_, class, mut kind] = module.definition(module.definition(variable)?.operand(0)?)?.first()?;
        let mut count = 1;
        if let Some(array) = module.definition(kind).filter(|it| matches!(it.op, Op::TypeArray | Op::TypeRuntimeArray))
        {
            if let Some(Value::Known(length)) = array.operand(2).map(|length| values.get(length)) {
                count = length;
            }
            kind = array.operand(1)?;
        }
        let (descriptor, view) = descriptor(&module, StorageClass::from_u32(class)?, kind)?;
        // A block without an instance name is known by its type's.
        let name = [variable, kind].into_iter().map(|id| module.name_of(id)).find(|name| !name.is_empty());
        let (shader, name) = (shader.into(), name.unwrap_or_default());
        Some(ShaderBinding { shader, stage, name, set, binding, descriptor, count, view, accessed, written })
    };
    let mut bindings: Vec<_> = uses.into_iter().filter_map(describe).collect();
    bindings.sort_by_key(|binding| (binding.set, binding.binding));
    Some(bindings)
}

/// The execution modes of `main`, such as the primitive that a geometry shader takes.
pub(super) fn modes(words: &[u32], stage: vk::ShaderStageFlags) -> Vec<ExecutionMode> {
    let module = Module::parse(words);
    module.main(model(stage)).map(|main| module.modes_of(main).collect()).unwrap_or_default()
}

fn model(stage: vk::ShaderStageFlags) -> ExecutionModel {
    match stage {
        vk::ShaderStageFlags::VERTEX => ExecutionModel::Vertex,
        vk::ShaderStageFlags::TESSELLATION_CONTROL => ExecutionModel::TessellationControl,
        vk::ShaderStageFlags::TESSELLATION_EVALUATION => ExecutionModel::TessellationEvaluation,
        vk::ShaderStageFlags::GEOMETRY => ExecutionModel::Geometry,
        vk::ShaderStageFlags::TASK_EXT => ExecutionModel::TaskEXT,
        vk::ShaderStageFlags::MESH_EXT => ExecutionModel::MeshEXT,
        vk::ShaderStageFlags::FRAGMENT => ExecutionModel::Fragment,
        _ => ExecutionModel::GLCompute,
    }
}

fn descriptor(module: &Module<'_>, class: StorageClass, kind: u32) -> Option<(Descriptor, Option<ShaderImage>)> {
    let (plain, definition) = (|kind| Some((Descriptor::Plain(kind), None)), module.definition(kind)?);
    let image = match (class, definition.op) {
        (StorageClass::StorageBuffer, _) => return plain(Kind::STORAGE_BUFFER),
        (StorageClass::Uniform, _) if module.is_buffer_block(kind) => return plain(Kind::STORAGE_BUFFER),
        (StorageClass::Uniform, _) => return plain(Kind::UNIFORM_BUFFER),
        (_, Op::TypeSampler) => return plain(Kind::SAMPLER),
        (_, Op::TypeAccelerationStructureKHR) => return Some((Descriptor::Other("an acceleration structure"), None)),
        (_, Op::TypeSampledImage) => module.definition(definition.operand(1)?)?,
        (_, Op::TypeImage) => definition,
        _ => return None,
    };
    let [_, texel, dimensions, _, arrayed, multisampled, sampled] = image.first()?;
    let is_storage = sampled == 2;
    let kind = match (Dim::from_u32(dimensions)?, arrayed != 0) {
        (Dim::DimBuffer, _) if is_storage => return plain(Kind::STORAGE_TEXEL_BUFFER),
        (Dim::DimBuffer, _) => return plain(Kind::UNIFORM_TEXEL_BUFFER),
        (Dim::DimSubpassData, _) => return plain(Kind::INPUT_ATTACHMENT),
        (Dim::Dim1D, false) => ViewType::TYPE_1D,
        (Dim::Dim1D, true) => ViewType::TYPE_1D_ARRAY,
        (Dim::Dim2D, false) => ViewType::TYPE_2D,
        (Dim::Dim2D, true) => ViewType::TYPE_2D_ARRAY,
        (Dim::Dim3D, _) => ViewType::TYPE_3D,
        (Dim::DimCube, false) => ViewType::CUBE,
        (Dim::DimCube, true) => ViewType::CUBE_ARRAY,
        _ => return None,
    };
    let view = ShaderImage {
        kind,
        is_multisampled: multisampled != 0,
        is_integer: module.definition(texel)?.op == Op::TypeInt,
    };
    let kind = match definition.op {
        Op::TypeSampledImage => Kind::COMBINED_IMAGE_SAMPLER,
        _ if is_storage => Kind::STORAGE_IMAGE,
        _ => Kind::SAMPLED_IMAGE,
    };
    Some((Descriptor::Plain(kind), Some(view)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damaged_code_is_read_without_a_panic() {
        let spirv = crate::test_spirv::of("tests/bindings/guarded.comp");
        let words = ash::util::read_spv(&mut std::io::Cursor::new(spirv)).unwrap();
        let read = |words: &[u32]| of("damaged", words, vk::ShaderStageFlags::COMPUTE, &[3]).map(|found| found.len());
        assert_eq!(read(&words), Some(2));
        let mut random = fastrand::Rng::with_seed(1);
        for index in 0..words.len() {
            assert!(read(&words[..index]) <= Some(2));
            // Another id, another length, and anything at all.
            for word in [0, u32::MAX, random.u32(..64), words[index] ^ 1 << 16, random.u32(..)] {
                let mut damaged = words.clone();
                damaged[index] = word;
                assert!(read(&damaged) <= Some(3));
            }
        }
    }
}
