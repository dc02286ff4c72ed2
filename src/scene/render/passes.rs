//! The geometry passes: shadows, the scene, and the glow where a technique draws it apart.

use std::sync::Arc;

use ash::vk::{self, PipelineStageFlags2 as Stages};

use super::layout::{DrawConstants, FrameBlock, Instance, LightBlock};
use super::parts::Layer;
use super::pipelines::{self, Pipelines, Step, Targets};
use super::resolve::Resolve;
use super::shot::pose_vectors;
use super::{GlowOutput, RenderOptions, SceneImages, Shot, Uploaded};
use crate::frame::{Body, FrameGraph, Pass};
use crate::gpu::Error;
use crate::graph::{BufferHandle, ClearValue, ImageDesc, ImageHandle, Load, PassBuilder, Sampler, Use};
use crate::scene::Light;

const HDR: ImageDesc = ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT);

/// What all of a scene's passes in one graph share.
#[derive(Clone)]
struct Shared<F> {
    uploaded: Arc<Uploaded>,
    shot: F,
    frame: BufferHandle,
    pose: BufferHandle,
    instances: BufferHandle,
    aspect: f32,
    shadow_texels: u32,
    shows_environment: bool,
}

pub fn add<W, F>(uploaded: &Arc<Uploaded>, graph: &mut FrameGraph<W>, options: &RenderOptions, shot: F) -> SceneImages
where
    F: Fn(&W) -> &Shot + Clone + Send + Sync + 'static,
{
    let (scene, extent) = (&uploaded.scene, graph.extent());
    let frame_bytes = size_of::<FrameBlock>() + Light::MAX * size_of::<LightBlock>();
    let instance_bytes = uploaded.parts.instances().max(1) * size_of::<Instance>();
    let shared = Shared {
        uploaded: uploaded.clone(),
        shot,
        frame: graph.upload_buffer("camera and lights", frame_bytes as u64),
        pose: graph.upload_buffer("joints and weights", 16 * pose_vectors(scene).max(1) as u64),
        instances: graph.upload_buffer("instances", instance_bytes as u64),
        aspect: extent.width as f32 / extent.height.max(1) as f32,
        shadow_texels: extent.width.max(extent.height).clamp(256, 4096),
        shows_environment: !options.transparent && scene.environment.as_ref().is_some_and(|it| it.is_shown),
    };

    let shadow_map = scene.lighting.shadows.then(|| {
        let size = vk::Extent2D { width: shared.shadow_texels, height: shared.shadow_texels };
        let map = graph.image("shadow map", ImageDesc::depth().extent(size));
        shared.draw(graph.raster("shadows").depth(map, Load::ZERO), Targets::Shadow);
        map
    });

    let together_or = |both, alone| {
        let pipelines = || Pipelines::new(scene, &uploaded.parts.styles, both).list;
        let blends_alike = || pipelines().iter().all(|pipeline| pipeline.blend_of(0) == pipeline.blend_of(1));
        let is_possible = uploaded.gpu.features().independent_blend == vk::TRUE || blends_alike();
        if is_possible { (both, None) } else { (Targets::Scene, Some((alone, 1))) }
    };
    let (main, apart) = match options.glow {
        GlowOutput::Radius => together_or(Targets::SceneAndGlow, Targets::GlowWithRadius),
        GlowOutput::Magnitude => together_or(Targets::SceneAndMagnitude, Targets::GlowWithMagnitude),
        GlowOutput::Layer { divisor } => (Targets::Scene, Some((Targets::GlowLayer, divisor))),
        GlowOutput::HalfSize => (Targets::Scene, Some((Targets::Glow, 2))),
    };
    let divisor = apart.map_or(1, |(_, divisor)| divisor);
    let background = if options.transparent { glam::Vec4::ZERO } else { scene.lighting.background.extend(1.0) };
    let scene = Target::new(graph, "scene", 1, options, Load::Clear(ClearValue::Float(background.into())));
    let glow = Target::new(graph, "glow", divisor, options, Load::ZERO);

    let depth = graph.image("depth", ImageDesc::depth().samples(options.samples()));
    let unresolved = scene.multisampled.filter(|_| options.resolve != Resolve::Average);
    let mut pass = match unresolved.filter(|_| !options.scene_glows) {
        Some(samples) => graph.raster("scene").color(samples, scene.load),
        None => scene.attach(graph.raster("scene")),
    };
    if apart.is_none() {
        pass = glow.attach(pass);
    }
    let pass = shared.draw(pass.depth(depth, Load::ZERO), main);
    if let Some(map) = shadow_map {
        pass.sample(map, Sampler::NEAREST);
    }
    let is_shown_apart = unresolved.is_some() && options.scene_glows;
    let shown = if is_shown_apart { graph.image("scene as shown", HDR) } else { scene.resolved };
    if let Some(samples) = unresolved {
        let shot = shared.shot.clone();
        options.resolve.add_pass(graph, samples, shown, move |world| shot(world).exposure);
    }

    if let Some((targets, divisor)) = apart {
        let depth = graph.image("glow depth", ImageDesc::depth().divided(divisor).samples(options.samples()));
        shared.draw(glow.attach(graph.raster("glow")).depth(depth, Load::ZERO), targets);
    }
    SceneImages { scene: scene.resolved, glow: glow.resolved, depth, shown }
}

/// A colour image, and the multisampled one that is drawn in its place.
struct Target {
    resolved: ImageHandle,
    multisampled: Option<ImageHandle>,
    load: Load,
}

impl Target {
    fn new<W>(graph: &mut FrameGraph<W>, name: &str, divisor: u32, options: &RenderOptions, load: Load) -> Self {
        let desc = HDR.divided(divisor);
        let multisampled =
            options.multisample.then(|| graph.image(format!("{name} 4x"), desc.samples(options.samples())));
        Self { resolved: graph.image(name, desc), multisampled, load }
    }

    fn attach<'g, W>(&self, pass: PassBuilder<'g, Body<W>>) -> PassBuilder<'g, Body<W>> {
        match self.multisampled {
            Some(drawn) => pass.color(drawn, self.load).resolve(drawn, self.resolved),
            None => pass.color(self.resolved, self.load),
        }
    }
}

impl<F> Shared<F> {
    /// Gives a pass the scene's buffers, pipelines and draws.
    fn draw<'g, W>(&self, pass: PassBuilder<'g, Body<W>>, targets: Targets) -> PassBuilder<'g, Body<W>>
    where
        F: Fn(&W) -> &Shot + Clone + Send + Sync + 'static,
    {
        let pass = pass.uniform(self.frame).stages(Stages::VERTEX_SHADER | Stages::FRAGMENT_SHADER);
        let pass = pass.read(self.pose).stages(Stages::VERTEX_SHADER).access(self.instances, Use::Vertex);
        let Pipelines { mut list, mut steps } =
            Pipelines::new(&self.uploaded.scene, &self.uploaded.parts.styles, targets);
        let draws_scene = matches!(targets, Targets::Scene | Targets::SceneAndGlow | Targets::SceneAndMagnitude);
        let has_background = self.shows_environment && draws_scene;
        if has_background {
            // It is drawn first, so it is the pipeline that the pass starts with.
            list.insert(0, pipelines::background(&self.uploaded.scene, targets));
            steps.iter_mut().flatten().flatten().for_each(|step| step.pipeline += 1);
        }
        let shared = self.clone();
        list.into_iter().fold(pass, PassBuilder::pipeline).record_ours(move |pass, world| {
            let shot = (shared.shot)(world);
            if !std::ptr::eq(shot.owner.as_ptr(), Arc::as_ptr(&shared.uploaded)) {
                return pass.fail(Error::bad_argument("the shot was made by another scene's renderer"));
            }
            if pass.device().handle() != shared.uploaded.gpu.device().handle() {
                return pass.fail(Error::bad_argument("the scene was uploaded to another device than the frame's"));
            }
            // Any of the passes may be culled, so each writes the buffers.
            shared.write(pass, shot);
            if has_background {
                shared.record_background(pass);
            }
            shared.record(pass, shot, &steps, targets);
        })
    }

    fn record_background(&self, pass: &mut Pass) {
        pass.push(&DrawConstants { glow_radius: 1.0, ..bytemuck::Zeroable::zeroed() });
        let (device, sets) = (pass.device(), [self.uploaded.textures.plain]);
        // SAFETY: the set has the layout of the pipeline's set 1, and the vertex shader reads no vertex buffer.
        unsafe {
            device.cmd_bind_descriptor_sets(pass.cmd(), vk::PipelineBindPoint::GRAPHICS, pass.layout(), 1, &sets, &[]);
            device.cmd_draw(pass.cmd(), 3, 1, 0, 0);
        }
    }

    fn write(&self, pass: &mut Pass, shot: &Shot) {
        pass.write(self.frame, 0, &[shot.lights.block(&shot.camera, self.aspect, self.shadow_texels)]);
        pass.write(self.frame, size_of::<FrameBlock>() as u64, &shot.lights.punctual);
        pass.write(self.pose, 0, &shot.pose);
        pass.write(self.instances, 0, &shot.instances);
    }

    fn record(&self, pass: &mut Pass, shot: &Shot, steps: &[[Vec<Step>; 2]], targets: Targets) {
        let Uploaded { scene, geometry, textures, parts, .. } = &*self.uploaded;
        let (device, cmd) = (pass.device(), pass.cmd());
        // SAFETY: the buffers have these usages, and the pass's commands keep them alive.
        unsafe {
            device.cmd_bind_vertex_buffers(cmd, 0, &[geometry.vertices.raw(), pass.buffer(self.instances)], &[0, 0]);
            device.cmd_bind_index_buffer(cmd, geometry.indices.raw(), 0, vk::IndexType::UINT32);
        }
        let mut bound = vk::DescriptorSet::null();
        for batch in &shot.batches {
            let part = &parts.list[batch.part];
            if targets == Targets::Shadow && part.layer != Layer::Solid {
                break;
            }
            let packed = &geometry.packed[part.mesh][part.primitive];
            let set = textures.sets[scene.meshes[part.mesh].primitives[part.primitive].material.0];
            let steps = steps[part.style][usize::from(batch.mirrored)].iter();
            for step in steps.filter(|step| !step.radius_term || batch.constants.glow_radius != 1.0) {
                pass.bind_pipeline(step.pipeline);
                pass.push(&batch.constants);
                let (indices, instances) = (&packed.indices, &batch.instances);
                // SAFETY: the set has the layout of the pipeline's set 1. The scene checked every index and
                // joint, and the shot is this renderer's, so all that the draw reads is in range.
                unsafe {
                    if std::mem::replace(&mut bound, set) != set {
                        device.cmd_bind_descriptor_sets(
                            cmd,
                            vk::PipelineBindPoint::GRAPHICS,
                            pass.layout(),
                            1,
                            &[set],
                            &[],
                        );
                    }
                    let (count, vertex) = (indices.len() as u32, packed.first_vertex as i32);
                    device.cmd_draw_indexed(cmd, count, instances.len() as u32, indices.start, vertex, instances.start);
                }
            }
        }
    }
}
