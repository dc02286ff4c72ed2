//! What stands for your engine: plain wgpu, which knows nothing of glowgraph.

use wgpu::{TextureFormat as Format, TextureUsages as Usages};

use crate::Result;

const SIZE: wgpu::Extent3d = wgpu::Extent3d { width: 640, height: 360, depth_or_array_layers: 1 };
/// A multiple of 256, as a copy to a buffer requires.
const ROW_BYTES: u32 = SIZE.width * 4;
const BYTES: u32 = ROW_BYTES * SIZE.height;
const HDR: Format = Format::Rgba16Float;

pub fn vulkan_adapter() -> Result<wgpu::Adapter> {
    let defaults = wgpu::InstanceDescriptor::new_without_display_handle();
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor { backends: wgpu::Backends::VULKAN, ..defaults });
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()));
    let adapter = adapter.map_err(|error| format!("wgpu found no Vulkan adapter; is a driver installed? {error}"))?;
    let wgpu::AdapterInfo { name, driver_info, .. } = adapter.get_info();
    println!("Drawing on {name}, {driver_info}");
    Ok(adapter)
}

pub struct Engine {
    pub scene: wgpu::TextureView,
    pub glow: wgpu::TextureView,
    pub target: wgpu::TextureView,
    pipeline: wgpu::RenderPipeline,
    readback: wgpu::Buffer,
    device: wgpu::Device,
}

impl Engine {
    pub fn new(device: &wgpu::Device) -> Self {
        let attachment = |label, format, usage| {
            let texture = device.create_texture(&wgpu::TextureDescriptor {
                label: Some(label),
                size: SIZE,
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: Usages::RENDER_ATTACHMENT | usage,
                view_formats: &[],
                texture_binding_view_dimension: None,
            });
            texture.create_view(&Default::default())
        };
        let module = &device.create_shader_module(wgpu::include_wgsl!("scene.wgsl"));
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("scene"),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(HDR.into()), Some(HDR.into())],
            }),
            primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::TriangleStrip, ..Default::default() },
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let readback = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("readback"),
            size: BYTES.into(),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        Self {
            scene: attachment("scene", HDR, Usages::TEXTURE_BINDING),
            glow: attachment("glow", HDR, Usages::TEXTURE_BINDING),
            target: attachment("target", Format::Bgra8UnormSrgb, Usages::COPY_SRC),
            pipeline,
            readback,
            device: device.clone(),
        }
    }

    /// The squares slide into place, so that no two frames are alike.
    pub fn draw_scene(&self, encoder: &mut wgpu::CommandEncoder, frames_left: usize) {
        let color_attachments = &[&self.scene, &self.glow].map(|view| {
            let ops =
                wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT), store: wgpu::StoreOp::Store };
            Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })
        });
        let mut pass =
            encoder.begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments, ..Default::default() });
        pass.set_pipeline(&self.pipeline);
        pass.set_viewport(frames_left as f32, 0.0, SIZE.width as f32, SIZE.height as f32, 0.0, 1.0);
        pass.draw(0..4, 0..4);
    }

    /// Stands for whatever uses the target after the bloom.
    pub fn copy_out(&self) -> wgpu::CommandBuffer {
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(ROW_BYTES), ..Default::default() };
        let buffer = wgpu::TexelCopyBufferInfo { buffer: &self.readback, layout };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_texture_to_buffer(self.target.texture().as_image_copy(), buffer, SIZE);
        encoder.finish()
    }

    /// The pixels that were last copied out.
    pub fn read(&self) -> Result<Vec<u8>> {
        // If this fails, so does `get_mapped_range`.
        self.readback.map_async(wgpu::MapMode::Read, .., |_| ());
        self.device.poll(wgpu::PollType::wait_indefinitely())?;
        Ok(self.readback.get_mapped_range(..)?.to_vec())
    }
}

/// Writes a BMP file, which takes BGRA rows as they are.
pub fn save(path: &str, pixels: &[u8]) -> Result {
    const HEADER: u32 = 54;
    let (top_down, one_plane_of_32_bits) = (SIZE.height.wrapping_neg(), 1 | 32 << 16);
    let words = [HEADER + BYTES, 0, HEADER, 40, SIZE.width, top_down, one_plane_of_32_bits, 0, 0, 0, 0, 0, 0];
    let file = [b"BM", words.map(u32::to_le_bytes).as_flattened(), pixels].concat();
    Ok(std::fs::write(path, file).map_err(|error| format!("{path}: {error}"))?)
}
