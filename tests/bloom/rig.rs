//! Runs the bloom once on host images.

use glowgraph::bloom::{Bloom, HaloKind, HaloNumbers, Settings, Technique, Tuning};
use glowgraph::frame::{Frame, FrameGraph, Pass, Runner, download};
use glowgraph::gpu::{Gpu, Image, Shader};
use glowgraph::graph::{BufferHandle, ClearValue, DeviceInfo, ImageDesc, ImageHandle, Options, Plan, Sampler, State};
use glowgraph::{Result, vk};

use crate::common::{extent, shader, with_gpu};
use crate::light::{Light, Pixel};

pub const HALF: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
pub const FULL: vk::Format = vk::Format::R32G32B32A32_SFLOAT;
pub const PACKED: vk::Format = vk::Format::B10G11R11_UFLOAT_PACK32;
/// What a target holds before the bloom.
pub const UNTOUCHED: Pixel = [0.25, 0.5, 0.75, 0.125];

/// The default settings with a change.
pub fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

pub fn technique(technique: Technique) -> Settings {
    settings(|settings| settings.technique = technique)
}

pub fn rect(x: i32, y: i32, width: u32, height: u32) -> vk::Rect2D {
    vk::Rect2D { offset: vk::Offset2D { x, y }, extent: extent(width, height) }
}

/// The pixels of an image in [`FULL`].
pub fn light_of(image: &Image, state: State) -> Light {
    let (bytes, size) = (download(image, state).unwrap(), image.info().extent);
    let pixels = bytes.chunks_exact(16).map(bytemuck::pod_read_unaligned).collect();
    Light { width: size.width as usize, height: size.height as usize, pixels }
}

/// Runs a test with the formats and shaders for GPUs, and again with those for software drivers.
pub fn with_each_tuning(test: impl Fn(&Gpu, Tuning)) {
    with_gpu(|gpu| {
        for tuning in [Tuning::Hardware, Tuning::Software] {
            println!("{tuning:?}");
            test(gpu, tuning);
        }
    });
}

/// What can change from one frame to the next.
#[derive(Clone, Copy)]
pub struct World {
    pub settings: Settings,
    pub viewport: vk::Rect2D,
}

impl World {
    fn view_size(&self) -> Option<vk::Extent2D> {
        Some(self.viewport.extent).filter(|size| size.width > 0)
    }
}

type Attach = fn(Bloom<World>, ImageHandle) -> Bloom<World>;
type Adjustment = Box<dyn FnOnce(Bloom<World>) -> Bloom<World>>;

pub struct Run<'a> {
    gpu: &'a Gpu,
    world: World,
    scene: &'a Light,
    glow: Option<&'a Light>,
    /// Further inputs, each with its name and the method that gives it to the bloom.
    others: Vec<(&'static str, &'a Light, Attach)>,
    /// `None` for a composite in place.
    target_size: Option<(usize, usize)>,
    halo_texture: Option<HaloKind>,
    input_format: vk::Format,
    target_format: vk::Format,
    adjustments: Vec<Adjustment>,
}

impl<'a> Run<'a> {
    /// From half floats to full floats.
    pub fn new(gpu: &'a Gpu, settings: &Settings, scene: &'a Light) -> Self {
        let world = World { settings: *settings, viewport: vk::Rect2D::default() };
        let (others, adjustments, target_size) = (vec![], vec![], Some(scene.size()));
        Self {
            gpu,
            world,
            scene,
            glow: None,
            others,
            target_size,
            halo_texture: None,
            input_format: HALF,
            target_format: FULL,
            adjustments,
        }
    }

    pub fn glow(self, glow: &'a Light) -> Self {
        Self { glow: Some(glow), ..self }
    }

    pub fn dirt(self, dirt: &'a Light) -> Self {
        self.input("dirt", dirt, Bloom::dirt)
    }

    pub fn input(mut self, name: &'static str, light: &'a Light, attach: Attach) -> Self {
        self.others.push((name, light, attach));
        self
    }

    pub fn target_size(self, size: (usize, usize)) -> Self {
        Self { target_size: Some(size), ..self }
    }

    pub fn in_place(self) -> Self {
        Self { target_size: None, target_format: self.input_format, ..self }
    }

    /// The result is then what an engine's shader samples in the view.
    pub fn halo_texture(self, kind: HaloKind) -> Self {
        Self { halo_texture: Some(kind), ..self }
    }

    pub fn inputs_in(self, input_format: vk::Format) -> Self {
        Self { input_format, ..self }
    }

    pub fn target_in(self, target_format: vk::Format) -> Self {
        Self { target_format, ..self }
    }

    pub fn with(mut self, adjust: impl FnOnce(Bloom<World>) -> Bloom<World> + 'static) -> Self {
        self.adjustments.push(Box::new(adjust));
        self
    }

    pub fn tuned(self, tuning: Tuning) -> Self {
        self.with(move |bloom| bloom.tuning(tuning))
    }

    pub fn viewport(mut self, largest: vk::Extent2D, viewport: vk::Rect2D) -> Self {
        self.world.viewport = viewport;
        self.with(move |bloom| bloom.viewport(largest, |world| world.viewport))
    }

    pub fn halo(self) -> Light {
        self.with(|bloom| bloom.halo_only(true)).light()
    }

    pub fn light(self) -> Light {
        let mut built = self.build().unwrap();
        built.draw(&built.world.clone()).unwrap()
    }

    /// The texels of a target of four bytes a pixel.
    pub fn codes(self) -> Vec<[u8; 4]> {
        let mut built = self.build().unwrap();
        built.runner.submit(&mut built.frame, &built.world).unwrap();
        bytemuck::cast_slice(built.runner.read(&built.frame, built.pixels).unwrap()).to_vec()
    }

    pub fn build(self) -> Result<Built> {
        let size = self.target_size.unwrap_or(self.scene.size());
        let mut graph = FrameGraph::new(extent(size.0 as u32, size.1 as u32));
        let mut input = |name, light| add_input(&mut graph, name, light, self.input_format);
        let scene = input("scene", self.scene);
        let glow = self.glow.map(|glow| input("glow", glow));
        let others: Vec<_> = self.others.iter().map(|&(name, light, attach)| (input(name, light), attach)).collect();
        let (mut target, mut bloom) = (scene, Bloom::in_place(&self.world.settings, scene));
        if let Some(kind) = self.halo_texture {
            bloom = Bloom::for_halo(&self.world.settings, scene, kind);
        } else if self.target_size.is_some() {
            target = graph.image("target", ImageDesc::color(self.target_format));
            graph.transfer("mark").clear(target, ClearValue::Float(UNTOUCHED));
            bloom = Bloom::new(&self.world.settings, scene, target);
        }
        bloom = bloom.live(|world: &World| &world.settings);
        bloom = glow.into_iter().fold(bloom, Bloom::glow);
        bloom = others.into_iter().fold(bloom, |bloom, (image, attach)| attach(bloom, image));
        bloom = self.adjustments.into_iter().fold(bloom, |bloom, adjust| adjust(bloom));

        let (pixels, halo_width) = if self.halo_texture.is_some() {
            let (halo, whole) = (bloom.add_halo_passes(&mut graph, self.gpu)?, graph.extent());
            let pixels =
                add_halo_sampling(&mut graph, shader!("tests/halo.comp"), halo.image, move |pass, world: &World| {
                    (*pass.prepared(halo.numbers).unwrap(), world.view_size().unwrap_or(whole))
                });
            (pixels, graph.image_info(halo.image).map(|info| info.extent.width))
        } else {
            bloom.add_passes(&mut graph, self.gpu)?;
            (add_readback(&mut graph, target, self.target_format), None)
        };
        let mut options = Options::default();
        options.frames_in_flight = 1;
        let frame = graph.compile_with(self.gpu, options)?.build(self.gpu)?;
        Ok(Built { runner: Runner::new(self.gpu)?, frame, pixels, size, halo_width, world: self.world })
    }
}

pub struct Built {
    runner: Runner,
    frame: Frame<World>,
    pixels: BufferHandle,
    size: (usize, usize),
    /// Of the halo texture, if there is one.
    pub halo_width: Option<u32>,
    pub world: World,
}

impl Built {
    pub fn draw(&mut self, world: &World) -> Result<Light> {
        self.runner.submit(&mut self.frame, world)?;
        assert_eq!(self.frame.plan().warnings, [""; 0]);
        let view = world.view_size().filter(|_| self.halo_width.is_some());
        let (width, height) = view.map_or(self.size, |view| (view.width as usize, view.height as usize));
        let pixels = bytemuck::cast_slice(self.runner.read(&self.frame, self.pixels)?)[..width * height].to_vec();
        Ok(Light { width, height, pixels })
    }

    /// Takes over what lasts from frame to frame, as a rebuild does.
    pub fn inherit(&mut self, old: Self) {
        self.frame.inherit(&mut Some(old.frame)).unwrap();
    }

    pub fn plan(&self) -> &Plan {
        self.frame.plan()
    }

    /// How many passes the last frame ran.
    pub fn passes_run(&self) -> usize {
        self.plan().with_switches(self.frame.switches()).passes.len()
    }

    /// Whether the last frame ran the pass with this name.
    pub fn has_run(&self, name: &str) -> bool {
        self.plan().with_switches(self.frame.switches()).passes.iter().any(|pass| pass.name == name)
    }

    pub fn pass_names(&self) -> Vec<String> {
        self.plan().passes.iter().map(|pass| pass.name.clone()).collect()
    }
}

/// Samples a halo at each pixel of each layer of a view, which is at most of the graph's size. Returns the readback.
pub fn add_halo_sampling<W: 'static>(
    graph: &mut FrameGraph<W>,
    shader: Shader,
    halo: ImageHandle,
    numbers_and_view: impl Fn(&mut Pass<'_>, &W) -> (HaloNumbers, vk::Extent2D) + Send + Sync + 'static,
) -> BufferHandle {
    let (layers, size) = (graph.image_info(halo).unwrap().layers, graph.extent());
    let pixels = graph.readback_buffer("pixels", 16 * u64::from(size.width * size.height * layers));
    // Any address mode must do.
    let sampler = Sampler::new(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT);
    let pass = graph.compute("post").sample(halo.layer(0), sampler);
    let pass = pass.sample(halo.view(vk::ImageViewType::TYPE_2D_ARRAY), sampler).write(pixels).shader(shader);
    pass.record(move |pass, world| {
        let (numbers, vk::Extent2D { width, height }) = numbers_and_view(pass, world);
        let mut constants = [width, height].repeat(7);
        constants[..12].copy_from_slice(bytemuck::cast_ref::<_, [u32; 12]>(&numbers));
        pass.push(&<[u32; 14]>::try_from(constants).unwrap());
        pass.dispatch([width, height, layers]);
    });
    pixels
}

fn add_readback(graph: &mut FrameGraph<World>, target: ImageHandle, format: vk::Format) -> BufferHandle {
    let mut result = target;
    if format == HALF {
        result = graph.image("widened", ImageDesc::color(FULL));
        graph.transfer("widen").blit(target, result, vk::Filter::NEAREST);
    }
    let (texel, size) = (if [HALF, FULL].contains(&format) { 16 } else { 4 }, graph.extent());
    let pixels = graph.readback_buffer("pixels", u64::from(size.width * size.height * texel));
    graph.transfer("read").copy_to_buffer(result, pixels);
    pixels
}

/// The device converts the pixels where it can, which is much quicker than a debug build would.
fn add_input(graph: &mut FrameGraph<World>, name: &str, light: &Light, format: vk::Format) -> ImageHandle {
    let (sent_as, bytes): (_, Vec<u8>) = match format {
        PACKED => (PACKED, light.pixels.iter().flat_map(packed).collect()),
        _ => (FULL, bytemuck::cast_slice(&light.pixels).to_vec()),
    };
    let desc = ImageDesc::color(sent_as).extent(extent(light.width as u32, light.height as u32));
    let sent = graph.image(format!("{name} as sent"), desc);
    let staging = graph.upload_buffer(format!("{name} pixels"), bytes.len() as u64);
    let upload = graph.transfer(format!("upload {name}")).copy_to_image(staging, sent);
    upload.record(move |pass, _| pass.write(staging, 0, &bytes));
    if format == sent_as {
        return sent;
    }
    let image = graph.image(name, desc.format(format));
    graph.transfer(format!("convert {name}")).blit(sent, image, vk::Filter::NEAREST);
    image
}

/// Its channels are half floats without the sign and the lowest bits.
fn packed(pixel: &Pixel) -> [u8; 4] {
    let [red, green, blue, _] = pixel.map(|value| u32::from(half::f16::from_f32(value).to_bits()));
    (red >> 4 | green >> 4 << 11 | blue >> 5 << 22).to_le_bytes()
}

/// The halo alone, of an image that all glows.
pub fn halo(gpu: &Gpu, settings: &Settings, glow: &Light) -> Light {
    Run::new(gpu, settings, glow).halo()
}

/// Vulkan promises that only of some formats.
pub fn can_blend(gpu: &Gpu, format: vk::Format) -> bool {
    gpu.format_features(format).contains(vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND)
}
