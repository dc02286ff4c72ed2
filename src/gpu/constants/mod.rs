//! Push-constant structs that come with a test against their shaders.

#[cfg(test)]
pub(crate) mod reflect;
#[cfg(test)]
mod tests;

/// Declares a `#[repr(C)]` struct, and a test that each listed shader's push-constant block has the
/// same names, types and offsets. Fields whose names start with `_` are padding.
///
/// ```text
/// push_constants! {
///     /// What it is for.
///     struct Blur for ["bloom/blur.frag"], tested by blur_matches_its_shader {
///         step: [f32; 2],
///     }
/// }
/// ```
macro_rules! push_constants {
    (
        $(#[$meta:meta])*
        $visibility:vis struct $name:ident for [$($path:literal),+], tested by $test:ident {
            $($(#[$field_meta:meta])* $field:ident: $kind:ty,)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(C)]
        $visibility struct $name {
            $($(#[$field_meta])* pub $field: $kind,)+
        }

        #[cfg(test)]
        #[test]
        fn $test() {
            use $crate::gpu::reflect::{Field, block_of};
            let mut fields = vec![$(Field::of::<$kind>(stringify!($field), std::mem::offset_of!($name, $field))),+];
            fields.retain(|field| !field.name.starts_with('_'));
            assert!(size_of::<$name>() <= 128, "more push constants than every device has");
            $(assert_eq!(fields, block_of(include_bytes!(concat!(env!("OUT_DIR"), "/", $path, ".spv"))), $path);)+
        }
    };
}
pub(crate) use push_constants;
