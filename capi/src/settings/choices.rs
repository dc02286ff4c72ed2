//! The settings that pick one of a few named things. Each value is a position in the Rust enum's `ALL`.
#![allow(dead_code, reason = "the variants are only named in C")]

/// How the halo is made.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum glowgraph_technique {
    /// A round halo with a bright core and a long tail, which neither loses nor makes light.
    Natural = 0,
    /// Four blurred levels added to the scene and clamped: the display-referred look.
    Pyramid = 1,
    /// One small blur of a low-resolution glow.
    GlowMap = 2,
    /// A radius for each emitter, spread through an integer image.
    Atomic = 3,
    /// Blits and additive blending alone.
    FixedFunction = 4,
    /// The glow convolved with a kernel image, or with the starburst of a lens's aperture.
    Convolution = 5,
    MaxEnum = 0x7FFFFFFF,
}

/// A look to start from, for `glowgraph_settings_apply_preset`.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum glowgraph_preset {
    /// A soft, round halo and nothing else: the default settings.
    Clean = 0,
    /// The glare of a human eye: a sharp core in a wide veil.
    Eye = 1,
    /// A film camera's lens: a starburst, by convolution, and ghosts.
    Cinema = 2,
    /// A wide halo, one long blue streak and cool ghosts.
    Anamorphic = 3,
    /// A strong, dense halo that turns violet as it fades.
    Neon = 4,
    /// A warm haze, the cross of a star filter, and colourful ghosts with a ring.
    Retro = 5,
    MaxEnum = 0x7FFFFFFF,
}

/// What glows.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum glowgraph_source {
    /// The glow image; without one, the whole scene.
    Glow = 0,
    /// What the scene has above the threshold.
    Threshold = 1,
    /// The brighter of the two in each channel, so that no lamp counts twice.
    Both = 2,
    MaxEnum = 0x7FFFFFFF,
}

/// How halo and scene combine.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum glowgraph_composite {
    /// The halo is added.
    Additive = 0,
    /// The halo's light is taken from the pixels that glow. Intensities above 1 count as 1.
    EnergyConserving = 1,
    /// The halo is added where the scene is below 1, the more the darker it is.
    Screen = 2,
    MaxEnum = 0x7FFFFFFF,
}

/// How scene values become display values. For scRGB and HDR10, see `glowgraph_hdr_look` too.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum glowgraph_tone_map {
    /// Clips.
    None = 0,
    /// A fit of the ACES reference and sRGB output transforms.
    Aces = 1,
    /// AgX, whose highlights go to white without turning in hue.
    Agx = 2,
    /// Khronos PBR Neutral, which keeps base colours true. It darkens dim greys, and faint halos with them.
    Neutral = 3,
    /// The default. It leaves values up to 0.7 as they are, and eases brighter ones towards white with
    /// their hue kept.
    Shoulder = 4,
    MaxEnum = 0x7FFFFFFF,
}

/// What becomes of light that reaches the frame's edge.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum glowgraph_border {
    /// It comes back, so no light is lost and an even glow stays even.
    Mirror = 0,
    /// It leaves, so a lamp at the edge has the same halo as one in the middle.
    Open = 1,
    /// Left and right join, for a panorama. Top and bottom mirror.
    Wrap = 2,
    MaxEnum = 0x7FFFFFFF,
}

/// How a halo's light falls off with distance.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum glowgraph_profile {
    /// A soft core with the tail that `tail` says.
    Usual = 0,
    /// The glare of a young human eye, by the CIE's function of 1999: a sharp core and a wide veil.
    Eye = 1,
    MaxEnum = 0x7FFFFFFF,
}

/// How a lens-dirt texture is laid over a frame of another shape.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum glowgraph_dirt_fit {
    /// All of it is stretched over the frame.
    Stretch = 0,
    /// It keeps its shape and covers the frame, and what is left over on both sides is cropped.
    Cover = 1,
    MaxEnum = 0x7FFFFFFF,
}

/// What scRGB and HDR10 make of the tone mapper. With `GLOWGRAPH_TONE_MAP_NONE`, both clip at the peak.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum glowgraph_hdr_look {
    /// One curve for every tone mapper: linear up to paper white, then rolling off to the peak.
    Linear = 0,
    /// The tone mapper's own look, with its highlights let out to the peak.
    Matched = 1,
    MaxEnum = 0x7FFFFFFF,
}
