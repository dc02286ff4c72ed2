//! What a recorder gives back: the halo texture and the passes' times. And what it takes back.

use std::ffi::CStr;
use std::ptr::null_mut;

use glowgraph::bloom::{BloomRecorder, HaloKind, Settings, Technique};
use glowgraph::vk;

use super::common::with_gpu;
use super::engine::{self, Engine, IN_FLIGHT, View};
use super::heap::allocations_in;
use super::rig::*;
use crate::arguments::enum_value;
use crate::halo::*;
use crate::timing::*;

#[test]
fn the_halo_texture_is_the_one_that_rust_gets() {
    with_gpu(|gpu| {
        let (view, recorder) = (View::new(gpu, 48, 32), Recorder::new(&info(gpu)));
        let (mut in_rust, mut engine) = (BloomRecorder::new(gpu, IN_FLIGHT), Engine::new(gpu));
        let (lent, mut halo) = (Lent::of(&view), blank::<glowgraph_halo_texture>());
        for (number, kind) in [(1, HaloKind::Small), (2, HaloKind::Exact)] {
            let images = glowgraph_images { scene: &lent.scene, halo: enum_value(number), ..blank() };
            succeeds(recorder.draw(&mut engine, &defaults(), &images));
            succeeds(unsafe { glowgraph_recorder_halo(recorder.0, &mut halo) });
            let mut images = view.images();
            images.halo = Some(kind);
            engine.frame(|cmd| unsafe { in_rust.record(cmd, &Settings::default(), &images) }).unwrap();

            let expected = in_rust.halo().unwrap();
            assert_eq!((halo.format, halo.extent), (expected.format, expected.extent));
            assert_eq!(
                unsafe { std::mem::transmute::<glowgraph_halo_numbers, [u8; 48]>(halo.numbers) },
                bytemuck::bytes_of(&expected.numbers)
            );
            assert!(halo.view != vk::ImageView::null() && halo.layout == vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL);
        }
        fails(unsafe { glowgraph_recorder_halo(recorder.0, null_mut()) }, GLOWGRAPH_ERROR_NULL, "`halo` is null");
        succeeds(recorder.draw(&mut engine, &defaults(), &lent.images()));
        let none = unsafe { glowgraph_recorder_halo(recorder.0, &mut halo) };
        fails(none, GLOWGRAPH_ERROR_INVALID_VALUE, "the last recording left no halo texture");
    });
}

#[test]
fn each_pass_has_a_time_and_asking_allocates_nothing() {
    with_gpu(|gpu| {
        let (view, recorder) = (View::new(gpu, 48, 32), Recorder::new(&info(gpu)));
        let (mut engine, lent) = (Engine::new(gpu), Lent::of(&view));
        let mut list = [glowgraph_pass_time { name: [1; 60], milliseconds: -1.0 }; 64];
        let mut count_after = |settings: &glowgraph_settings, frames| {
            (0..frames).for_each(|_| succeeds(recorder.draw(&mut engine, settings, &lent.images())));
            let mut count = 64;
            let ask = || succeeds(unsafe { glowgraph_recorder_pass_times(recorder.0, &mut count, list.as_mut_ptr()) });
            assert_eq!(allocations_in(ask), 0);
            count
        };
        assert_eq!(count_after(&defaults(), IN_FLIGHT + 1), 0);
        succeeds(unsafe { glowgraph_recorder_enable_timing(recorder.0) });
        assert_eq!(count_after(&defaults(), IN_FLIGHT), 0);
        assert!(count_after(&defaults(), 1) > 9);
        // It goes on through a rebuild.
        let glow_map = glowgraph_settings::of(&engine::settings(Technique::GlowMap));
        assert_eq!(count_after(&glow_map, IN_FLIGHT + 1), 4);
        assert_eq!(unsafe { CStr::from_ptr(list[3].name.as_ptr()) }, c"bloom composite");
        let total: f32 = list[..4].iter().map(|pass| pass.milliseconds).sum();
        assert!(total > 0.0 && list[..4].iter().all(|pass| pass.milliseconds >= 0.0));

        let mut count = 3;
        let short = unsafe { glowgraph_recorder_pass_times(recorder.0, &mut count, list.as_mut_ptr()) };
        fails(short, GLOWGRAPH_ERROR_BUFFER_TOO_SMALL, "`*count` is 3, and the list has 4 items");
        count = 0;
        succeeds(unsafe { glowgraph_recorder_pass_times(recorder.0, &mut count, null_mut()) });
        assert_eq!(count, 4);
    });
}

#[test]
fn the_halo_is_there_after_a_first_recording_that_was_taken_back() {
    with_gpu(|gpu| {
        let (view, recorder) = (View::new(gpu, 48, 32), Recorder::new(&info(gpu)));
        let (settings, lent) = (glowgraph_settings::of(&engine::settings(Technique::Convolution)), Lent::of(&view));
        _ = Engine::new(gpu).frame(|cmd| {
            succeeds(unsafe { glowgraph_recorder_record(recorder.0, cmd, &settings, &lent.images()) });
            Err(glowgraph::Error::NoQueue)
        });
        succeeds(unsafe { glowgraph_recorder_take_back(recorder.0) });
        let again = unsafe { glowgraph_recorder_take_back(recorder.0) };
        fails(again, GLOWGRAPH_ERROR_INVALID_VALUE, "only the last recording can be taken back");
        succeeds(unsafe { glowgraph_recorder_forget_prepared(recorder.0) });
        assert!(recorder.picture(gpu, &settings) == engine::picture(gpu, gpu, Technique::Convolution));
    });
}

#[test]
fn fields_that_were_left_out_and_stated_misfits_are_named() {
    with_gpu(|gpu| {
        let (view, recorder) = (View::new(gpu, 48, 32), Recorder::new(&info(gpu)));
        let (lent, invalid) = (Lent::of(&view), |result, cause| fails(result, GLOWGRAPH_ERROR_INVALID_VALUE, cause));
        for zeroed in [blank(), glowgraph_settings { enabled: 1, intensity: 0.3, ..blank() }] {
            let cause = "`settings` is still zeros; start from glowgraph_settings_default";
            invalid(recorder.prepare(&zeroed, &lent.images()), cause);
        }
        let with_scene = |scene| recorder.prepare(&defaults(), &Lent { scene, ..lent }.images());
        let multisampled = glowgraph_image { samples: vk::SampleCountFlags::TYPE_4, ..lent.scene };
        invalid(with_scene(multisampled), "cannot import 'scene': it has 4 samples");
        let stored = glowgraph_image { usage: vk::ImageUsageFlags::STORAGE, ..lent.scene };
        invalid(with_scene(stored), "cannot import 'scene': it lacks the usage SAMPLED");
    });
}
