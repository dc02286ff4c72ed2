//! Frames that between them have every built-in shader.

use glowgraph::bloom::{
    Bloom, Border, Composite, Encoding, HaloKind, HdrLook, Profile, Settings, Source, Technique, ToneMap, Tuning,
};
use glowgraph::frame::{Frame, FrameGraph, Runner};
use glowgraph::gpu::{Gpu, Image, RasterPipeline, Shader, VertexLayout};
use glowgraph::graph::{ClearValue, ImageDesc, ImageHandle, ImageInfo, Import, Load, Sampler, State};
use glowgraph::scene::{AlphaMode, GlowOutput, Material, RenderOptions, SceneRenderer, Shot};
use glowgraph::{glam::Vec3, vk};

use crate::common::{extent, shader};
use crate::lamp::{add_triangle, lamp};

const HALF: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
const FULL: vk::Format = vk::Format::R32G32B32A32_SFLOAT;
const SCREEN: vk::Format = vk::Format::B8G8R8A8_SRGB;
const LENT: Import = Import::kept_in(State::SAMPLED);

/// One way to set up the bloom.
#[derive(Clone, Copy)]
pub struct Setup {
    settings: Settings,
    size: vk::Extent2D,
    tuning: Tuning,
    formats: [vk::Format; 2],
    has_dirt: bool,
    has_kernel: bool,
    /// Also a pre-exposure on the device, and a target that the view is stretched over.
    has_mask: bool,
    layers: u32,
    glow_size: Option<vk::Extent2D>,
    halo: Option<HaloKind>,
    adjust: fn(Bloom<()>) -> Bloom<()>,
}

impl Setup {
    /// What a GPU runs after the scene pass, at 1080p.
    pub fn default_bloom() -> Self {
        let adjust = |bloom: Bloom<()>| bloom.may_blit_inputs(true);
        Self {
            settings: Settings::default(),
            size: extent(1920, 1080),
            tuning: Tuning::Hardware,
            formats: [HALF, SCREEN],
            has_dirt: false,
            has_kernel: false,
            has_mask: false,
            layers: 1,
            glow_size: None,
            halo: None,
            adjust,
        }
    }

    pub fn with_settings(settings: Settings) -> Self {
        Self { settings, ..Self::default_bloom() }
    }

    /// Every technique, with each switch by itself and with all of them together.
    pub fn all() -> Vec<Self> {
        let switches: [fn(&mut Self); 32] = [
            |it| it.settings.enabled = false,
            |it| it.tuning = Tuning::Software,
            |it| it.adjust = |bloom| bloom.halo_only(true),
            |it| it.adjust = |bloom| bloom.may_blit_inputs(false),
            |it| it.formats = [FULL, HALF],
            |it| (it.formats[1], it.adjust) = (HALF, |bloom: Bloom<()>| bloom.encoding(Encoding::ScRgb)),
            |it| it.settings.source = Source::Threshold,
            |it| it.settings.composite = Composite::Screen,
            |it| it.settings.tone_map = ToneMap::Aces,
            |it| it.settings.tone_map = ToneMap::Neutral,
            |it| it.settings.dither = !it.settings.dither,
            |it| (it.settings.profile, it.settings.border) = (Profile::Eye, Border::Open),
            |it| (it.tuning, it.settings.radius) = (Tuning::Software, 0.125),
            |it| (it.layers, it.has_mask, it.settings.radius, it.settings.ghosts) = (2, true, 0.125, 1),
            |it| (it.settings.border, it.settings.highlight_limit) = (Border::Wrap, Some(10.0)),
            |it| it.settings.kernel_divisor = 1,
            |it| (it.settings.kernel_divisor, it.settings.border) = (2, Border::Open),
            |it| (it.has_kernel, it.layers) = (true, 2),
            |it| (it.has_kernel, it.has_mask) = (true, true),
            |it| {
                (it.settings.hdr_look, it.formats[1], it.adjust) =
                    (HdrLook::Matched, HALF, |it: Bloom<()>| it.encoding(Encoding::ScRgb))
            },
            |it| (it.halo, it.settings.radius) = (Some(HaloKind::Small), 0.125),
            |it| (it.halo, it.settings.radius, it.has_kernel) = (Some(HaloKind::Exact), 0.125, true),
            |it| (it.settings.streaks, it.has_mask) = (1, true),
            |it| {
                (it.glow_size, it.settings.radius, it.settings.source) = (Some(extent(1280, 720)), 0.125, Source::Both)
            },
            // Those from here on go together.
            |it| it.settings.source = *Source::ALL.last().unwrap(),
            |it| it.settings.composite = Composite::EnergyConserving,
            |it| it.settings.tone_map = ToneMap::Agx,
            |it| it.settings.firefly_limit = Some(100.0),
            |it| (it.settings.per_emitter_radius, it.settings.stretch) = (true, Some(2.0)),
            |it| it.has_dirt = true,
            |it| (it.settings.streaks, it.settings.ghosts) = (8, 8),
            |it| {
                it.formats[1] = vk::Format::A2B10G10R10_UNORM_PACK32;
                it.adjust = |bloom| bloom.encoding(Encoding::Hdr10).premultiplied(true);
            },
        ];
        let choices = [&[][..], &switches[24..]].into_iter().chain(switches.chunks(1));
        let with = |technique, switches: &[fn(&mut Self)]| {
            let mut setup = Self::default_bloom();
            setup.settings.technique = technique;
            switches.iter().for_each(|switch| switch(&mut setup));
            setup
        };
        let all = choices.flat_map(|switches| Technique::ALL.iter().map(move |&technique| with(technique, switches)));
        all.chain([3000, 9000].map(Self::tall_convolution)).collect()
    }

    /// A convolution whose columns take much shared memory, or more than any device has.
    fn tall_convolution(height: u32) -> Self {
        let mut setup = Self { size: extent(64, height), ..Self::default_bloom() };
        (setup.settings.technique, setup.settings.kernel_divisor, setup.settings.radius) =
            (Technique::Convolution, 1, 0.125);
        setup
    }

    /// The frame, and the images that it imports.
    pub fn build(&self, gpu: &Gpu) -> (Frame, Vec<(ImageHandle, ImageInfo)>) {
        let (mut graph, [input, output]) =
            (FrameGraph::new(self.size), self.formats.map(|format| ImageDesc::color(format).layers(self.layers)));
        let [scene, dirt] = ["scene", "dirt"].map(|name| graph.import_image(name, input, LENT));
        let glow = graph.import_image("glow", input.extent(self.glow_size.unwrap_or(self.size)), LENT);
        let target = graph.import_image("target", output, LENT);
        let for_halo = |kind| Bloom::for_halo(&self.settings, scene, kind);
        let bloom = self.halo.map_or(Bloom::new(&self.settings, scene, target), for_halo);
        let bloom = (self.adjust)(bloom.glow(glow).tuning(self.tuning));
        let factor = graph.import_image("factor", ImageDesc::color(HALF).extent(extent(1, 1)), LENT);
        let stretched = |bloom: Bloom<()>| bloom.target_viewport(|_| extent(1920, 1080).into());
        let bloom = if self.has_mask { stretched(bloom).mask(dirt).pre_exposure_image(factor) } else { bloom };
        let bloom = if self.has_kernel { bloom.kernel(factor) } else { bloom };
        if self.halo.is_some() {
            let halo = bloom.add_halo_passes(&mut graph, gpu).unwrap();
            graph.transfer("post").blit(halo.image, target, vk::Filter::LINEAR);
        } else {
            if self.has_dirt { bloom.dirt(dirt) } else { bloom }.add_passes(&mut graph, gpu).unwrap();
        }
        let imports = [scene, glow, dirt, target, factor].map(|image| (image, graph.image_info(image).unwrap()));
        (graph.compile(gpu).unwrap().build(gpu).unwrap(), imports.into())
    }

    /// Submits three frames.
    pub fn submit(&self, gpu: &Gpu) {
        use vk::ImageUsageFlags as Usage;
        let ((mut frame, imports), mut runner) = (self.build(gpu), Runner::new(gpu).unwrap());
        assert_eq!(frame.plan().check(), []);
        for (handle, info) in imports {
            let usage = Usage::SAMPLED | Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
            let (image, mut graph) = (Image::new(gpu, "lent", info, usage).unwrap(), FrameGraph::new(info.extent));
            let blank = graph.import_image("lent", info.into(), Import::new(State::UNDEFINED, State::SAMPLED));
            graph.transfer("clear").clear(blank, ClearValue::ZERO);
            let mut clear = graph.compile(gpu).unwrap().build(gpu).unwrap();
            clear.import_image(blank, &image).unwrap();
            runner.submit(&mut clear, &()).unwrap();
            frame.import_image(handle, &image).unwrap();
        }
        (0..3).for_each(|_| runner.submit(&mut frame, &()).unwrap());
        runner.wait().unwrap();
    }
}

pub fn scenes(gpu: &Gpu) {
    for shadows in [false, true] {
        let mut scene = lamp();
        let mut cut_out = Material::lit(Vec3::ONE, 0.0, 0.5);
        cut_out.alpha_mode = AlphaMode::Mask(0.5);
        add_triangle(&mut scene, cut_out);
        scene.lighting.shadows = shadows;
        if !shadows {
            let mut glass = Material::lit(Vec3::X, 0.0, 0.1);
            glass.transmission = 1.0;
            add_triangle(&mut scene, glass);
            scene.environment = Some(glowgraph::scene::Environment::new(2, 1, &[[1.0; 4]; 2]).unwrap());
        }
        let renderer = SceneRenderer::new(gpu, scene).unwrap();
        for (glow, tone_map) in
            [(GlowOutput::Radius, ToneMap::Shoulder), (GlowOutput::Layer { divisor: 2 }, ToneMap::None)]
        {
            let mut settings = Settings::default();
            settings.tone_map = tone_map;
            let (mut graph, mut options) =
                (FrameGraph::<Shot>::new(extent(64, 64)), RenderOptions::for_display(&settings));
            options.glow = glow;
            let images = renderer.add_passes(&mut graph, &options, |shot| shot);
            graph
                .compute("use both")
                .sample(images.scene, Sampler::NEAREST)
                .sample(images.glow, Sampler::NEAREST)
                .pin();
            graph.compile(gpu).unwrap().build(gpu).unwrap();
        }
    }
}

/// The shaders of the viewer, the benchmark and the examples, each in a pass like its own.
pub fn tools(gpu: &Gpu) {
    let mut panel = RasterPipeline::new(shader!("viewer/panel.vert"), shader!("viewer/panel.frag"));
    let attributes = (0..3).map(|location| (location, FULL, 16 * location)).collect();
    panel.vertex_layouts = vec![VertexLayout { stride: 48, rate: vk::VertexInputRate::VERTEX, attributes }];
    let (plain, fullscreen): (_, fn(Shader) -> _) = (ImageDesc::color(HALF), RasterPipeline::fullscreen);
    let mut graph = FrameGraph::<()>::new(extent(64, 64));
    for (source, pipeline) in [
        (plain, panel),
        (plain, fullscreen(shader!("viewer/show.frag"))),
        (plain.format(vk::Format::R32_UINT), fullscreen(shader!("viewer/show_integer.frag"))),
        (plain.samples(vk::SampleCountFlags::TYPE_4), fullscreen(shader!("viewer/show_multisampled.frag"))),
        (plain, fullscreen(shader!("bench/copy.frag"))),
        (plain, fullscreen(shader!("examples/vignette.frag"))),
    ] {
        let (source, target) = (graph.import_image("source", source, LENT), graph.image("target", plain));
        graph.raster("tool").sample(source, Sampler::NEAREST).color(target, Load::Overwrite).pipeline(pipeline).pin();
    }
    let neon = graph.image("neon", plain);
    graph.compute("neon").write(neon).shader(shader!("examples/neon.comp")).pin();
    let dusk = graph.image("dusk", plain.format(FULL));
    graph.compute("dusk").write(dusk).shader(shader!("examples/dusk.comp")).pin();
    graph.compile(gpu).unwrap().build(gpu).unwrap();
}

/// A shader with more live values than any of the chips has registers.
pub fn spiller(gpu: &Gpu) {
    let mut graph = FrameGraph::<()>::new(extent(1, 1));
    let values = graph.buffer("values", 4096);
    graph.compute("spill").write(values).shader(shader!("tests/spill.comp")).pin();
    graph.compile(gpu).unwrap().build(gpu).unwrap();
}
