//! The bloom as one object in the caller's command buffer.

use glowgraph::bloom::{Bloom, BloomImages, BloomRecorder, ExternalBuffer, ExternalImage, Settings, Source, Technique};
use glowgraph::frame::{download, upload};
use glowgraph::gpu::{Buffer, Gpu, Image};
use glowgraph::graph::{ImageInfo, State};
use glowgraph::vk::{self, ImageLayout as Layout};

use crate::common::{extent, with_gpu};
use crate::light::{Light, assert_within, grey};
use crate::rig::{FULL, Run, can_blend, light_of, rect, settings, technique};

/// An engine's command pool.
pub struct Commands<'a> {
    gpu: &'a Gpu,
    pool: vk::CommandPool,
}

impl<'a> Commands<'a> {
    pub fn new(gpu: &'a Gpu) -> Self {
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(gpu.queue_family());
        // SAFETY: the info is complete.
        Self { gpu, pool: unsafe { gpu.device().create_command_pool(&info, None) }.unwrap() }
    }

    /// Records one command buffer and submits it, with no wait.
    pub fn submit(&self, recorder: &mut BloomRecorder, settings: &Settings, images: &BloomImages) {
        let device = self.gpu.device();
        let info = vk::CommandBufferAllocateInfo::default().command_pool(self.pool).command_buffer_count(1);
        // SAFETY: each test keeps its images, and waits as often as its recorder was told.
        unsafe {
            let cmd = device.allocate_command_buffers(&info).unwrap();
            device.begin_command_buffer(cmd[0], &Default::default()).unwrap();
            recorder.record(cmd[0], settings, images).unwrap();
            device.end_command_buffer(cmd[0]).unwrap();
            let submit = vk::SubmitInfo::default().command_buffers(&cmd);
            device.queue_submit(*self.gpu.queue().unwrap(), &[submit], vk::Fence::null()).unwrap();
        }
    }

    fn wait(&self) {
        // SAFETY: the queue is locked.
        unsafe { self.gpu.device().queue_wait_idle(*self.gpu.queue().unwrap()) }.unwrap();
    }
}

impl Drop for Commands<'_> {
    fn drop(&mut self) {
        self.wait();
        // SAFETY: its command buffers have finished.
        unsafe { self.gpu.device().destroy_command_pool(self.pool, None) };
    }
}

/// An engine's scene, glow and target.
struct View {
    lights: [Light; 2],
    images: [Image; 3],
}

impl View {
    fn new(gpu: &Gpu, size: (usize, usize)) -> Self {
        let lights =
            [Light::filled(size, grey(0.25)), Light::black(size).with_disc((12, 10), 3.0, [2.0, 1.0, 0.5, 1.0])];
        let info = ImageInfo::new(FULL, extent(size.0 as u32, size.1 as u32));
        let images = [&lights[0], &lights[1], &Light::black(size)].map(|light| {
            upload(gpu, "engine's", info, vk::ImageUsageFlags::COLOR_ATTACHMENT, bytemuck::cast_slice(&light.pixels))
                .unwrap()
        });
        Self { lights, images }
    }

    fn images(&self) -> BloomImages {
        let [scene, glow, target] = self.images.each_ref().map(|image| {
            let layouts = [Layout::SHADER_READ_ONLY_OPTIMAL; 2];
            ExternalImage::new(image.raw(), image.view(), FULL, image.info().extent, layouts)
        });
        BloomImages::new(scene, Some(glow), target)
    }

    fn result(&self) -> Light {
        light_of(&self.images[2], State::SAMPLED)
    }

    fn run<'a>(&'a self, gpu: &'a Gpu, settings: &Settings) -> Run<'a> {
        Run::new(gpu, settings, &self.lights[0]).glow(&self.lights[1]).inputs_in(FULL)
    }

    #[track_caller]
    fn assert_bloomed(&self, gpu: &Gpu, settings: &Settings) {
        assert!(self.result().distance(&self.run(gpu, settings).light()) < 1e-3);
    }
}

#[test]
fn it_draws_what_the_graph_draws_with_every_technique() {
    with_gpu(|gpu| {
        let (view, mut recorder) = (View::new(gpu, (45, 30)), BloomRecorder::new(gpu, 1));
        let commands = Commands::new(gpu);
        for (index, &each) in Technique::ALL.iter().enumerate() {
            let mut images = view.images();
            images.may_blit_inputs = index % 2 == 0;
            commands.submit(&mut recorder, &technique(each), &images);
            commands.wait();
            view.assert_bloomed(gpu, &technique(each));
        }
    });
}

#[test]
fn it_notices_another_kernel_by_itself_and_new_contents_by_their_version() {
    with_gpu(|gpu| {
        let (view, mut recorder) = (View::new(gpu, (45, 30)), BloomRecorder::new(gpu, 1));
        // The images of these two serve as kernels.
        let others = [(); 2].map(|()| View::new(gpu, (25, 21)));
        let (commands, convolved) = (Commands::new(gpu), technique(Technique::Convolution));
        let mut assert_convolved_with = |kernel: ExternalImage, version, contents: &Light| {
            let mut images = view.images();
            (images.kernel, images.kernel_version) = (Some(kernel), version);
            commands.submit(&mut recorder, &convolved, &images);
            commands.wait();
            let expected = view.run(gpu, &convolved).input("kernel", contents, Bloom::kernel).light();
            assert!(view.result().distance(&expected) < 1e-3);
        };
        assert_convolved_with(others[0].images().glow.unwrap(), 0, &others[0].lights[1]);
        // A target is black until it is drawn to.
        let (target, black) = (others[1].images().target, Light::black((25, 21)));
        assert_convolved_with(target, 0, &black);
        let mut painter = BloomRecorder::new(gpu, 1);
        commands.submit(&mut painter, &settings(|s| s.enabled = false), &others[1].images());
        assert_convolved_with(target, 0, &black);
        assert_convolved_with(target, 1, &others[1].lights[0]);
    });
}

#[test]
fn resizing_with_frames_in_flight_is_safe() {
    with_gpu(|gpu| {
        let views = [(40, 30), (97, 55), (20, 20), (64, 64)].map(|size| View::new(gpu, size));
        let (mut recorder, settings) = (BloomRecorder::new(gpu, 4), Settings::default());
        let commands = Commands::new(gpu);
        for _ in 0..2 {
            views.iter().for_each(|view| commands.submit(&mut recorder, &settings, &view.images()));
            commands.wait();
        }
        views.iter().for_each(|view| view.assert_bloomed(gpu, &settings));
    });
}

#[test]
fn two_recorders_split_one_screen() {
    with_gpu(|gpu| {
        let (view, settings) = (View::new(gpu, (48, 24)), Settings::default());
        let mut recorders = [(); 2].map(|()| BloomRecorder::new(gpu, 1));
        let commands = Commands::new(gpu);
        for (recorder, x) in recorders.iter_mut().zip([0, 24]) {
            let mut images = view.images();
            images.viewport = Some(rect(x, 0, 24, 24));
            commands.submit(recorder, &settings, &images);
        }
        commands.wait();
        let (found, left) =
            (view.result(), view.run(gpu, &settings).viewport(extent(24, 24), rect(0, 0, 24, 24)).light());
        assert!(found.cropped(0..24, 0..24).distance(&left.cropped(0..24, 0..24)) < 1e-3);
        assert_eq!(found.cropped(24..48, 0..24).range(), (0.25, 0.25));
    });
}

#[test]
fn it_blends_in_place_and_still_changes_layouts_with_the_bloom_off() {
    with_gpu(|gpu| {
        for settings in [Settings::default(), settings(|s| s.enabled = false)] {
            let (view, mut recorder) = (View::new(gpu, (45, 30)), BloomRecorder::new(gpu, 1));
            let (scene, layouts) = (&view.images[0], [Layout::SHADER_READ_ONLY_OPTIMAL, Layout::TRANSFER_SRC_OPTIMAL]);
            let lent = ExternalImage::new(scene.raw(), scene.view(), FULL, scene.info().extent, layouts);
            let images = BloomImages::in_place(lent, view.images().glow);
            if settings.enabled && !can_blend(gpu, FULL) {
                assert!(
                    recorder.prepare(&settings, &images).unwrap_err().to_string().contains("COLOR_ATTACHMENT_BLEND")
                );
                continue;
            }
            Commands::new(gpu).submit(&mut recorder, &settings, &images);
            assert!(light_of(scene, State::TRANSFER_SOURCE).distance(&view.run(gpu, &settings).light()) < 1e-3);
        }
    });
}

#[test]
fn one_set_of_passes_draws_both_eyes() {
    with_gpu(|gpu| {
        let (size, mask) = ((44, 30), Light::filled((44, 30), grey(1.0)).with_rect(0..44, 0..8, grey(0.0)));
        let eyes = [(12, [2.0, 1.0, 0.5, 1.0]), (30, [0.5, 1.0, 3.0, 0.5])]
            .map(|(x, lamp)| Light::black(size).with_disc((x, 10), 3.0, lamp));
        let layered = |lights: &[&Light]| {
            let mut info = ImageInfo::new(FULL, extent(44, 30));
            info.layers = lights.len() as u32;
            let pixels: Vec<_> = lights.iter().flat_map(|light| light.pixels.clone()).collect();
            upload(gpu, "engine's", info, vk::ImageUsageFlags::COLOR_ATTACHMENT, bytemuck::cast_slice(&pixels)).unwrap()
        };
        let [scene, target, one_mask] = [layered(&eyes.each_ref()), layered(&[&mask; 2]), layered(&[&mask])];
        let lend = |image: &Image| {
            let layouts = [Layout::SHADER_READ_ONLY_OPTIMAL; 2];
            ExternalImage::new(image.raw(), image.view(), FULL, image.info().extent, layouts)
                .layers(image.info().layers)
        };
        let mut images = BloomImages::new(lend(&scene), None, lend(&target));
        (images.mask, images.dirt) = (Some(lend(&one_mask)), Some(lend(&one_mask)));
        // The two may round a tap's position to different steps of the sampler.
        let tolerance = f32::max(1e-3, 0.25 / (gpu.properties().limits.sub_texel_precision_bits as f32).exp2());
        let tamed = settings(|s| (s.firefly_limit, s.per_emitter_radius, s.radius) = (Some(2.0), true, 8.0));
        let flared = settings(|s| (s.radius, s.streaks, s.ghosts, s.ghost_intensity) = (16.0, 2, 2, 0.3));
        let off_axis =
            settings(|s| (s.radius, s.ghosts, s.ghost_intensity, s.lens_center) = (16.0, 2, 1.0, [0.1, 0.05]));
        for mut settings in Technique::ALL.iter().copied().map(technique).chain([tamed, flared, off_axis]) {
            let mut recorder = BloomRecorder::new(gpu, 1);
            let is_the_blooms = |name: &String| name.starts_with("bloom") || name == "output";
            let passes = recorder.prepare(&settings, &images).unwrap().passes.len();
            Commands::new(gpu).submit(&mut recorder, &settings, &images);
            let both = download(&target, State::SAMPLED).unwrap();
            for (eye, bytes) in eyes.iter().zip(both.chunks(both.len() / 2)) {
                let run =
                    || Run::new(gpu, &settings, eye).inputs_in(FULL).dirt(&mask).input("mask", &mask, Bloom::mask);
                let found =
                    Light { pixels: bytes.chunks_exact(16).map(bytemuck::pod_read_unaligned).collect(), ..*eye };
                let distance = found.distance(&run().light());
                assert!(distance < tolerance * found.range().1, "{distance}: {settings:?}");
                assert_eq!(
                    run().build().unwrap().pass_names().iter().filter(|name| is_the_blooms(name)).count(),
                    passes
                );
                settings.lens_center[0] *= -1.0;
            }
        }
    });
}

#[test]
fn it_takes_a_pre_exposure_from_a_number_an_image_or_a_buffer() {
    with_gpu(|gpu| {
        let (view, settings) = (View::new(gpu, (32, 32)), settings(|s| (s.source, s.knee) = (Source::Threshold, 0.0)));
        let info = ImageInfo::new(vk::Format::R32_SFLOAT, extent(1, 1));
        let image = upload(gpu, "factor", info, vk::ImageUsageFlags::empty(), &0.125f32.to_ne_bytes()).unwrap();
        let buffer = Buffer::with_bytes(
            gpu,
            "factors",
            bytemuck::cast_slice(&[9.0f32, 0.125, 9.0]),
            vk::BufferUsageFlags::TRANSFER_SRC,
        )
        .unwrap();
        let layouts = [Layout::SHADER_READ_ONLY_OPTIMAL; 2];
        let mut ways = [view.images(); 3];
        ways[0].pre_exposure = Some(0.125);
        ways[1].pre_exposure_image =
            Some(ExternalImage::new(image.raw(), image.view(), info.format, info.extent, layouts));
        ways[2].pre_exposure_buffer = Some(ExternalBuffer::new(buffer.raw(), 4));
        // The scene of 0.25 is then 0.125 above the threshold.
        for (images, expected) in [(view.images(), 0.25)].into_iter().chain(ways.map(|way| (way, 0.25 + 0.3 * 0.125))) {
            let mut recorder = BloomRecorder::new(gpu, 1);
            Commands::new(gpu).submit(&mut recorder, &settings, &images);
            assert_within(view.result().green(16, 16), expected, 0.1);
        }
        ways[2].pre_exposure_buffer = Some(ExternalBuffer::new(buffer.raw(), 2));
        let error = BloomRecorder::new(gpu, 1).prepare(&settings, &ways[2]).unwrap_err();
        assert!(error.to_string().contains("starts at 2, which is no multiple of 4"), "{error}");
    });
}

#[test]
fn it_sharpens_to_the_narrowest_radius_that_it_was_told_of() {
    with_gpu(|gpu| {
        let (view, mut recorder) = (View::new(gpu, (32, 64)), BloomRecorder::new(gpu, 1));
        let mut images = view.images();
        images.narrowest_radius = Some(1.0);
        let passes = recorder.prepare(&settings(|s| s.radius = 16.0), &images).unwrap().passes.len();
        for settings in [16.0, 1.0].map(|radius| settings(|s| s.radius = radius)) {
            Commands::new(gpu).submit(&mut recorder, &settings, &images);
            view.assert_bloomed(gpu, &settings);
            assert_eq!(recorder.prepare(&settings, &images).unwrap().passes.len(), passes);
        }
    });
}

#[test]
fn it_moves_between_threads() {
    with_gpu(|gpu| {
        let (view, mut recorder) = (View::new(gpu, (32, 32)), BloomRecorder::new(gpu, 1));
        for radius in [1.0, 8.0] {
            let (settings, images, own) = (settings(|s| s.radius = radius), view.images(), gpu.clone());
            let thread = std::thread::spawn(move || {
                Commands::new(&own).submit(&mut recorder, &settings, &images);
                recorder
            });
            recorder = thread.join().unwrap();
            view.assert_bloomed(gpu, &settings);
        }
    });
}

#[test]
fn images_that_do_not_fit_are_named_errors() {
    with_gpu(|gpu| {
        let (view, other) = (View::new(gpu, (32, 32)), View::new(gpu, (31, 32)));
        let error = |change: &dyn Fn(&mut BloomImages)| {
            let mut images = view.images();
            change(&mut images);
            BloomRecorder::new(gpu, 2).prepare(&Settings::default(), &images).unwrap_err().to_string()
        };
        assert!(error(&|images| images.target = images.scene).contains("target is also one of its inputs"));
        assert!(error(&|images| images.glow = Some(images.scene)).contains("glow is its scene"));
        assert!(error(&|images| images.target = other.images().target).contains("is 31x32, and its scene 32x32"));
        assert!(
            error(&|images| images.target = images.target.layers(2))
                .contains("target image must have 1 layer(s), and has 2")
        );
        assert!(
            error(&|images| (images.is_in_place, images.mask) = (true, Some(images.scene))).contains("also another")
        );
        assert!(error(&|images| images.viewport = Some(rect(0, 0, 40, 8))).contains("40x8 does not fit"));
    });
}
