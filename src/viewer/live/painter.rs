//! Draws egui's triangles, as a pass of the graph.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk;
use egui::epaint::{ImageDelta, Primitive, Vertex};
use egui::{ClippedPrimitive, Color32, ImageData, TextureId, TexturesDelta};
use glam::Vec2;

use crate::frame::{FrameGraph, Pass, Runner, begin_upload};
use crate::gpu::{Blend, Gpu, Image, RasterPipeline, Result, VertexLayout, push_constants, shader};
use crate::graph::{BufferHandle, ImageHandle, ImageInfo, Import, Load, Sampler, State, Use, is_srgb};

/// Enough for the panel at its fullest, so that the graph is rarely built again for more.
const LEAST_VERTICES: usize = 1 << 15;

push_constants! {
    struct Placement for ["viewer/panel.vert"], tested by placement_matches_its_shader {
        scale: Vec2,
        offset: Vec2,
    }
}

/// One frame's triangles.
#[derive(Clone, Default)]
pub struct Drawing {
    meshes: Arc<[(egui::Rect, egui::Mesh)]>,
    pixels_per_point: f32,
}

/// What a graph must have in order to draw a [`Drawing`].
#[derive(Clone, Copy, PartialEq)]
pub struct Room {
    atlas: ImageInfo,
    vertices: usize,
    indices: usize,
}

pub struct Painter {
    pub drawing: Drawing,
    pub room: Room,
    /// The glyphs, which are the panel's only texture.
    pub atlas: Image,
    texels: Vec<Color32>,
    /// Uploads go ahead of the frame on the same queue, so nothing waits for them.
    uploads: Runner,
    gpu: Gpu,
}

impl Painter {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let (mut uploads, texels) = (Runner::new(gpu)?, vec![Color32::WHITE]);
        let atlas = send_atlas(gpu, &mut uploads, vk::Extent2D { width: 1, height: 1 }, &texels)?;
        let room = Room { atlas: atlas.info(), vertices: LEAST_VERTICES, indices: 4 * LEAST_VERTICES };
        Ok(Self { drawing: Drawing::default(), room, atlas, texels, uploads, gpu: gpu.clone() })
    }

    pub fn update(&mut self, textures: &mut TexturesDelta, shapes: Vec<ClippedPrimitive>, scale: f32) -> Result<()> {
        let deltas = textures.set.remove(&TextureId::default());
        textures.clear();
        if let Some(deltas) = deltas {
            let size = deltas.iter().fold(self.room.atlas.extent, |size, delta| self.patch(size, delta));
            self.atlas = send_atlas(&self.gpu, &mut self.uploads, size, &self.texels)?;
        }

        let meshes = shapes.into_iter().filter_map(|shape| match shape.primitive {
            Primitive::Mesh(mesh) if mesh.texture_id == TextureId::default() => Some((shape.clip_rect, mesh)),
            _ => None,
        });
        self.drawing = Drawing { meshes: meshes.collect(), pixels_per_point: scale };
        let total = |count: fn(&egui::Mesh) -> usize| self.drawing.meshes.iter().map(|(_, mesh)| count(mesh)).sum();
        self.room = Room {
            atlas: self.atlas.info(),
            vertices: self.room.vertices.max(usize::next_power_of_two(total(|mesh| mesh.vertices.len()))),
            indices: self.room.indices.max(usize::next_power_of_two(total(|mesh| mesh.indices.len()))),
        };
        Ok(())
    }

    /// Returns the atlas's size afterwards.
    fn patch(&mut self, size: vk::Extent2D, delta: &ImageDelta) -> vk::Extent2D {
        let ImageData::Color(image) = &delta.image;
        let Some([left, top]) = delta.pos else {
            self.texels = image.pixels().to_vec();
            return vk::Extent2D { width: image.width() as u32, height: image.height() as u32 };
        };
        let rows = self.texels.chunks_mut(size.width as usize).skip(top);
        for (row, patch) in rows.zip(image.pixels().chunks(image.width().max(1))) {
            row[left..left + patch.len()].copy_from_slice(patch);
        }
        size
    }
}

/// A new image each time, since frames in flight still read the old one.
fn send_atlas(gpu: &Gpu, uploads: &mut Runner, size: vk::Extent2D, texels: &[Color32]) -> Result<Image> {
    let info = ImageInfo::new(vk::Format::R8G8B8A8_UNORM, size);
    begin_upload(gpu, uploads, "glyphs", info, vk::ImageUsageFlags::empty(), bytemuck::cast_slice(texels))
}

/// Adds the pass that draws over `target`. Returns the import that [`Painter::atlas`] is for.
pub fn add_pass<W: 'static>(
    graph: &mut FrameGraph<W>,
    (target, format): (ImageHandle, vk::Format),
    room: Room,
    drawing: fn(&W) -> &Drawing,
) -> ImageHandle {
    let atlas = graph.import_image("glyphs", room.atlas.into(), Import::kept_in(State::SAMPLED));
    let vertices = graph.upload_buffer("panel vertices", (room.vertices * size_of::<Vertex>()) as u64);
    let indices = graph.upload_buffer("panel indices", (room.indices * size_of::<u32>()) as u64);

    let fragment = shader!("viewer/panel.frag").specialized([is_srgb(format).into()]);
    let mut pipeline = RasterPipeline::new(shader!("viewer/panel.vert"), fragment).blend(Blend::OVER);
    pipeline.vertex_layouts = vec![VertexLayout {
        stride: size_of::<Vertex>() as u32,
        rate: vk::VertexInputRate::VERTEX,
        attributes: vec![
            (0, vk::Format::R32G32_SFLOAT, offset_of!(Vertex, pos) as u32),
            (1, vk::Format::R32G32_SFLOAT, offset_of!(Vertex, uv) as u32),
            (2, vk::Format::R8G8B8A8_UNORM, offset_of!(Vertex, color) as u32),
        ],
    }];
    graph
        .raster("panel")
        .sample(atlas, Sampler::LINEAR)
        .access(vertices, Use::Vertex)
        .access(indices, Use::Index)
        .color(target, Load::Keep)
        .pipeline(pipeline)
        .record(move |pass, world| drawing(world).record(pass, vertices, indices));
    atlas
}

impl Drawing {
    fn record(&self, pass: &mut Pass<'_>, vertices: BufferHandle, indices: BufferHandle) {
        let (device, cmd) = (pass.device(), pass.cmd());
        // SAFETY: the pass declared both buffers for these uses.
        unsafe {
            device.cmd_bind_vertex_buffers(cmd, 0, &[pass.buffer(vertices)], &[0]);
            device.cmd_bind_index_buffer(cmd, pass.buffer(indices), 0, vk::IndexType::UINT32);
        }
        let area = Vec2::new(pass.area().width as f32, pass.area().height as f32);
        let pixel =
            |point: egui::Pos2| (Vec2::new(point.x, point.y) * self.pixels_per_point).round().clamp(Vec2::ZERO, area);
        let (mut first_vertex, mut first_index) = (0, 0);
        for (clip, mesh) in self.meshes.iter() {
            let (corner, size) = (pixel(clip.min), pixel(clip.max) - pixel(clip.min));
            if size.min_element() < 1.0 {
                continue;
            }
            pass.write(vertices, (first_vertex * size_of::<Vertex>()) as u64, &mesh.vertices);
            pass.write(indices, (first_index * size_of::<u32>()) as u64, &mesh.indices);
            pass.set_viewport(vk::Rect2D {
                offset: vk::Offset2D { x: corner.x as i32, y: corner.y as i32 },
                extent: vk::Extent2D { width: size.x as u32, height: size.y as u32 },
            });
            pass.push(&Placement { scale: 2.0 * self.pixels_per_point / size, offset: -2.0 * corner / size - 1.0 });
            // SAFETY: egui's indices stay within their mesh. If the writes above did not fit, the
            // recording has failed and is never submitted.
            unsafe {
                device.cmd_draw_indexed(cmd, mesh.indices.len() as u32, 1, first_index as u32, first_vertex as i32, 0);
            }
            first_vertex += mesh.vertices.len();
            first_index += mesh.indices.len();
        }
    }
}
