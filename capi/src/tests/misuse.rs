//! Each misuse has its error, and the recorder still draws after it.

use std::ptr::{null, null_mut};

use glowgraph::vk::{self, Handle, ImageLayout as Layout};

use super::common::{extent, with_gpu};
use super::engine::{Engine, View};
use super::rig::*;
use crate::arguments::enum_value;
use crate::boundary::boundary;
use crate::version::glowgraph_get_version;

#[test]
fn each_null_is_named() {
    with_gpu(|gpu| unsafe {
        let is_null = |result, name| fails(result, GLOWGRAPH_ERROR_NULL, &format!("`{name}` is null"));
        let (info, path) = (info(gpu), c"look.toml".as_ptr());
        let (mut needs, mut settings) = (blank::<glowgraph_requirements>(), defaults());
        let (find, instance, physical, api) = (Some(loader()), info.instance, info.physical_device, info.api_version);
        is_null(glowgraph_get_version(null_mut()), "version");
        is_null(glowgraph_requirements_query(null_mut(), find, instance, physical, api), "requirements");
        is_null(glowgraph_requirements_query(&mut needs, None, instance, physical, api), "get_instance_proc_addr");
        is_null(glowgraph_requirements_query(&mut needs, find, Default::default(), physical, api), "instance");
        is_null(glowgraph_requirements_query(&mut needs, find, instance, Default::default(), api), "physical_device");
        is_null(glowgraph_requirements_enable_features(null_mut(), &mut Default::default()), "requirements");
        is_null(glowgraph_requirements_enable_features(&mut needs, null_mut()), "create_info");

        is_null(glowgraph_settings_default(null_mut()), "settings");
        is_null(glowgraph_settings_apply_preset(null_mut(), enum_value(0)), "settings");
        is_null(glowgraph_settings_assign(null_mut(), path), "settings");
        is_null(glowgraph_settings_assign(&mut settings, null()), "assignment");
        is_null(glowgraph_settings_validate(null()), "settings");
        is_null(glowgraph_settings_load(null_mut(), path), "settings");
        is_null(glowgraph_settings_load(&mut settings, null()), "path");
        is_null(glowgraph_settings_from_text(null_mut(), path, 1), "settings");
        is_null(glowgraph_settings_from_text(&mut settings, null(), 1), "text");
        is_null(glowgraph_settings_save(null(), path), "settings");
        is_null(glowgraph_settings_save(&settings, null()), "path");
        is_null(glowgraph_settings_to_text(null(), &mut 0, null_mut()), "settings");

        is_null(glowgraph_context_create(null(), &mut null_mut()), "info");
        is_null(glowgraph_context_create(&info, null_mut()), "context");
        for (without, name) in [
            (glowgraph_context_info { get_instance_proc_addr: None, ..info }, "info->get_instance_proc_addr"),
            (glowgraph_context_info { instance: Default::default(), ..info }, "info->instance"),
            (glowgraph_context_info { physical_device: Default::default(), ..info }, "info->physical_device"),
            (glowgraph_context_info { device: Default::default(), ..info }, "info->device"),
        ] {
            is_null(refuse(&without), name);
        }
        is_null(glowgraph_recorder_create(null(), 1, &mut null_mut()), "context");
        is_null(glowgraph_recorder_create(null(), 1, null_mut()), "recorder");

        let (recorder, view) = (Recorder::new(&info), View::new(gpu, 48, 32));
        let mut lent = Lent::of(&view);
        let (images, no_commands) = (lent.images(), vk::CommandBuffer::null());
        is_null(glowgraph_recorder_record(null_mut(), no_commands, &settings, &images), "recorder");
        is_null(glowgraph_recorder_record(recorder.0, no_commands, &settings, &images), "command_buffer");
        is_null(glowgraph_recorder_prepare(null_mut(), &settings, &images), "recorder");
        is_null(glowgraph_recorder_prepare(recorder.0, null(), &images), "settings");
        is_null(glowgraph_recorder_prepare(recorder.0, &settings, null()), "images");
        is_null(glowgraph_recorder_plan_text(null_mut(), &settings, &images, &mut 0, null_mut()), "recorder");
        is_null(glowgraph_recorder_plan_text(recorder.0, &settings, &images, null_mut(), null_mut()), "size");
        is_null(recorder.prepare(&settings, &glowgraph_images { scene: null(), ..images }), "images->scene");
        is_null(recorder.prepare(&settings, &glowgraph_images { target: null(), ..images }), "images->target");
        let with_buffer = glowgraph_images { pre_exposure_buffer: &blank(), ..images };
        is_null(recorder.prepare(&settings, &with_buffer), "images->pre_exposure_buffer->buffer");
        lent.target.image = vk::Image::null();
        is_null(recorder.prepare(&settings, &lent.images()), "images->target->image");

        // Cleaning up after a failure must not hide its cause.
        let cause = last_error();
        succeeds(glowgraph_recorder_destroy(null_mut()));
        succeeds(glowgraph_context_destroy(null_mut()));
        assert_eq!(last_error(), cause);
    });
}

#[test]
fn a_struct_that_was_not_initialised_is_refused() {
    /// Every byte is `byte`, as in memory that was zeroed or never written.
    fn filled<T>(byte: u8) -> T {
        let mut value = std::mem::MaybeUninit::<T>::uninit();
        unsafe { value.as_mut_ptr().write_bytes(byte, 1) };
        unsafe { value.assume_init() }
    }
    with_gpu(|gpu| unsafe {
        let (recorder, view) = (Recorder::new(&info(gpu)), View::new(gpu, 48, 32));
        let (lent, theirs) = (Lent::of(&view), info(gpu));
        for byte in [0, 0xcd] {
            let size = filled::<usize>(byte);
            let is_refused = |result, name, kind| {
                let cause = format!("`{name}->struct_size` is {size}, and sizeof(glowgraph_{kind}) is");
                fails(result, GLOWGRAPH_ERROR_STRUCT_SIZE, &cause);
            };
            let (find, instance, physical) = (Some(loader()), theirs.instance, theirs.physical_device);
            let queried = glowgraph_requirements_query(&mut filled(byte), find, instance, physical, theirs.api_version);
            is_refused(queried, "requirements", "requirements");
            is_refused(refuse(&filled(byte)), "info", "context_info");
            is_refused(glowgraph_settings_default(&mut filled(byte)), "settings", "settings");
            is_refused(recorder.prepare(&filled(byte), &lent.images()), "settings", "settings");
            is_refused(recorder.prepare(&defaults(), &filled(byte)), "images", "images");
            let with_mask = glowgraph_images { mask: &filled(byte), ..lent.images() };
            is_refused(recorder.prepare(&defaults(), &with_mask), "images->mask", "image");
            let with_buffer = glowgraph_images { pre_exposure_buffer: &filled(byte), ..lent.images() };
            is_refused(recorder.prepare(&defaults(), &with_buffer), "images->pre_exposure_buffer", "buffer");
        }
    });
}

#[test]
fn an_image_that_cannot_be_is_refused() {
    type Change = fn(&mut glowgraph_image);
    let invalid: &[(Change, &str)] = &[
        (|it| it.extent.width = 0, "`images->scene->extent` is 0x32, and its sides must be from 1 to"),
        (|it| it.extent.height = u32::MAX, "`images->scene->extent` is 48x4294967295"),
        (|it| it.extent.width = 49, "the bloom's target is 48x32, and its scene 49x32"),
        (|it| it.format = vk::Format::UNDEFINED, "`images->scene->format` is VK_FORMAT_UNDEFINED"),
        (|it| it.format = vk::Format::R32_UINT, "the bloom's scene image has the integer format R32_UINT"),
        (|it| it.layers = u32::MAX, "the bloom's target image must have 4294967295 layer(s), and has 1"),
        (|it| it.layout_before = Layout::from_raw(77), "`images->scene->layout_before` is 77"),
        (|it| it.layout_before = Layout::UNDEFINED, "`images->scene->layout_before` is 0"),
        (|it| it.layout_after = Layout::UNDEFINED, "`images->scene->layout_after` is UNDEFINED"),
        (|it| it.layout_after = Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL, "`images->scene->layout_after` is DEPTH"),
        (|it| it.access_after = vk::AccessFlags2::SHADER_READ, "`images->scene->access_after` is set, and `stages_"),
    ];
    with_gpu(|gpu| {
        let (recorder, view) = (Recorder::new(&info(gpu)), View::new(gpu, 48, 32));
        let expected = recorder.picture(gpu, &defaults());
        let draw_with = |change: &dyn Fn(&mut glowgraph_image)| {
            let mut lent = Lent::of(&view);
            change(&mut lent.scene);
            recorder.draw(&mut Engine::new(gpu), &defaults(), &lent.images())
        };
        for (change, cause) in invalid {
            fails(draw_with(change), GLOWGRAPH_ERROR_INVALID_VALUE, cause);
        }
        for number in [-1, 5000, i32::MAX] {
            fails(draw_with(&|it| it.format = vk::Format::from_raw(number)), GLOWGRAPH_ERROR_UNSUPPORTED, "");
        }
        assert!(recorder.picture(gpu, &defaults()) == expected);
    });
}

#[test]
fn options_that_cannot_be_are_refused() {
    with_gpu(|gpu| {
        let (recorder, view) = (Recorder::new(&info(gpu)), View::new(gpu, 48, 32));
        let lent = Lent::of(&view);
        let (usual, expected) = (lent.images(), recorder.picture(gpu, &defaults()));
        let outside = vk::Rect2D { offset: vk::Offset2D { x: i32::MAX, y: i32::MIN }, extent: extent(8, 8) };
        let [empty, huge] = [extent(0, 0), extent(u32::MAX, u32::MAX)].map(vk::Rect2D::from);
        let buffer_at = |offset| glowgraph_buffer { buffer: vk::Buffer::from_raw(1), offset, ..blank() };
        let (odd, far) = (buffer_at(2), buffer_at(u64::MAX - 3));
        for (images, cause) in [
            (glowgraph_images { target: &lent.scene, ..usual }, "the bloom's target is also one of its inputs"),
            (glowgraph_images { encoding: enum_value(5), ..usual }, "`images->encoding` is 5, and must be from 0 to 4"),
            (glowgraph_images { encoding: enum_value(3), ..usual }, "R8G8B8A8_SRGB cannot hold the ScRgb encoding"),
            (glowgraph_images { viewport: &outside, ..usual }, "the viewport is 8x8 at 2147483647,-2147483648"),
            (glowgraph_images { viewport: &empty, ..usual }, "a viewport of 0x0 does not fit"),
            (glowgraph_images { viewport: &huge, ..usual }, "a viewport of 4294967295x4294967295 does not fit"),
            (glowgraph_images { target_viewport: &outside, ..usual }, "the target's viewport is 8x8 at 2147483647"),
            (glowgraph_images { target_viewport: &huge, ..usual }, "the target's viewport is 4294967295x4294967295"),
            (glowgraph_images { narrowest_radius: f32::NAN, ..usual }, "the narrowest radius is NaN"),
            (glowgraph_images { pre_exposure: -1.0, ..usual }, "the pre-exposure is -1, and must be from 1e-9 to 1e9"),
            (glowgraph_images { pre_exposure_buffer: &odd, ..usual }, "pass 'bloom copy pre-exposure' "),
            (glowgraph_images { pre_exposure_buffer: &far, ..usual }, "pass 'bloom copy pre-exposure' "),
        ] {
            fails(recorder.draw(&mut Engine::new(gpu), &defaults(), &images), GLOWGRAPH_ERROR_INVALID_VALUE, cause);
        }
        let wide = glowgraph_settings { radius: 17.0, ..defaults() };
        fails(recorder.draw(&mut Engine::new(gpu), &wide, &usual), GLOWGRAPH_ERROR_INVALID_VALUE, "`radius` is 17.0");
        assert!(recorder.picture(gpu, &defaults()) == expected);

        let mut context = null_mut();
        succeeds(unsafe { glowgraph_context_create(&info(gpu), &mut context) });
        for frames in [0, 65] {
            let cause = format!("`frames_in_flight` is {frames}, and must be from 1 to 64");
            let result = unsafe { glowgraph_recorder_create(context, frames, &mut null_mut()) };
            fails(result, GLOWGRAPH_ERROR_INVALID_VALUE, &cause);
        }
        succeeds(unsafe { glowgraph_context_destroy(context) });
    });
}

#[test]
fn a_recorder_takes_one_call_at_a_time_and_none_after_a_panic() {
    with_gpu(|gpu| {
        let (recorder, view) = (Recorder::new(&info(gpu)), View::new(gpu, 48, 32));
        let prepare = || recorder.prepare(&defaults(), &Lent::of(&view).images());
        let bloom = unsafe { &(*recorder.0).bloom };
        let first_call = bloom.lock().unwrap();
        std::thread::scope(|scope| _ = scope.spawn(|| fails(prepare(), GLOWGRAPH_ERROR_BUSY, "another call is using")));
        assert_eq!(last_error(), "", "each thread has an error of its own");
        drop(first_call);
        succeeds(prepare());

        let panicking = boundary("glowgraph_test", || {
            let _call = bloom.lock();
            panic!("{}", "ü".repeat(3000))
        });
        fails(panicking, GLOWGRAPH_ERROR_INTERNAL, "a bug in glowgraph: üü");
        fails(prepare(), GLOWGRAPH_ERROR_INTERNAL, "an earlier call on this recorder met a bug");
    });
}
