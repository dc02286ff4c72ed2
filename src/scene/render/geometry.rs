//! Every primitive of a scene, packed into three device buffers.

use std::ops::Range;

use ash::vk::{self, AccessFlags2 as Access, BufferUsageFlags as Usage, PipelineStageFlags2 as Stages};
use glam::{Vec3, Vec4};

use super::layout::Vertex;
use crate::frame::{FrameGraph, Runner};
use crate::gpu::{Buffer, Gpu, Result};
use crate::graph::{Import, State};
use crate::scene::{Bounds, Primitive, Scene};

/// Where one primitive lies in the buffers.
pub struct Packed {
    pub indices: Range<u32>,
    pub first_vertex: u32,
    pub first_deform_word: u32,
    /// How many of position, normal and tangent each morph target stores.
    pub morph_attributes: u32,
    pub bounds: Bounds,
}

pub struct Geometry {
    pub vertices: Buffer,
    pub indices: Buffer,
    /// Joint influences and morph offsets.
    pub deform: Buffer,
    /// By mesh and primitive.
    pub packed: Vec<Vec<Packed>>,
}

impl Geometry {
    pub fn upload(gpu: &Gpu, scene: &Scene) -> Result<Self> {
        require_room(gpu, scene)?;
        let (mut vertices, mut indices, mut words) = (Vec::new(), Vec::<u32>::new(), Vec::new());
        let mut pack = |primitive: &Primitive| {
            let packed = Packed {
                indices: indices.len() as u32..(indices.len() + primitive.indices.len()) as u32,
                first_vertex: vertices.len() as u32,
                first_deform_word: words.len() as u32,
                morph_attributes: morph_attributes(primitive) as u32,
                bounds: Bounds::of(&primitive.positions),
            };
            indices.extend(&primitive.indices);
            vertices.extend((0..primitive.positions.len()).map(|index| vertex(primitive, index)));
            push_deform_words(primitive, &mut words);
            packed
        };
        let packed = scene.meshes.iter().map(|mesh| mesh.primitives.iter().map(&mut pack).collect()).collect();

        let vertex_read = State::memory(Stages::VERTEX_ATTRIBUTE_INPUT, Access::VERTEX_ATTRIBUTE_READ);
        let index_read = State::memory(Stages::INDEX_INPUT, Access::INDEX_READ);
        let shader_read = State::memory(Stages::VERTEX_SHADER, Access::SHADER_STORAGE_READ);
        Ok(Self {
            vertices: upload_buffer(gpu, "scene vertices", &vertices, Usage::VERTEX_BUFFER, vertex_read)?,
            indices: upload_buffer(gpu, "scene indices", &indices, Usage::INDEX_BUFFER, index_read)?,
            deform: upload_buffer(gpu, "scene skins and morphs", &words, Usage::STORAGE_BUFFER, shader_read)?,
            packed,
        })
    }
}

fn require_room(gpu: &Gpu, scene: &Scene) -> Result<()> {
    let primitives = || scene.meshes.iter().flat_map(|mesh| &mesh.primitives);
    let morph_words = |p: &Primitive| p.positions.len() * p.morph_targets.len() * morph_attributes(p) * 3;
    let bytes: usize =
        primitives().map(|primitive| 4 * (2 * primitive.influences.len() + morph_words(primitive))).sum();
    let most = gpu.properties().limits.max_storage_buffer_range as usize;
    if bytes > most {
        return Err(gpu.lacks(format!("room for {bytes} bytes of skins and morph targets (it has {most})")));
    }
    let elements: usize = primitives().map(|primitive| primitive.positions.len().max(primitive.indices.len())).sum();
    if elements > i32::MAX as usize {
        return Err(gpu.lacks(format!("room for {elements} vertices or indices")));
    }
    Ok(())
}

fn vertex(primitive: &Primitive, index: usize) -> Vertex {
    Vertex {
        position: primitive.positions[index],
        normal: primitive.normals.get(index).copied().unwrap_or(Vec3::Z),
        tangent: primitive.tangents.get(index).copied().unwrap_or_default().into(),
        uvs: [0, 1].map(|set| primitive.uvs[set].get(index).copied().unwrap_or_default()),
        color: primitive.colors.get(index).copied().unwrap_or(Vec4::ONE).into(),
    }
}

fn morph_attributes(primitive: &Primitive) -> usize {
    let targets = primitive.morph_targets.iter();
    targets.map(|t| if t.tangents.is_empty() { 1 + usize::from(!t.normals.is_empty()) } else { 3 }).max().unwrap_or(0)
}

fn push_deform_words(primitive: &Primitive, words: &mut Vec<u32>) {
    let (per_vertex, attributes) = (primitive.influences_per_vertex(), morph_attributes(primitive));
    if per_vertex + attributes == 0 {
        return;
    }
    for vertex in 0..primitive.positions.len() {
        words.extend_from_slice(bytemuck::cast_slice(&primitive.influences[vertex * per_vertex..][..per_vertex]));
        for target in &primitive.morph_targets {
            for offsets in &[&target.positions, &target.normals, &target.tangents][..attributes] {
                words.extend_from_slice(bytemuck::cast_slice(offsets.get(vertex).unwrap_or(&Vec3::ZERO).as_ref()));
            }
        }
    }
}

/// Copies values to device memory through a graph of one pass, which leaves them visible to `reader`.
pub fn upload_buffer<T: bytemuck::Pod>(
    gpu: &Gpu,
    name: &str,
    values: &[T],
    usage: Usage,
    reader: State,
) -> Result<Buffer> {
    // Vulkan has no empty buffers, and shaders need something bound.
    let bytes: &[u8] = if values.is_empty() { &[0; 4] } else { bytemuck::cast_slice(values) };
    let size = bytes.len() as u64;
    let buffer = Buffer::new(gpu, name, size, usage | Usage::TRANSFER_DST)?;
    let staging = Buffer::with_bytes(gpu, name, bytes, Usage::TRANSFER_SRC)?;

    let mut graph = FrameGraph::new(vk::Extent2D { width: 1, height: 1 });
    let source = graph.import_buffer("staging", size, Import::consumed(State::UNDEFINED));
    let target = graph.import_buffer(name, size, Import::new(State::UNDEFINED, reader));
    graph.transfer("upload").copy_buffer(source, target);
    let mut frame = graph.compile(gpu)?.build(gpu)?;
    frame.import_buffer(source, &staging)?;
    frame.import_buffer(target, &buffer)?;
    let mut runner = Runner::new(gpu)?;
    runner.submit(&mut frame, &())?;
    runner.wait().map(|()| buffer)
}
