//! What a variable's type asks of Vulkan: the kind of descriptor, the view, the format and the size.

use ash::vk::{DescriptorType as Kind, Format, ImageViewType as ViewType};
use spirv::{Decoration, Dim, Op, StorageClass};

use super::module::Module;
use super::values::Values;
use crate::graph::ShaderImage;

/// SPIR-V's limit for structs. It also ends the search in a damaged type that holds itself.
const MOST_NESTING: usize = 255;

/// In the order of SPIR-V's `ImageFormat`.
#[rustfmt::skip]
const FORMATS: [Format; 42] = [
    Format::UNDEFINED, Format::R32G32B32A32_SFLOAT, Format::R16G16B16A16_SFLOAT, Format::R32_SFLOAT,
    Format::R8G8B8A8_UNORM, Format::R8G8B8A8_SNORM, Format::R32G32_SFLOAT, Format::R16G16_SFLOAT,
    Format::B10G11R11_UFLOAT_PACK32, Format::R16_SFLOAT, Format::R16G16B16A16_UNORM, Format::A2B10G10R10_UNORM_PACK32,
    Format::R16G16_UNORM, Format::R8G8_UNORM, Format::R16_UNORM, Format::R8_UNORM,
    Format::R16G16B16A16_SNORM, Format::R16G16_SNORM, Format::R8G8_SNORM, Format::R16_SNORM, Format::R8_SNORM,
    Format::R32G32B32A32_SINT, Format::R16G16B16A16_SINT, Format::R8G8B8A8_SINT, Format::R32_SINT,
    Format::R32G32_SINT, Format::R16G16_SINT, Format::R8G8_SINT, Format::R16_SINT, Format::R8_SINT,
    Format::R32G32B32A32_UINT, Format::R16G16B16A16_UINT, Format::R8G8B8A8_UINT, Format::R32_UINT,
    Format::A2B10G10R10_UINT_PACK32, Format::R32G32_UINT, Format::R16G16_UINT, Format::R8G8_UINT,
    Format::R16_UINT, Format::R8_UINT, Format::R64_UINT, Format::R64_SINT,
];

/// The type inside any arrays, and their lengths from the outside in, where those are known.
pub fn element(module: &Module<'_>, values: &Values<'_>, mut kind: u32) -> (u32, Vec<Option<u32>>) {
    let mut lengths = Vec::new();
    while let Some(array) = module.definition(kind).filter(|it| matches!(it.op, Op::TypeArray | Op::TypeRuntimeArray))
        && let Some(element) = array.operand(1).filter(|_| lengths.len() < MOST_NESTING)
    {
        lengths.push(array.operand(2).and_then(|length| values.known(length)));
        kind = element;
    }
    (kind, lengths)
}

/// The descriptor for a variable of this class, whose elements have this type.
pub fn descriptor(module: &Module<'_>, class: StorageClass, kind: u32) -> Option<(Kind, Option<ShaderImage>, Format)> {
    let (plain, definition) = (|kind| Some((kind, None, Format::UNDEFINED)), module.definition(kind)?);
    let image = match (class, definition.op) {
        (StorageClass::StorageBuffer, _) => return plain(Kind::STORAGE_BUFFER),
        // How SPIR-V before 1.3 marks a storage buffer.
        (StorageClass::Uniform, _) if module.decoration(kind, Decoration::BufferBlock).is_some() => {
            return plain(Kind::STORAGE_BUFFER);
        }
        (StorageClass::Uniform, _) => return plain(Kind::UNIFORM_BUFFER),
        (_, Op::TypeSampler) => return plain(Kind::SAMPLER),
        (_, Op::TypeAccelerationStructureKHR) => return plain(Kind::ACCELERATION_STRUCTURE_KHR),
        (_, Op::TypeSampledImage) => module.definition(definition.operand(1)?)?,
        (_, Op::TypeImage) => definition,
        _ => return None,
    };
    let [_, texel, dimensions, depth, arrayed, multisampled, sampled, format] = image.first()?;
    let (dimensions, is_storage, texel) = (Dim::from_u32(dimensions)?, sampled == 2, module.definition(texel)?);
    let view = ShaderImage {
        kind: match (dimensions, arrayed != 0) {
            (Dim::DimSubpassData, _) => return plain(Kind::INPUT_ATTACHMENT),
            (Dim::Dim1D | Dim::DimBuffer, false) => ViewType::TYPE_1D,
            (Dim::Dim1D, true) => ViewType::TYPE_1D_ARRAY,
            (Dim::Dim2D, false) => ViewType::TYPE_2D,
            (Dim::Dim2D, true) => ViewType::TYPE_2D_ARRAY,
            (Dim::Dim3D, _) => ViewType::TYPE_3D,
            (Dim::DimCube, false) => ViewType::CUBE,
            (Dim::DimCube, true) => ViewType::CUBE_ARRAY,
            _ => return None,
        },
        is_multisampled: multisampled != 0,
        is_integer: texel.op == Op::TypeInt,
        is_signed: texel.op == Op::TypeInt && texel.operand(2) == Some(1),
        // A 2 leaves it open.
        is_depth: depth == 1,
    };
    let kind = match (dimensions, is_storage) {
        (Dim::DimBuffer, true) => Kind::STORAGE_TEXEL_BUFFER,
        (Dim::DimBuffer, false) => Kind::UNIFORM_TEXEL_BUFFER,
        _ if definition.op == Op::TypeSampledImage => Kind::COMBINED_IMAGE_SAMPLER,
        (_, true) => Kind::STORAGE_IMAGE,
        (_, false) => Kind::SAMPLED_IMAGE,
    };
    // HLSL compilers guess a format for sampled images too, which binds nobody.
    let format = FORMATS.get(format as usize).filter(|_| is_storage);
    Some((kind, Some(view), format.copied().unwrap_or_default()))
}

/// Where a block's last member ends. `length` says how many elements count of an array, given the id of its length.
pub fn block_bytes(module: &Module<'_>, mut kind: u32, length: impl Fn(u32) -> u32) -> u64 {
    // Each step goes into the last part of `kind`, which starts at `start`.
    let (mut start, mut member) = (0u64, (kind, None));
    let decorated = |target, decoration| u64::from(module.decoration_of(target, decoration).unwrap_or(0));
    let last = |count: u32| u64::from(count.saturating_sub(1));
    let scalar_bytes = |scalar| module.definition(scalar).and_then(|it| it.operand(1)).map_or(0, |bits| bits / 8);
    for _ in 0..MOST_NESTING {
        let Some(definition) = module.definition(kind) else { break };
        let (offset, part) = match (definition.op, definition.from(1)) {
            (Op::TypeStruct, members @ [_, ..]) => {
                let offset = |index| decorated((kind, Some(index)), Decoration::Offset);
                let index = (0..members.len() as u32).max_by_key(|&index| offset(index)).unwrap_or(0);
                member = (kind, Some(index));
                (offset(index), members[index as usize])
            }
            (Op::TypeArray, &[element, count]) => {
                (last(length(count)) * decorated((kind, None), Decoration::ArrayStride), element)
            }
            (Op::TypeMatrix, &[column, columns]) => {
                let stride = decorated(member, Decoration::MatrixStride);
                match module.definition(column).and_then(|column| column.first()) {
                    Some([_, scalar, rows]) if module.decoration_of(member, Decoration::RowMajor).is_some() => {
                        ((last(rows) * stride).saturating_add(last(columns) * u64::from(scalar_bytes(scalar))), scalar)
                    }
                    _ => (last(columns) * stride, column),
                }
            }
            (Op::TypeVector, &[scalar, count]) => (last(count) * u64::from(scalar_bytes(scalar)), scalar),
            (Op::TypeInt | Op::TypeFloat, _) => return start.saturating_add(scalar_bytes(kind).into()),
            (Op::TypePointer | Op::TypeUntypedPointerKHR, _) => return start.saturating_add(8),
            _ => break,
        };
        (start, kind) = (start.saturating_add(offset), part);
    }
    start
}
