//! What a recorder builds and when, and what it says of it.

use std::cell::RefCell;

use glowgraph::bloom::{BloomImages, BloomRecorder, ExternalImage, Settings, Technique};
use glowgraph::frame::{download, upload};
use glowgraph::gpu::Image;
use glowgraph::graph::{ImageInfo, Import, State};
use glowgraph::vk::{self, ImageLayout as Layout, ImageUsageFlags as Usage, SampleCountFlags as Samples};

use crate::common::{extent, options};
use crate::engine::{Engine, IN_FLIGHT, View, picture, settings};
use crate::spy::{self, Disguise, Poison};

thread_local!(static LOG: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        if record.target().starts_with("glowgraph::bloom") {
            LOG.with_borrow_mut(|log| log.push(format!("{}: {}", record.level(), record.args())));
        }
    }

    fn flush(&self) {}
}

/// What the bloom logs on this thread meanwhile.
fn log_of(work: impl FnOnce()) -> Vec<String> {
    _ = log::set_logger(&Logger);
    log::set_max_level(log::LevelFilter::Info);
    LOG.take();
    work();
    LOG.take()
}

#[track_caller]
fn assert_makes_nothing(work: impl FnOnce()) {
    let (log, calls) = spy::calls_in(|| log_of(work));
    assert!(log.is_empty(), "{log:?}");
    assert!(!calls.keys().any(|call| call.contains("Create") || call.contains("Allocate")), "{calls:?}");
}

fn lend(own: &Image, layouts: [Layout; 2]) -> ExternalImage {
    ExternalImage::new(own.raw(), own.view(), own.info().format, own.info().extent, layouts).layers(own.info().layers)
}

fn draw(engine: &mut Engine, recorder: &mut BloomRecorder, images: &BloomImages) {
    // SAFETY: the engine keeps two frames in flight, and each test drops it before the recorder and the images.
    engine.frame(|cmd| unsafe { recorder.record(cmd, &Settings::default(), images) }).unwrap();
}

fn images_alive() -> usize {
    spy::census()["vkCreateImage"].0
}

#[test]
fn a_recording_that_is_thrown_away_can_be_taken_back() {
    spy::with_strict_gpu(Disguise::NONE, Some(Poison::Nan), |gpu| {
        let (view, convolution) = (View::new(gpu, 48, 32), settings(Technique::Convolution));
        let (mut recorder, mut engine) = (BloomRecorder::new(gpu, IN_FLIGHT), Engine::new(gpu));
        // As the very first recording, and as the first after a rebuild.
        for _ in 0..2 {
            // SAFETY: an error keeps the engine from submitting the recording.
            unsafe {
                _ = engine.frame(|cmd| {
                    recorder.record(cmd, &convolution, &view.images()).and(Err(glowgraph::Error::NoQueue))
                });
                recorder.prepare(&settings(Technique::Atomic), &view.images()).unwrap();
                recorder.take_back().unwrap();
                assert!(recorder.take_back().unwrap_err().to_string().contains("only the last recording"));
            }
            engine.draw(&mut recorder, &convolution, &view);
            assert_eq!(view.picture(), picture(gpu, gpu, Technique::Convolution));
            engine.draw(&mut recorder, &Settings::default(), &view);
        }
    });
}

#[test]
fn layouts_and_stages_can_alternate_with_no_rebuild_and_a_viewport_keeps_the_rest() {
    spy::with_strict_gpu(Disguise::NONE, Some(Poison::Garbage), |gpu| {
        let (view, mut recorder) = (View::new(gpu, 48, 32), BloomRecorder::new(gpu, IN_FLIGHT));
        let (mut engine, read) = (Engine::new(gpu), State::TRANSFER_SOURCE.layout);
        let half = |x, scene: [Layout; 2], target: Import| {
            let mut images =
                BloomImages::new(lend(&view.scene, scene), None, lend(&view.target, [read; 2]).states(target));
            images.viewport = Some(vk::Rect2D { offset: vk::Offset2D { x, y: 0 }, extent: extent(24, 32) });
            images
        };
        let (sampled, general) = (State::SAMPLED.layout, Layout::GENERAL);
        let first = Import::new(State::any_access(Layout::UNDEFINED), State::any_access(general));
        let left = half(0, [sampled, general], first);
        let right = half(24, [general, sampled], Import::new(State::any_access(general), State::TRANSFER_SOURCE));
        draw(&mut engine, &mut recorder, &left);
        assert_makes_nothing(|| {
            [&right, &left, &right].into_iter().for_each(|it| draw(&mut engine, &mut recorder, it))
        });
        // The barrier before the right half must not have discarded the left.
        let alone = View::new(gpu, 48, 32);
        let mut only_left = alone.images();
        only_left.viewport = left.viewport;
        draw(&mut engine, &mut recorder, &only_left);
        let left_of = |view: &View| -> Vec<u8> {
            let picture = download(&view.target, State::TRANSFER_SOURCE).unwrap();
            picture.chunks(4 * 48).flat_map(|row| &row[..4 * 24]).copied().collect()
        };
        assert_eq!(left_of(&view), left_of(&alone));
        for images in [&left, &right, &left] {
            assert_eq!(recorder.prepare(&Settings::default(), images).unwrap().check(), []);
        }
    });
}

#[test]
fn the_log_says_why_it_rebuilds() {
    spy::with_gpu(&options(), |gpu| {
        let views = [View::new(gpu, 48, 32), View::new(gpu, 40, 32)];
        let (mut recorder, mut engine) = (BloomRecorder::new(gpu, IN_FLIGHT), Engine::new(gpu));
        let mut premultiplied = views[1].images();
        premultiplied.premultiplied = true;
        let log = log_of(|| {
            engine.draw(&mut recorder, &settings(Technique::GlowMap), &views[0]);
            views.iter().for_each(|view| engine.draw(&mut recorder, &Settings::default(), view));
            draw(&mut engine, &mut recorder, &premultiplied);
        });
        let causes: Vec<_> = log.iter().map(|line| line.split_once(", because ").map(|(_, cause)| cause)).collect();
        let resized = "the scene image went from 48x32 R16G16B16A16_SFLOAT to 40x32 R16G16B16A16_SFLOAT";
        assert_eq!(causes, [None, Some("`technique` changed"), Some(resized), Some("`premultiplied` changed")]);
    });
}

#[test]
fn recorders_for_one_layer_and_for_two_keep_each_others_pipelines() {
    spy::with_gpu(&options(), |gpu| {
        let build = |layers| {
            let mut info = ImageInfo::new(vk::Format::R16G16B16A16_SFLOAT, extent(48, 32));
            info.layers = layers;
            let scene = Image::new(gpu, "scene", info, Usage::SAMPLED | Usage::COLOR_ATTACHMENT).unwrap();
            let images = BloomImages::in_place(lend(&scene, [Layout::GENERAL; 2]), None);
            BloomRecorder::new(gpu, 1).prepare(&Settings::default(), &images).map(drop).unwrap();
        };
        [1, 2].into_iter().for_each(build);
        let (_, calls) = spy::calls_in(|| [1, 2, 1].into_iter().for_each(build));
        assert!(!calls.keys().any(|call| call.ends_with("Pipelines")), "{calls:?}");
    });
}

#[test]
fn what_was_prepared_is_built_once_and_records_with_nothing_made() {
    spy::with_gpu(&options(), |gpu| {
        let [old, next] = [View::new(gpu, 64, 40), View::new(gpu, 48, 32)];
        let (mut recorder, mut engine) = (BloomRecorder::new(gpu, IN_FLIGHT), Engine::new(gpu));
        recorder.enable_timing().unwrap();
        engine.draw(&mut recorder, &Settings::default(), &old);
        let prepare = |&technique| _ = recorder.prepare(&settings(technique), &next.images()).unwrap();
        assert_eq!(log_of(|| Technique::ALL.iter().for_each(prepare)).len(), Technique::ALL.len());
        assert_makes_nothing(|| engine.draw(&mut recorder, &Settings::default(), &old));
        for &technique in Technique::ALL.iter().chain(Technique::ALL) {
            assert_makes_nothing(|| engine.draw(&mut recorder, &settings(technique), &next));
            assert_eq!(next.picture(), picture(gpu, gpu, technique), "{technique}");
        }
    });
}

#[test]
fn prepared_builds_are_freed_when_outgrown_crowded_out_or_forgotten() {
    spy::with_gpu(&options(), |gpu| {
        let (views, look): (Vec<_>, _) =
            ((0..12).map(|nth| View::new(gpu, 32 + nth, 32)).collect(), settings(Technique::GlowMap));
        let (mut recorder, mut engine) = (BloomRecorder::new(gpu, IN_FLIGHT), Engine::new(gpu));
        let theirs = images_alive();
        engine.draw(&mut recorder, &look, &views[0]);
        let of_one = images_alive() - theirs;
        let builds = || (images_alive() - theirs) / of_one;

        views[1..].iter().for_each(|view| _ = recorder.prepare(&look, &view.images()).unwrap());
        assert_eq!(builds(), 1 + 8);
        recorder.forget_prepared();
        assert_eq!(builds(), 1);

        // As while a window is dragged.
        for view in &views {
            recorder.prepare(&look, &view.images()).unwrap();
            engine.draw(&mut recorder, &look, view);
        }
        assert!((8..=9 + IN_FLIGHT).contains(&builds()), "{}", builds());
        (0..120).for_each(|_| engine.draw(&mut recorder, &look, &views[11]));
        assert_eq!(builds(), 1);
    });
}

#[test]
fn prepared_builds_give_way_when_memory_runs_out() {
    spy::with_gpu(&options(), |gpu| {
        let views = [View::new(gpu, 48, 32), View::new(gpu, 40, 32)];
        let mut recorder = BloomRecorder::new(gpu, IN_FLIGHT);
        recorder.prepare(&Settings::default(), &views[0].images()).unwrap();
        let before = images_alive();
        spy::plan("vkCreateDescriptorPool", vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, 1);
        recorder.prepare(&Settings::default(), &views[1].images()).unwrap();
        assert!(!spy::is_pending("vkCreateDescriptorPool") && images_alive() == before);
    });
}

#[test]
fn per_emitter_radius_warns_of_a_glow_without_alpha() {
    spy::with_gpu(&options(), |gpu| {
        let (view, mut look) = (View::new(gpu, 8, 8), Settings::default());
        look.per_emitter_radius = true;
        for (format, warns) in [(vk::Format::B10G11R11_UFLOAT_PACK32, true), (vk::Format::R8G8B8A8_UNORM, false)] {
            let glow = upload(gpu, "glow", ImageInfo::new(format, extent(8, 8)), Usage::empty(), &[0; 256]).unwrap();
            let mut images = view.images();
            images.glow = Some(lend(&glow, [State::SAMPLED.layout; 2]));
            let log = log_of(|| _ = BloomRecorder::new(gpu, 1).prepare(&look, &images).unwrap());
            assert_eq!(log[0].starts_with("WARN: `per_emitter_radius` reads the glow's alpha"), warns, "{log:?}");
        }
    });
}

#[test]
fn a_discarded_input_and_what_an_image_was_created_without_are_named() {
    spy::with_gpu(&options(), |gpu| {
        let (view, mut recorder) = (View::new(gpu, 8, 8), BloomRecorder::new(gpu, 1));
        let mut error = |change: &dyn Fn(&mut BloomImages)| {
            let mut images = view.images();
            change(&mut images);
            recorder.prepare(&Settings::default(), &images).err().map(|error| error.to_string()).unwrap_or_default()
        };
        let stated = |image: ExternalImage, usage| image.created_with(Samples::TYPE_1, usage);
        assert_eq!(error(&|it| it.scene = stated(it.scene, Usage::SAMPLED)), "");
        assert_eq!(
            error(&|it| it.scene = stated(it.scene, Usage::STORAGE)),
            "cannot import 'scene': it lacks the usage SAMPLED"
        );
        assert!(
            error(&|it| it.target = stated(it.target, Usage::SAMPLED)).ends_with("lacks the usage COLOR_ATTACHMENT")
        );
        let in_place = |it: &mut BloomImages| *it = BloomImages::in_place(stated(it.scene, Usage::SAMPLED), None);
        assert_eq!(error(&in_place), "cannot import 'scene': it lacks the usage COLOR_ATTACHMENT");
        assert!(
            error(&|it| it.scene = it.scene.created_with(Samples::TYPE_4, Usage::SAMPLED)).contains("has 4 samples")
        );
        let discarded = error(&|it| it.scene = lend(&view.scene, [Layout::UNDEFINED, Layout::GENERAL]));
        assert!(discarded.contains("'scene': the bloom reads it, and its layout before the bloom is UNDEFINED"));
    });
}

#[test]
fn lent_images_are_named_only_if_that_is_asked_for() {
    spy::with_gpu(&options(), |gpu| {
        let (view, mut recorder) = (View::new(gpu, 48, 32), BloomRecorder::new(gpu, IN_FLIGHT));
        let (mut engine, mut images) = (Engine::new(gpu), view.images());
        for (name_images, expected) in [(false, "their scene"), (true, "bloom scene")] {
            images.name_images = name_images;
            draw(&mut engine, &mut recorder, &images);
            let handles = [vk::Handle::as_raw(view.scene.raw()), vk::Handle::as_raw(view.scene.view())];
            assert_eq!(handles.map(|handle| spy::with(|spy| spy.names[&handle].clone())), [expected; 2]);
        }
    });
}
