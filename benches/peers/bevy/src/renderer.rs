//! Bevy with no window: one HDR camera that draws into an RGBA16F image.

use std::time::Instant;

use bevy::app::SubApps;
use bevy::camera::{Hdr, RenderTarget};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::log::{Level, LogPlugin};
use bevy::post_process::bloom::Bloom;
use bevy::prelude::*;
use bevy::render::render_resource::{CachedPipelineState, PipelineCache, PipelineDescriptor, PollType, TextureFormat};
use bevy::render::renderer::{RenderAdapterInfo, RenderDevice};
use bevy::render::{RenderApp, RenderPlugin};
use bevy::window::ExitCondition;

use crate::Result;

const WARM_UP_FRAMES: usize = 8;
/// First and later downsample, upsample, and the last upsample onto the frame.
const BLOOM_PIPELINES: usize = 4;

pub struct Renderer {
    apps: SubApps,
    camera: Entity,
}

impl Renderer {
    pub fn new() -> Self {
        let mut app = App::new();
        app.add_plugins(
            DefaultPlugins
                .set(LogPlugin { level: Level::ERROR, ..default() })
                .set(WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() })
                .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
                .disable::<bevy::app::TerminalCtrlCHandlerPlugin>(),
        );
        app.insert_resource(ClearColor(Color::linear_rgb(2.0, 1.0, 0.5)));
        app.finish();
        app.cleanup();
        let camera = (Camera2d, Hdr, Msaa::Off, Tonemapping::None, DebandDither::Disabled, Bloom::NATURAL);
        let camera = app.world_mut().spawn(camera).id();
        Self { apps: std::mem::take(app.sub_apps_mut()), camera }
    }

    pub fn device_name(&self) -> String {
        self.apps.main.world().resource::<RenderAdapterInfo>().name.clone()
    }

    /// Gives the camera a new target and draws until everything is compiled and allocated.
    pub fn resize(&mut self, width: u32, height: u32) -> Result<()> {
        let world = self.apps.main.world_mut();
        let image = Image::new_target_texture(width, height, TextureFormat::Rgba16Float, None);
        let target = RenderTarget::from(world.resource_mut::<Assets<Image>>().add(image));
        world.entity_mut(self.camera).insert(target);
        for _ in 0..WARM_UP_FRAMES {
            self.frame_ms(true)?;
        }
        // Bevy skips its bloom without a word while a pipeline is missing.
        match self.ready_bloom_pipelines() {
            BLOOM_PIPELINES.. => Ok(()),
            ready => Err(format!("only {ready} of Bevy's {BLOOM_PIPELINES} bloom pipelines compiled").into()),
        }
    }

    /// Draws one frame and waits for the device. At intensity 0 Bevy's `bloom` system returns
    /// before it records a pass.
    pub fn frame_ms(&mut self, bloom: bool) -> Result<f64> {
        let intensity = if bloom { Bloom::NATURAL.intensity } else { 0.0 };
        self.apps.main.world_mut().entity_mut(self.camera).insert(Bloom { intensity, ..Bloom::NATURAL });
        let start = Instant::now();
        self.apps.update();
        let device = self.apps.main.world().resource::<RenderDevice>();
        device.wgpu_device().poll(PollType::Wait { submission_index: None, timeout: None })?;
        Ok(start.elapsed().as_secs_f64() * 1e3)
    }

    fn ready_bloom_pipelines(&self) -> usize {
        use bevy::app::AppLabel;
        let Some(render) = self.apps.sub_apps.get(&RenderApp.intern()) else { return 0 };
        let pipelines = render.world().resource::<PipelineCache>().pipelines();
        pipelines
            .filter(|pipeline| matches!(pipeline.state, CachedPipelineState::Ok(_)))
            .filter(|pipeline| match &pipeline.descriptor {
                PipelineDescriptor::RenderPipelineDescriptor(descriptor) => {
                    descriptor.label.as_ref().is_some_and(|label| label.starts_with("bloom_"))
                }
                PipelineDescriptor::ComputePipelineDescriptor(_) => false,
            })
            .count()
    }
}
