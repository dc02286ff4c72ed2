//! What a graphics pipeline is, apart from the attachments and bindings that its pass declares.

use ash::vk::{self, BlendFactor as Factor};

use super::{Call, Gpu, Result, Shader, Targets, shader};

/// The shaders and fixed-function state of a draw. Viewport, scissor and blend constants are dynamic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RasterPipeline {
    /// The vertex shader.
    pub vertex: Shader,
    /// The fragment shader; none for depth alone.
    pub fragment: Option<Shader>,
    /// One for each vertex buffer binding.
    pub vertex_layouts: Vec<VertexLayout>,
    /// Triangle lists by default.
    pub topology: vk::PrimitiveTopology,
    /// None by default.
    pub cull: vk::CullModeFlags,
    /// Counter-clockwise by default.
    pub front_face: vk::FrontFace,
    /// The depth test; none by default.
    pub depth_test: Option<vk::CompareOp>,
    /// Whether fragments that pass the depth test write their depth.
    pub depth_write: bool,
    /// The stencil test of both faces; none by default.
    pub stencil: Option<Stencil>,
    /// One for each colour attachment; the last also serves any further ones.
    pub blends: Vec<Blend>,
    /// Whether the first output's alpha masks samples.
    pub alpha_to_coverage: bool,
    /// The descriptor sets 1, 2, ..., which the pass binds itself. See [`Gpu::set_layout`].
    pub sets: Vec<Vec<vk::DescriptorType>>,
}

impl RasterPipeline {
    /// Two shaders, with the default state.
    pub fn new(vertex: Shader, fragment: Shader) -> Self {
        Self {
            vertex,
            fragment: Some(fragment),
            vertex_layouts: Vec::new(),
            topology: vk::PrimitiveTopology::TRIANGLE_LIST,
            cull: vk::CullModeFlags::NONE,
            front_face: vk::FrontFace::COUNTER_CLOCKWISE,
            depth_test: None,
            depth_write: false,
            stencil: None,
            blends: vec![Blend::REPLACE],
            alpha_to_coverage: false,
            sets: Vec::new(),
        }
    }

    /// For three vertices that cover the viewport. The fragment shader can take a `vec2` from 0 to 1
    /// at location 0.
    pub fn fullscreen(fragment: Shader) -> Self {
        Self::new(shader!("frame/fullscreen.vert"), fragment)
    }

    /// With one blend for every colour attachment.
    pub fn blend(self, blend: Blend) -> Self {
        Self { blends: vec![blend], ..self }
    }

    pub(crate) fn blend_of(&self, attachment: usize) -> Blend {
        self.blends.get(attachment).or(self.blends.last()).copied().unwrap_or(Blend::REPLACE)
    }

    pub(super) fn create(&self, gpu: &Gpu, targets: &Targets, layout: vk::PipelineLayout) -> Result<vk::Pipeline> {
        let vertex = self.vertex.load(gpu, vk::ShaderStageFlags::VERTEX)?;
        let fragment =
            self.fragment.as_ref().map(|shader| shader.load(gpu, vk::ShaderStageFlags::FRAGMENT)).transpose()?;
        let (vertex_constants, fragment_constants) =
            (vertex.specialization(), fragment.as_ref().map(|f| f.specialization()));
        let mut stages = vec![vertex.stage(&vertex_constants)];
        if let Some((fragment, constants)) = fragment.as_ref().zip(fragment_constants.as_ref()) {
            stages.push(fragment.stage(constants));
        }

        let (mut bindings, mut attributes) = (Vec::new(), Vec::new());
        for (binding, layout) in (0..).zip(&self.vertex_layouts) {
            bindings.push(vk::VertexInputBindingDescription {
                binding,
                stride: layout.stride,
                input_rate: layout.rate,
            });
            for &(location, format, offset) in &layout.attributes {
                attributes.push(vk::VertexInputAttributeDescription { location, binding, format, offset });
            }
        }
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(self.topology);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(self.cull)
            .front_face(self.front_face)
            .line_width(1.0);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(targets.samples)
            .alpha_to_coverage_enable(self.alpha_to_coverage);
        let stencil = self.stencil.map(Stencil::state).unwrap_or_default();
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(self.depth_test.is_some())
            .depth_compare_op(self.depth_test.unwrap_or_default())
            .depth_write_enable(self.depth_write)
            .stencil_test_enable(self.stencil.is_some())
            .front(stencil)
            .back(stencil);
        let blends: Vec<_> = (0..targets.colors.len()).map(|index| self.blend_of(index).state()).collect();
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends);
        let dynamic = [vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR, vk::DynamicState::BLEND_CONSTANTS];
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(&targets.colors)
            .depth_attachment_format(targets.depth)
            .stencil_attachment_format(targets.stencil);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(layout)
            .push_next(&mut rendering);
        // SAFETY: `info` points at locals that outlive the call, and the shaders were vouched for.
        let created = unsafe { gpu.device().create_graphics_pipelines(gpu.pipeline_cache(), &[info], None) };
        Ok(created.map_err(|(_, result)| result).call("vkCreateGraphicsPipelines")?[0])
    }
}

/// The attributes in one vertex buffer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct VertexLayout {
    /// Bytes from one element to the next.
    pub stride: u32,
    /// Whether an element is a vertex or an instance.
    pub rate: vk::VertexInputRate,
    /// Each attribute's location, format and offset.
    pub attributes: Vec<(u32, vk::Format, u32)>,
}

/// A stencil test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Stencil {
    /// How the reference is compared with the stored value.
    pub compare: vk::CompareOp,
    /// The value to compare and to write.
    pub reference: u8,
    /// What happens when both tests pass.
    pub pass: vk::StencilOp,
    /// What happens when the stencil test fails.
    pub fail: vk::StencilOp,
    /// What happens when only the depth test fails.
    pub depth_fail: vk::StencilOp,
    /// The bits that are compared and written.
    pub mask: u8,
}

impl Stencil {
    /// A test of all bits that changes nothing when it fails.
    pub const fn new(compare: vk::CompareOp, reference: u8, pass: vk::StencilOp) -> Self {
        Self { compare, reference, pass, fail: vk::StencilOp::KEEP, depth_fail: vk::StencilOp::KEEP, mask: u8::MAX }
    }

    pub(crate) fn writes(self) -> bool {
        self.mask != 0 && [self.pass, self.fail, self.depth_fail] != [vk::StencilOp::KEEP; 3]
    }

    fn state(self) -> vk::StencilOpState {
        vk::StencilOpState {
            fail_op: self.fail,
            pass_op: self.pass,
            depth_fail_op: self.depth_fail,
            compare_op: self.compare,
            compare_mask: self.mask.into(),
            write_mask: self.mask.into(),
            reference: self.reference.into(),
        }
    }
}

/// How a fragment meets what is in a colour attachment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Blend {
    /// The source and destination factors of the colour.
    pub color: (Factor, Factor),
    /// The source and destination factors of alpha.
    pub alpha: (Factor, Factor),
    /// How the two terms combine.
    pub op: vk::BlendOp,
    /// The channels that are written.
    pub channels: vk::ColorComponentFlags,
}

impl Blend {
    /// No blending.
    pub const REPLACE: Self = Self::new((Factor::ONE, Factor::ZERO), (Factor::ONE, Factor::ZERO));
    /// Adds all four channels.
    pub const ADD: Self = Self::new((Factor::ONE, Factor::ONE), (Factor::ONE, Factor::ONE));
    /// Lays premultiplied colour over what is there.
    pub const OVER: Self =
        Self::new((Factor::ONE, Factor::ONE_MINUS_SRC_ALPHA), (Factor::ONE, Factor::ONE_MINUS_SRC_ALPHA));

    /// Adds source and destination with these factors, in every channel.
    pub const fn new(color: (Factor, Factor), alpha: (Factor, Factor)) -> Self {
        Self { color, alpha, op: vk::BlendOp::ADD, channels: vk::ColorComponentFlags::RGBA }
    }

    /// Writing only these channels.
    pub const fn channels(self, channels: vk::ColorComponentFlags) -> Self {
        Self { channels, ..self }
    }

    pub(crate) fn is_enabled(self) -> bool {
        self != Self::REPLACE.channels(self.channels)
    }

    fn state(self) -> vk::PipelineColorBlendAttachmentState {
        vk::PipelineColorBlendAttachmentState {
            blend_enable: self.is_enabled().into(),
            src_color_blend_factor: self.color.0,
            dst_color_blend_factor: self.color.1,
            color_blend_op: self.op,
            src_alpha_blend_factor: self.alpha.0,
            dst_alpha_blend_factor: self.alpha.1,
            alpha_blend_op: self.op,
            color_write_mask: self.channels,
        }
    }
}
