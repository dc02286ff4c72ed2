//! A program that was built with one header keeps working with later libraries.

use std::mem::offset_of;

use super::rig::*;
use crate::arguments::{Growable, Theirs};
use crate::boundary::boundary;
use crate::memory::{glowgraph_allocation, glowgraph_memory_request};
use crate::version::*;

/// Each struct as it was first released, with its size. Nothing here may change.
#[test]
#[cfg(target_pointer_width = "64")]
fn released_fields_stay_where_they_are() {
    fn assert_accepted<T: Growable>(size: usize) {
        assert!(unsafe { Theirs::<T>::new((&raw const size).cast(), "it") }.is_ok(), "{} of {size} bytes", T::NAME);
    }
    macro_rules! released {
        ($($kind:ident, $size:literal: $($field:ident)+;)+) => {$(
            let (value, mut end): ($kind, usize) = (unsafe { std::mem::zeroed() }, 0);
            $(
                let start = end.next_multiple_of(align_of_val(&value.$field));
                assert_eq!(offset_of!($kind, $field), start, stringify!($kind.$field));
                end = start + size_of_val(&value.$field);
            )+
            // With padding at its end, a struct could gain a field and keep its size.
            assert_eq!((end, end % align_of::<$kind>()), ($size, 0), stringify!($kind));
        )+};
    }
    released! {
        glowgraph_requirements, 192: struct_size extension_count extensions dynamic_rendering synchronization2;
        glowgraph_context_info, 104: struct_size get_instance_proc_addr instance physical_device device api_version
            queue_family pipeline_cache labels multiview allocate_memory free_memory memory_user_data on_message
            message_user_data;
        glowgraph_memory_request, 40: struct_size name requirements;
        glowgraph_allocation, 32: struct_size memory offset handle;
        glowgraph_image, 80: struct_size image view format extent layers layout_before layout_after stages_before
            access_before stages_after access_after;
        glowgraph_buffer, 56: struct_size buffer offset stages_before access_before stages_after access_after;
        glowgraph_images, 128: struct_size scene glow target dirt mask kernel kernel_version viewport target_viewport
            largest_viewport narrowest_radius pre_exposure pre_exposure_image pre_exposure_buffer encoding in_place
            premultiplied may_blit_inputs;
        glowgraph_settings, 440: struct_size enabled technique source threshold knee firefly_limit highlight_limit
            exposed_threshold intensity radius per_emitter_radius profile field_of_view tail stretch border tint
            level_weights level_tints dirt_intensity composite exposure tone_map dither paper_white peak_brightness
            glow_map_divisor atomic_texels atomic_taps kernel_divisor aperture_blades aperture_rotation
            aperture_roundness aperture_dust aperture_scratches aperture_seed aperture_dispersion streaks
            streak_intensity streak_angle streak_length streak_tint streak_color_shift ghosts ghost_intensity
            ghost_spacing ghost_size ghost_tints ghost_fringe ghost_ring ghost_ring_radius;
    }
    assert_accepted::<glowgraph_requirements>(192);
    assert_accepted::<glowgraph_context_info>(104);
    assert_accepted::<glowgraph_image>(80);
    assert_accepted::<glowgraph_buffer>(56);
    assert_accepted::<glowgraph_images>(128);
    assert_accepted::<glowgraph_settings>(440);
}

/// A struct of a later library, which has gained its last field.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
struct Grown {
    struct_size: usize,
    old: usize,
    new: usize,
}

const OLD_SIZE: usize = offset_of!(Grown, new);

unsafe impl Growable for Grown {
    const NAME: &str = "grown";
    const EARLIER_SIZES: &[usize] = &[OLD_SIZE];

    fn defaults() -> Self {
        Self { struct_size: size_of::<Self>(), old: 1, new: 2 }
    }
}

#[test]
fn an_older_struct_gets_defaults_and_nothing_beyond_it_is_touched() {
    // To the older program, `new` is some other variable.
    let mut memory = Grown { struct_size: OLD_SIZE, old: 10, new: 99 };
    let theirs = unsafe { Theirs::new(&raw mut memory, "it") }.unwrap();
    assert_eq!(theirs.read(), Grown { struct_size: OLD_SIZE, old: 10, new: 2 });
    unsafe { theirs.write(&Grown::defaults()) };
    assert_eq!(memory, Grown { struct_size: OLD_SIZE, old: 1, new: 99 });
}

#[test]
fn a_size_that_no_release_had_is_refused() {
    for (struct_size, is_newer) in [(OLD_SIZE + 1, false), (size_of::<Grown>() + 8, true)] {
        let memory = Grown { struct_size, ..Grown::defaults() };
        let result = boundary("glowgraph_test", || unsafe { Theirs::new(&memory, "it") }.map(drop));
        fails(result, GLOWGRAPH_ERROR_STRUCT_SIZE, &format!("`it->struct_size` is {struct_size}"));
        assert_eq!(last_error().contains("from a newer header"), is_newer);
    }
}

#[test]
fn the_version_is_that_of_both_packages() {
    let mut number = 0;
    succeeds(unsafe { glowgraph_get_version(&mut number) });
    let version = format!("{}.{}.{}", number / 1_000_000, number / 1000 % 1000, number % 1000);
    assert_eq!(version, env!("CARGO_PKG_VERSION"));
    assert!(include_str!("../../../Cargo.toml").contains(&format!("name = \"glowgraph\"\nversion = \"{version}\"")));
}
