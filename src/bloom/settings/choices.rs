//! The settings that pick one of a few named things.

use std::fmt;
use std::str::FromStr;

use super::SettingsError;

/// Any of the enums below, by the position of its variant.
pub(crate) trait Choice {
    fn names(&self) -> &'static [&'static str];
    #[cfg(feature = "settings-file")]
    fn index(&self) -> usize;
    #[cfg(feature = "settings-file")]
    fn pick(&mut self, index: usize);
}

/// Names match in any letter case, with `-` and `_` alike.
pub(super) fn same_name(a: &str, b: &str) -> bool {
    let fold = |byte: u8| if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() };
    a.trim().bytes().map(fold).eq(b.trim().bytes().map(fold))
}

macro_rules! choice {
    ($(#[$meta:meta])* $name:ident, $key:literal { $($(#[$about:meta])* $variant:ident = $text:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$about])* $variant,)+
        }

        impl $name {
            /// Every variant.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// Its name in settings files and on the command line.
            pub fn name(self) -> &'static str {
                self.names()[self as usize]
            }
        }

        impl Choice for $name {
            fn names(&self) -> &'static [&'static str] {
                &[$($text),+]
            }

            #[cfg(feature = "settings-file")]
            fn index(&self) -> usize {
                *self as usize
            }

            #[cfg(feature = "settings-file")]
            fn pick(&mut self, index: usize) {
                *self = Self::ALL[index];
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(self.name())
            }
        }

        impl FromStr for $name {
            type Err = SettingsError;

            fn from_str(text: &str) -> Result<Self, SettingsError> {
                let found = Self::ALL.iter().copied().find(|choice| same_name(choice.name(), text));
                found.ok_or_else(|| SettingsError::not_allowed($key, text, &format!("one of {}", [$($text),+].join(", "))))
            }
        }
    };
}

choice! {
    /// How the halo is made. `docs/techniques.md` compares them.
    Technique, "technique" {
        /// A round halo with a bright core and a long tail, which neither loses nor makes light.
        Natural = "natural",
        /// Four blurred levels added to the scene and clamped: the display-referred look.
        Pyramid = "pyramid",
        /// One small blur of a low-resolution glow.
        GlowMap = "glow-map",
        /// A radius for each emitter, spread through an integer image.
        Atomic = "atomic",
        /// Blits and additive blending alone.
        FixedFunction = "fixed-function",
        /// The glow convolved with a kernel image, or with the starburst of a lens's aperture.
        Convolution = "convolution",
    }
}

impl Technique {
    /// The gain when [`Settings::intensity`](super::Settings::intensity) is `None`: 0.3 for
    /// `natural` and `convolution`, and 1 for the others, whose weights are their own.
    pub fn default_intensity(self) -> f32 {
        if matches!(self, Self::Natural | Self::Convolution) { 0.3 } else { 1.0 }
    }
}

choice! {
    /// A look to start from, for [`Settings::with_preset`](super::Settings::with_preset). `docs/glare.md` shows them.
    Preset, "preset" {
        /// A soft, round halo and nothing else: the default settings.
        Clean = "clean",
        /// The glare of a human eye: a sharp core in a wide veil.
        Eye = "eye",
        /// A film camera's lens: a starburst, by convolution, and ghosts.
        Cinema = "cinema",
        /// A wide halo, one long blue streak and cool ghosts.
        Anamorphic = "anamorphic",
        /// A strong, dense halo that turns violet as it fades.
        Neon = "neon",
        /// A warm haze, the cross of a star filter, and colourful ghosts with a ring.
        Retro = "retro",
    }
}

choice! {
    /// What glows.
    Source, "source" {
        /// The glow image; without one, the whole scene.
        Glow = "glow",
        /// What the scene has above the threshold.
        Threshold = "threshold",
        /// The brighter of the two in each channel, so that no lamp counts twice.
        Both = "both",
    }
}

choice! {
    /// How halo and scene combine.
    Composite, "composite" {
        /// The halo is added.
        Additive = "additive",
        /// The halo's light is taken from the pixels that glow. Intensities above 1 count as 1.
        EnergyConserving = "energy-conserving",
        /// The halo is added where the scene is below 1, the more the darker it is.
        Screen = "screen",
    }
}

choice! {
    /// How scene values become display values. For scRGB and HDR10, see [`HdrLook`] too.
    ToneMap, "tone_map" {
        /// Clips.
        None = "none",
        /// A fit of the ACES reference and sRGB output transforms.
        Aces = "aces",
        /// AgX, whose highlights go to white without turning in hue.
        Agx = "agx",
        /// Khronos PBR Neutral, which keeps base colours true. It darkens dim greys, and faint halos with them.
        Neutral = "neutral",
        /// The default. It leaves values up to 0.7 as they are, and eases brighter ones towards white with
        /// their hue kept.
        Shoulder = "shoulder",
    }
}

choice! {
    /// What becomes of light that reaches the frame's edge.
    Border, "border" {
        /// It comes back, so no light is lost and an even glow stays even.
        Mirror = "mirror",
        /// It leaves, so a lamp at the edge has the same halo as one in the middle.
        Open = "open",
        /// Left and right join, for a panorama. Top and bottom mirror.
        Wrap = "wrap",
    }
}

choice! {
    /// How a halo's light falls off with distance.
    Profile, "profile" {
        /// A soft core with the tail that `tail` says.
        Usual = "usual",
        /// The glare of a young human eye, by the CIE's function of 1999: a sharp core and a wide veil.
        Eye = "eye",
    }
}

choice! {
    /// How a lens-dirt texture is laid over a frame of another shape.
    DirtFit, "dirt_fit" {
        /// All of it is stretched over the frame.
        Stretch = "stretch",
        /// It keeps its shape and covers the frame, and what is left over on both sides is cropped.
        Cover = "cover",
    }
}

choice! {
    /// What scRGB and HDR10 make of the tone mapper. With `ToneMap::None`, both clip at the peak.
    HdrLook, "hdr_look" {
        /// One curve for every tone mapper: linear up to paper white, then rolling off to the peak.
        Linear = "linear",
        /// The tone mapper's own look, with its highlights let out to the peak.
        Matched = "matched",
    }
}
