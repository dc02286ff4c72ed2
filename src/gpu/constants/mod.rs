//! Structs of push constants and of specialization constants, which come with a test against their shaders.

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

/// A specialization constant, or a struct of them from [`specialization!`].
pub(crate) trait Specialization {
    fn append_to(&self, words: &mut Vec<u32>);

    /// The name and GLSL type of each constant, given the name of the field that holds it.
    #[cfg(test)]
    fn describe(name: &'static str) -> Vec<(&'static str, &'static str)>;
}

macro_rules! scalar {
    ($($kind:ty: $glsl:literal, $word:expr;)+) => {$(
        impl Specialization for $kind {
            fn append_to(&self, words: &mut Vec<u32>) {
                words.push($word(*self));
            }

            #[cfg(test)]
            fn describe(name: &'static str) -> Vec<(&'static str, &'static str)> {
                vec![(name, $glsl)]
            }
        }
    )+};
}
scalar! {
    bool: "bool", u32::from;
    u32: "uint", u32::from;
    i32: "int", i32::cast_unsigned;
    f32: "float", f32::to_bits;
}

/// Declares a struct for [`Shader::specialized`](super::Shader::specialized), and a test that each listed shader has
/// constants of the same names and types, numbered in the same order. A field can be another such struct, which
/// stands for the constants of an include.
macro_rules! specialization {
    (
        $(#[$meta:meta])*
        $visibility:vis struct $name:ident $(specializes [$($path:literal),+], tested by $test:ident)? {
            $($field:ident: $kind:ty,)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy)]
        $visibility struct $name {
            $(pub $field: $kind,)+
        }

        impl $crate::gpu::Specialization for $name {
            fn append_to(&self, words: &mut Vec<u32>) {
                $(self.$field.append_to(words);)+
            }

            #[cfg(test)]
            fn describe(_: &'static str) -> Vec<(&'static str, &'static str)> {
                [$(<$kind>::describe(stringify!($field))),+].concat()
            }
        }

        impl From<$name> for Vec<u32> {
            fn from(constants: $name) -> Self {
                let mut words = Vec::with_capacity(size_of::<$name>());
                $crate::gpu::Specialization::append_to(&constants, &mut words);
                words
            }
        }

        $(
            #[cfg(test)]
            #[test]
            fn $test() {
                let fields = <$name as $crate::gpu::Specialization>::describe("");
                $(assert_eq!($crate::gpu::reflect::misfits(&fields, &$crate::test_spirv::of($path)), [""; 0], $path);)+
            }
        )?
    };
}
pub(crate) use specialization;
