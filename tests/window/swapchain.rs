//! Presenting, resizing, and every way in which acquire and present can fail.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glowgraph::frame::{Frame, FrameGraph};
use glowgraph::graph::{ImageHandle, ImageInfo, Import, Load};
use glowgraph::window::Presenter;
use glowgraph::{Error, Result, vk};
use strict_driver as spy;
use winit::dpi::PhysicalSize;
use winit::window::Window;

use crate::display::with_window;

const ACQUIRE: &str = "vkAcquireNextImageKHR";
const PRESENT: &str = "vkQueuePresentKHR";
const SUBMIT: &str = "vkQueueSubmit2";
const NEW_SWAPCHAIN: &str = "vkCreateSwapchainKHR";

/// The least that a program does to show a frame.
struct Program {
    presenter: Presenter,
    frame: Option<(ImageInfo, Frame, ImageHandle)>,
    window: Arc<Window>,
}

impl Program {
    /// Runs `body`, and fails on any validation message, teardown included.
    fn run(window: &Arc<Window>, body: impl FnOnce(&mut Self)) {
        let options = crate::common::options();
        // SAFETY: the wrappers return only what the real functions may.
        let presenter = unsafe { Presenter::with_entry(spy::entry(), window.clone(), &options) }.unwrap();
        let validation = presenter.gpu().validation().unwrap();
        body(&mut Self { presenter, frame: None, window: window.clone() });
        assert!(validation.is_final());
        validation.check().unwrap();
    }

    fn draw(&mut self) -> Result<bool> {
        let PhysicalSize { width, height } = self.window.inner_size();
        let Some(screen) = self.presenter.prepare(vk::Extent2D { width, height })? else { return Ok(false) };
        if self.frame.as_ref().is_none_or(|(made_for, ..)| *made_for != screen) {
            let (mut graph, gpu) = (FrameGraph::new(screen.extent), self.presenter.gpu());
            let target = graph.import_image("screen", screen.into(), Import::SWAPCHAIN);
            graph.raster("clear").color(target, Load::BLACK);
            self.frame = Some((screen, graph.compile(gpu)?.build(gpu)?, target));
        }
        let (_, frame, target) = self.frame.as_mut().unwrap();
        self.presenter.present(frame, *target, &())
    }

    fn draw_many(&mut self, frames: usize) {
        (0..frames).for_each(|_| assert_eq!(self.draw(), Ok(true)));
    }

    fn resize(&self, width: u32, height: u32) {
        let _ = self.window.request_inner_size(PhysicalSize::new(width, height));
        assert_eq!(self.window.inner_size(), PhysicalSize::new(width, height));
    }
}

fn test(body: impl FnOnce(&mut Program)) {
    with_window(|window| Program::run(&window, body));
}

#[test]
fn frames_never_wait_for_idle_and_each_image_has_its_own_present_semaphore() {
    test(|program| {
        program.draw_many(40);
        let presents = spy::with(|spy| spy.presents.clone());
        assert_eq!([NEW_SWAPCHAIN, "vkQueueWaitIdle", "vkDeviceWaitIdle"].map(spy::calls), [1, 0, 0]);
        let by_image: BTreeMap<_, _> = presents.iter().copied().collect();
        assert!(presents.iter().all(|(image, semaphore)| by_image[image] == *semaphore));
        assert_eq!(by_image.values().collect::<BTreeSet<_>>().len(), by_image.len());
        assert!(spy::calls("vkCreateSemaphore") >= 3 + 2, "three images, and two frames in flight");
    });
}

#[test]
fn the_first_transition_is_chained_to_the_acquire() {
    test(|program| {
        program.draw_many(1);
        let first = program.frame.as_ref().unwrap().1.plan().passes[0].barriers[0];
        assert_eq!(first.before.layout, vk::ImageLayout::UNDEFINED);
        assert!(!first.before.stages.is_empty());
        assert_eq!(spy::with(|spy| spy.wait_stages.clone()), [first.before.stages]);
    });
}

#[test]
fn resizes_with_work_in_flight_are_followed() {
    test(|program| {
        for (width, height) in [(200, 100), (1, 1), (333, 7), (64, 48)] {
            program.resize(width, height);
            program.draw_many(2);
            assert_eq!(program.frame.as_ref().unwrap().0.extent, vk::Extent2D { width, height });
        }
    });
}

#[test]
fn a_window_with_no_area_is_skipped_and_drawing_resumes() {
    test(|program| {
        for (width, height) in [(0, 0), (120, 0)] {
            program.draw_many(2);
            let (empty, before) = (vk::Extent2D { width, height }, spy::calls(NEW_SWAPCHAIN));
            assert_eq!(program.presenter.prepare(empty), Ok(None));
            // The surface can be empty before the window has heard of it.
            spy::with(|spy| spy.surface_size = Some(empty));
            spy::plan(ACQUIRE, vk::Result::ERROR_OUT_OF_DATE_KHR, 1);
            (0..3).for_each(|_| assert_eq!(program.draw(), Ok(false)));
            assert_eq!(spy::calls(NEW_SWAPCHAIN), before);
            spy::with(|spy| spy.surface_size = None);
        }
        program.draw_many(2);
    });
}

#[test]
fn out_of_date_suboptimal_and_a_lost_surface_are_recovered_from() {
    use vk::Result as R;
    test(|program| {
        program.draw_many(3);
        for call in [ACQUIRE, PRESENT] {
            for result in [R::ERROR_OUT_OF_DATE_KHR, R::SUBOPTIMAL_KHR, R::ERROR_SURFACE_LOST_KHR] {
                let count = || [NEW_SWAPCHAIN, "vkCreateXcbSurfaceKHR"].map(spy::calls);
                let [swapchains, surfaces] = count();
                spy::plan(call, result, 1);
                assert_eq!(program.draw(), Ok(call == PRESENT || result == R::SUBOPTIMAL_KHR), "{call} {result}");
                program.draw_many(4);
                assert_eq!(count(), [swapchains + 1, surfaces + usize::from(result == R::ERROR_SURFACE_LOST_KHR)]);
            }
        }
    });
}

#[test]
fn a_driver_that_is_always_suboptimal_gets_one_new_swapchain() {
    test(|program| {
        spy::plan(PRESENT, vk::Result::SUBOPTIMAL_KHR, 10);
        program.draw_many(10);
        assert_eq!(spy::calls(NEW_SWAPCHAIN), 2);
    });
}

#[test]
fn an_acquire_that_times_out_skips_the_frame() {
    test(|program| {
        spy::plan(ACQUIRE, vk::Result::TIMEOUT, 1);
        assert_eq!(program.draw(), Ok(false));
        program.draw_many(3);
    });
}

#[test]
fn a_surface_that_stays_lost_is_a_named_error() {
    with_window(|window| {
        for call in [ACQUIRE, PRESENT, NEW_SWAPCHAIN, "vkGetPhysicalDeviceSurfaceCapabilitiesKHR"] {
            Program::run(&window, |program| {
                spy::plan(call, vk::Result::ERROR_SURFACE_LOST_KHR, 100);
                assert_eq!((0..10).find_map(|_| program.draw().err()), Some(Error::SurfaceLost { call }));
                spy::plan(call, vk::Result::SUCCESS, 0);
            });
        }
    });
}

#[test]
fn a_lost_device_is_a_named_error_and_a_new_presenter_goes_on() {
    with_window(|window| {
        for call in [ACQUIRE, SUBMIT, PRESENT] {
            Program::run(&window, |program| {
                program.draw_many(2);
                spy::plan(call, vk::Result::ERROR_DEVICE_LOST, 1);
                assert_eq!(program.draw(), Err(Error::DeviceLost { call }));
            });
        }
    });
}

#[test]
fn running_out_of_memory_in_any_step_of_a_resize_leaks_nothing_and_drawing_resumes() {
    test(|program| {
        let steps =
            [NEW_SWAPCHAIN, "vkGetSwapchainImagesKHR", "vkCreateImageView", "vkCreateSemaphore", ACQUIRE, SUBMIT];
        for (width, call) in (70..).zip(steps) {
            program.draw_many(3);
            program.resize(width, 50);
            spy::plan(call, vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, 1);
            assert_eq!(program.draw(), Err(Error::OutOfMemory { during: call.into() }));
            assert!(!spy::is_pending(call));
        }
        program.draw_many(3);
    });
}

#[test]
fn a_frame_of_another_size_is_refused() {
    test(|program| {
        program.draw_many(1);
        program.resize(80, 80);
        program.presenter.prepare(vk::Extent2D { width: 80, height: 80 }).unwrap();
        let (_, frame, target) = program.frame.as_mut().unwrap();
        assert!(matches!(program.presenter.present(frame, *target, &()), Err(Error::BadImport { .. })));
        program.draw_many(1);
    });
}
