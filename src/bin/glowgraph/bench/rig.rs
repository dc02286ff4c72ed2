//! Frames to time, all over the same scene, glow and target.

use std::time::{Duration, Instant};

use glowgraph::bloom::{Bloom, HaloKind, Settings, Tuning};
use glowgraph::frame::{Frame, FrameGraph, Runner, upload};
use glowgraph::gpu::{Gpu, Image, Shader};
use glowgraph::graph::{ImageHandle, ImageInfo, Import, Load, Sampler, State, Use};
use glowgraph::{Result, vk};

const FORMAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
const WARM_UP_ROUNDS: usize = 2;

/// One way to draw the bloom.
#[derive(Clone, Copy)]
pub struct Variant {
    pub settings: Settings,
    pub tuning: Tuning,
    pub halo_only: bool,
    /// Whether it ends with a halo texture, and no composite.
    pub gives_texture: bool,
}

pub struct Rig {
    gpu: Gpu,
    runner: Runner,
    /// Scene, glow and target.
    images: [Image; 3],
}

impl Rig {
    pub fn new(gpu: &Gpu, size: vk::Extent2D) -> Result<Self> {
        use vk::ImageUsageFlags as U;
        let usage = U::SAMPLED | U::COLOR_ATTACHMENT | U::TRANSFER_SRC | U::TRANSFER_DST;
        let image = |name| Image::new(gpu, name, ImageInfo::new(FORMAT, size), usage);
        let images = [image("scene")?, image("glow")?, image("target")?];
        let mut rig = Self { gpu: gpu.clone(), runner: Runner::new(gpu)?, images };
        rig.paint(0, 0.2)?;
        rig.paint(1, 0.0)?;
        Ok(rig)
    }

    /// From the ready scene and glow to the composited target, or to the halo texture.
    pub fn bloom(&self, variant: &Variant) -> Result<Frame<()>> {
        self.frame(|graph, [scene, glow, target]| {
            let given = |bloom: Bloom<()>| {
                bloom.glow(glow).may_blit_inputs(true).tuning(variant.tuning).halo_only(variant.halo_only)
            };
            if !variant.gives_texture {
                return given(Bloom::new(&variant.settings, scene, target)).add_passes(graph, &self.gpu);
            }
            let halo =
                given(Bloom::for_halo(&variant.settings, scene, HaloKind::Small)).add_halo_passes(graph, &self.gpu)?;
            // It stands for the engine's post pass, and records nothing but its barrier.
            graph.raw("sample halo").access(halo.image, Use::Other(State::SAMPLED)).pin().record(|_, _| ());
            Ok(())
        })
    }

    /// One full-screen pass that only copies the scene.
    pub fn copy(&self) -> Result<Frame<()>> {
        let spirv: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/bench/copy.frag.spv"));
        // SAFETY: build.rs compiled it, and it reads its one binding at the pixels of an equal image.
        let shader = unsafe { Shader::from_spirv("copy", spirv) };
        self.frame(|graph, [scene, _, target]| {
            let pass = graph.raster("copy").sample(scene, Sampler::NEAREST).color(target, Load::Overwrite);
            pass.fullscreen(shader, |_| ());
            Ok(())
        })
    }

    /// Each frame's median of [`times`](Self::times).
    pub fn medians(&mut self, frames: &mut [Frame<()>], rounds: usize) -> Result<Vec<Duration>> {
        Ok(self.times(frames, rounds)?.into_iter().map(median).collect())
    }

    /// Each frame's time from submit to idle, in each round. They take turns, so that all see the same machine.
    pub fn times(&mut self, frames: &mut [Frame<()>], rounds: usize) -> Result<Vec<Vec<Duration>>> {
        let mut times = vec![Vec::new(); frames.len()];
        for round in 0..WARM_UP_ROUNDS + rounds {
            for (frame, times) in frames.iter_mut().zip(&mut times) {
                let start = Instant::now();
                self.runner.submit(frame, &())?;
                self.runner.wait()?;
                times.extend((round >= WARM_UP_ROUNDS).then(|| start.elapsed()));
            }
        }
        Ok(times)
    }

    /// Each pass's median time, by the device's timestamps. Empty if it has none.
    pub fn pass_medians(&mut self, frame: &mut Frame<()>, rounds: usize) -> Result<Vec<Duration>> {
        match frame.enable_timing() {
            Err(glowgraph::Error::Unsupported { .. }) => return Ok(Vec::new()),
            other => other?,
        }
        let mut times = vec![Vec::new(); frame.plan().passes.len()];
        for _ in 0..Runner::FRAMES_IN_FLIGHT + rounds {
            self.runner.submit(frame, &())?;
            self.runner.wait()?;
            times.iter_mut().zip(frame.pass_times()).for_each(|(times, &time)| times.push(time));
        }
        Ok(times.into_iter().map(median).collect())
    }

    /// Whatever `add` declares over the scene, the glow and the target.
    pub fn frame(&self, add: impl FnOnce(&mut FrameGraph, [ImageHandle; 3]) -> Result<()>) -> Result<Frame<()>> {
        let info = self.images[0].info();
        let mut graph = FrameGraph::new(info.extent);
        let (input, output) = (Import::kept_in(State::SAMPLED), Import::new(State::UNDEFINED, State::SAMPLED));
        let handles = [("scene", input), ("glow", input), ("target", output)]
            .map(|(name, import)| graph.import_image(name, info.into(), import));
        add(&mut graph, handles)?;
        let mut frame = graph.compile(&self.gpu)?.build(&self.gpu)?;
        handles.into_iter().zip(&self.images).try_for_each(|(handle, image)| frame.import_image(handle, image))?;
        Ok(frame)
    }

    /// Lamps of several radii that cover 1% of a flat background. Only `atomic`'s cost depends on them.
    fn paint(&mut self, image: usize, background: f32) -> Result<()> {
        let size = vk::Extent2D { width: 160, height: 90 };
        let texel = |index: u32| match (index % size.width % 10, index / size.width % 10) {
            (5, 5) => [4.0, 2.0, 1.0, 0.5 * (1 + index / 10 % 4) as f32],
            _ => [background, background, background, 0.0],
        };
        let texels: Vec<_> = (0..size.width * size.height).map(texel).collect();
        let info = ImageInfo::new(vk::Format::R32G32B32A32_SFLOAT, size);
        let lamps = upload(&self.gpu, "lamps", info, Default::default(), bytemuck::cast_slice(&texels))?;

        let mut graph = FrameGraph::new(size);
        let from = graph.import_image("lamps", info.into(), Import::consumed(State::SAMPLED));
        let painted = Import::new(State::UNDEFINED, State::SAMPLED);
        let to = graph.import_image("painted", self.images[image].info().into(), painted);
        graph.transfer("paint").blit(from, to, vk::Filter::NEAREST);
        let mut frame = graph.compile(&self.gpu)?.build(&self.gpu)?;
        frame.import_image(from, &lamps)?;
        frame.import_image(to, &self.images[image])?;
        self.runner.submit(&mut frame, &())?;
        self.runner.wait()
    }
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times.get(times.len() / 2).copied().unwrap_or_default()
}
