//! C draws what Rust draws, as cheaply.

use std::collections::HashSet;

use glowgraph::bloom::{BloomRecorder, Preset, Settings, Technique};

use super::common::with_gpu;
use super::engine::{self, Engine, IN_FLIGHT, View};
use super::heap::allocations_in;
use super::rig::*;
use crate::arguments::enum_value;

#[test]
fn each_technique_and_preset_gives_the_bytes_that_it_gives_in_rust() {
    with_gpu(|gpu| {
        let (recorder, mut pictures) = (Recorder::new(&info(gpu)), HashSet::new());
        for (number, &technique) in (0..).zip(Technique::ALL) {
            let found = recorder.picture(gpu, &glowgraph_settings { technique: enum_value(number), ..defaults() });
            assert!(found == engine::picture(gpu, gpu, technique), "{technique} differs");
            pictures.insert(found);
        }
        for (number, &preset) in (0..).zip(Preset::ALL) {
            let mut settings = defaults();
            succeeds(unsafe { glowgraph_settings_apply_preset(&mut settings, enum_value(number)) });
            let found = recorder.picture(gpu, &settings);
            assert!(
                found == engine::picture_with(gpu, gpu, &Settings::default().with_preset(preset)),
                "{preset} differs"
            );
            pictures.insert(found);
        }
        // The preset `clean` is the technique `natural`.
        assert_eq!(pictures.len(), Technique::ALL.len() + Preset::ALL.len() - 1);
    });
}

#[test]
fn recording_allocates_nothing() {
    with_gpu(|gpu| {
        let views = [(); 2].map(|()| View::new(gpu, 48, 32));
        let lent = views.each_ref().map(Lent::of);
        for &technique in Technique::ALL {
            let recorder = Recorder::new(&glowgraph_context_info { labels: 1, ..info(gpu) });
            let mut engine = Engine::new(gpu);
            let mut settings = glowgraph_settings::of(&engine::settings(technique));
            (settings.streaks, settings.ghosts) = (2, 2);
            assert!(allocations_in(|| succeeds(recorder.prepare(&settings, &lent[0].images()))) > 0);
            for frame in 0..4 {
                settings.intensity = 0.1 * frame as f32;
                let images = lent[frame % 2].images();
                let record = |cmd| unsafe { glowgraph_recorder_record(recorder.0, cmd, &settings, &images) };
                let counted = engine.frame(|cmd| {
                    assert_eq!(allocations_in(|| succeeds(record(cmd))), 0, "{technique}, frame {frame}");
                    Ok(())
                });
                counted.unwrap();
            }
        }
    });
}

#[test]
fn the_plan_reads_as_it_does_in_rust() {
    with_gpu(|gpu| {
        let (view, recorder) = (View::new(gpu, 48, 32), Recorder::new(&info(gpu)));
        let lent = Lent::of(&view);
        let give =
            |size, text| unsafe { glowgraph_recorder_plan_text(recorder.0, &defaults(), &lent.images(), size, text) };
        let mut in_rust = BloomRecorder::new(gpu, IN_FLIGHT);
        assert_eq!(text_from(give), in_rust.prepare(&Settings::default(), &view.images()).unwrap().to_text());
    });
}

#[test]
fn threads_share_a_context() {
    with_gpu(|gpu| {
        let mut context = std::ptr::null_mut();
        succeeds(unsafe { glowgraph_context_create(&info(gpu), &mut context) });
        let recorders = [(); 2].map(|()| {
            let mut recorder = std::ptr::null_mut();
            succeeds(unsafe { glowgraph_recorder_create(context, IN_FLIGHT as u32, &mut recorder) });
            Recorder(recorder)
        });
        let pictures = std::thread::scope(|scope| {
            let threads = recorders.each_ref().map(|recorder| scope.spawn(move || recorder.picture(gpu, &defaults())));
            threads.map(|thread| thread.join().unwrap())
        });
        assert!(pictures.iter().all(|picture| *picture == engine::picture(gpu, gpu, Technique::Natural)));
        drop(recorders);
        succeeds(unsafe { glowgraph_context_destroy(context) });
    });
}
