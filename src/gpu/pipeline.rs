//! What a graphics pipeline is, apart from the attachments and bindings that its pass declares.

use ash::vk::{self, ShaderStageFlags as Stage};

use super::{Blend, CheckCall, DepthBias, Gpu, Result, Shader, Stencil, Targets, VertexLayout, shader};

/// The shaders and fixed-function state of a draw. Viewport, scissor and blend constants are dynamic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RasterPipeline {
    /// The vertex shader, or the mesh shader of a [mesh pipeline](Self::mesh).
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
    /// The stencil test of both faces, unless there is a `back_stencil`; none by default.
    pub stencil: Option<Stencil>,
    /// One for each colour attachment; the last also serves any further ones.
    pub blends: Vec<Blend>,
    /// Whether the first output's alpha masks samples.
    pub alpha_to_coverage: bool,
    /// The descriptor sets 1, 2, ..., which the pass binds itself. See [`Gpu::set_layout`].
    ///
    /// They pass over any number that the pass gives to a [`SetLayout`](super::SetLayout).
    pub sets: Vec<Vec<vk::DescriptorType>>,
    /// An offset to the depth of polygons; none by default.
    pub depth_bias: Option<DepthBias>,
    /// Whether depth beyond the near and far planes is clamped instead of clipped. It needs the feature `depthClamp`.
    pub depth_clamp: bool,
    /// Filled by default. Lines and points need the feature `fillModeNonSolid`.
    pub polygon_mode: vk::PolygonMode,
    /// The stencil test of back faces, if it differs from `stencil`.
    pub back_stencil: Option<Stencil>,
    /// The geometry shader. It needs the feature `geometryShader`.
    pub geometry: Option<Shader>,
    /// The tessellation shaders. They need the feature `tessellationShader` and the topology `PATCH_LIST`.
    pub tessellation: Option<Tessellation>,
    pub(crate) task: Option<Shader>,
    pub(crate) is_mesh: bool,
}

/// The two tessellation shaders, and the size of the patches that they take.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Tessellation {
    /// The control shader.
    pub control: Shader,
    /// The evaluation shader.
    pub evaluation: Shader,
    /// How many vertices make a patch.
    pub patch_size: u32,
}

impl RasterPipeline {
    /// Two shaders, with the default state.
    pub fn new(vertex: Shader, fragment: Shader) -> Self {
        Self { fragment: Some(fragment), ..Self::without_fragment(vertex) }
    }

    /// A vertex shader alone, with the default state, for drawing only depth or stencil.
    pub fn without_fragment(vertex: Shader) -> Self {
        Self {
            vertex,
            fragment: None,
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
            depth_bias: None,
            depth_clamp: false,
            polygon_mode: vk::PolygonMode::FILL,
            back_stencil: None,
            geometry: None,
            tessellation: None,
            task: None,
            is_mesh: false,
        }
    }

    /// A pipeline of `VK_EXT_mesh_shader`, with the default state. It needs the feature `meshShader`, and
    /// `taskShader` if it has one. It takes no vertex buffers, and its mesh shader decides the topology.
    pub fn mesh(task: Option<Shader>, mesh: Shader, fragment: Shader) -> Self {
        Self { task, is_mesh: true, ..Self::new(mesh, fragment) }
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

    /// With an offset to the depth of polygons.
    pub fn depth_bias(self, bias: DepthBias) -> Self {
        Self { depth_bias: Some(bias), ..self }
    }

    /// With one stencil test for front faces and another for back faces.
    pub fn stencils(self, front: Stencil, back: Stencil) -> Self {
        Self { stencil: Some(front), back_stencil: Some(back), ..self }
    }

    /// With a geometry shader.
    pub fn geometry(self, shader: Shader) -> Self {
        Self { geometry: Some(shader), ..self }
    }

    /// With tessellation shaders, drawing lists of patches that have `patch_size` vertices each.
    pub fn tessellation(self, control: Shader, evaluation: Shader, patch_size: u32) -> Self {
        let tessellation = Some(Tessellation { control, evaluation, patch_size });
        Self { tessellation, topology: vk::PrimitiveTopology::PATCH_LIST, ..self }
    }

    pub(crate) fn is_mesh(&self) -> bool {
        self.is_mesh
    }

    /// The tests of front and back faces, if either has one.
    pub(crate) fn stencil_faces(&self) -> Option<[Stencil; 2]> {
        let back = self.back_stencil.or(self.stencil)?;
        // A portability driver may want one reference and mask for both faces.
        let untested = Stencil::new(vk::CompareOp::ALWAYS, back.reference, vk::StencilOp::KEEP);
        Some([self.stencil.unwrap_or(Stencil { mask: back.mask, ..untested }), back])
    }

    pub(super) fn stages(&self) -> impl Iterator<Item = (&Shader, Stage)> {
        let tessellation = self.tessellation.as_ref();
        let stages = [
            (self.task.as_ref(), Stage::TASK_EXT),
            (Some(&self.vertex), if self.is_mesh { Stage::MESH_EXT } else { Stage::VERTEX }),
            (tessellation.map(|it| &it.control), Stage::TESSELLATION_CONTROL),
            (tessellation.map(|it| &it.evaluation), Stage::TESSELLATION_EVALUATION),
            (self.geometry.as_ref(), Stage::GEOMETRY),
            (self.fragment.as_ref(), Stage::FRAGMENT),
        ];
        stages.into_iter().filter_map(|(shader, stage)| Some((shader?, stage)))
    }

    pub(super) fn shaders_mut(&mut self) -> impl Iterator<Item = &mut Shader> {
        let tessellation = self.tessellation.iter_mut().flat_map(|it| [&mut it.control, &mut it.evaluation]);
        let optional = [&mut self.task, &mut self.geometry, &mut self.fragment].into_iter().flatten();
        optional.chain(tessellation).chain([&mut self.vertex])
    }

    pub(crate) fn blend_of(&self, attachment: usize) -> Blend {
        self.blends.get(attachment).or(self.blends.last()).copied().unwrap_or(Blend::REPLACE)
    }

    pub(super) fn create(&self, gpu: &Gpu, targets: &Targets, layout: vk::PipelineLayout) -> Result<vk::Pipeline> {
        let modules = self.stages().map(|(shader, stage)| shader.load(gpu, stage)).collect::<Result<Vec<_>>>()?;
        let constants: Vec<_> = modules.iter().map(|module| module.specialization()).collect();
        let stages: Vec<_> =
            modules.iter().zip(&constants).map(|(module, constants)| module.stage(constants)).collect();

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
        let patches = vk::PipelineTessellationStateCreateInfo::default()
            .patch_control_points(self.tessellation.as_ref().map_or(0, |it| it.patch_size));
        let bias = self.depth_bias.unwrap_or(DepthBias::new(0.0, 0.0));
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .depth_clamp_enable(self.depth_clamp)
            .polygon_mode(self.polygon_mode)
            .depth_bias_enable(self.depth_bias.is_some())
            .depth_bias_constant_factor(bias.constant)
            .depth_bias_slope_factor(bias.slope)
            .depth_bias_clamp(bias.clamp)
            .cull_mode(self.cull)
            .front_face(self.front_face)
            .line_width(1.0);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(targets.samples)
            .alpha_to_coverage_enable(self.alpha_to_coverage);
        let [front, back] = self.stencil_faces().map(|faces| faces.map(Stencil::state)).unwrap_or_default();
        // Vulkan skips the test of an aspect that is not attached, but lavapipe runs it if the image has that aspect.
        let [has_depth, has_stencil] = [targets.depth, targets.stencil].map(|format| format != vk::Format::UNDEFINED);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(has_depth && self.depth_test.is_some())
            .depth_compare_op(self.depth_test.unwrap_or_default())
            .depth_write_enable(has_depth && self.depth_write)
            .stencil_test_enable(has_stencil && self.stencil_faces().is_some())
            .front(front)
            .back(back);
        let blends: Vec<_> = (0..targets.colors.len()).map(|index| self.blend_of(index).state()).collect();
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends);
        let dynamic = [vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR, vk::DynamicState::BLEND_CONSTANTS];
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .view_mask(targets.view_mask)
            .color_attachment_formats(&targets.colors)
            .depth_attachment_format(targets.depth)
            .stencil_attachment_format(targets.stencil);
        let mut info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(layout)
            .push_next(&mut rendering);
        if !self.is_mesh {
            info = info.vertex_input_state(&input).input_assembly_state(&assembly);
        }
        if self.tessellation.is_some() {
            info = info.tessellation_state(&patches);
        }
        // SAFETY: `info` points at locals that outlive the call, and the shaders were vouched for.
        let created = unsafe { gpu.device().create_graphics_pipelines(gpu.pipeline_cache(), &[info], None) };
        Ok(created.map_err(|(_, result)| result).call("vkCreateGraphicsPipelines")?[0])
    }
}
