//! What each preset sets.

use super::{Border, Preset, Profile, Settings, Technique};

/// The colours that the coatings of a lens reflect.
pub const COATINGS: [[f32; 3]; 8] = [
    [0.45, 1.0, 0.75],
    [1.0, 0.6, 0.3],
    [0.7, 0.45, 1.0],
    [0.35, 0.6, 1.0],
    [1.0, 0.9, 0.45],
    [0.4, 1.0, 0.5],
    [1.0, 0.4, 0.6],
    [0.45, 0.85, 1.0],
];

impl Settings {
    /// These settings with a preset's look in place of their own. Change any of the result to go on from there.
    ///
    /// What belongs to the scene or the display is kept: `enabled`, what glows and its limits,
    /// `per_emitter_radius`, a border that wraps, `dirt_fit`, `lens_center`, the exposure, the tone mapper and the
    /// output's settings.
    ///
    /// ```
    /// use glowgraph::bloom::{Preset, Settings};
    ///
    /// let mut settings = Settings::default().with_preset(Preset::Anamorphic);
    /// settings.streak_tint = [1.0, 0.6, 0.2];
    /// ```
    pub fn with_preset(self, preset: Preset) -> Self {
        let look = preset.look();
        Self {
            enabled: self.enabled,
            source: self.source,
            threshold: self.threshold,
            knee: self.knee,
            firefly_limit: self.firefly_limit,
            highlight_limit: self.highlight_limit,
            exposed_threshold: self.exposed_threshold,
            per_emitter_radius: self.per_emitter_radius,
            border: if self.border == Border::Wrap { Border::Wrap } else { look.border },
            exposure: self.exposure,
            tone_map: self.tone_map,
            dither: self.dither,
            paper_white: self.paper_white,
            peak_brightness: self.peak_brightness,
            hdr_look: self.hdr_look,
            dirt_fit: self.dirt_fit,
            lens_center: self.lens_center,
            ..look
        }
    }
}

impl Preset {
    fn look(self) -> Settings {
        let usual = Settings::default();
        match self {
            Self::Clean => usual,
            Self::Eye => Settings {
                profile: Profile::Eye,
                field_of_view: 30.0,
                intensity: Some(0.6),
                border: Border::Open,
                ..usual
            },
            Self::Cinema => Settings {
                technique: Technique::Convolution,
                intensity: Some(0.4),
                radius: 1.5,
                // A mirror would bounce the rays back into the frame.
                border: Border::Open,
                aperture_blades: 7,
                aperture_dust: 0.3,
                aperture_scratches: 0.2,
                ghosts: 6,
                ghost_intensity: 0.03,
                ghost_spacing: 0.35,
                ..usual
            },
            Self::Anamorphic => Settings {
                stretch: Some(2.0),
                streaks: 1,
                streak_intensity: 0.4,
                streak_length: 2.5,
                streak_tint: [0.2, 0.45, 1.6],
                streak_color_shift: -0.5,
                ghosts: 4,
                ghost_intensity: 0.07,
                ghost_tints: COATINGS.map(|[red, green, blue]| [0.4 * red, 0.8 * green, 0.6 + 0.6 * blue]),
                ghost_ring: 0.0,
                aperture_roundness: 1.0,
                ..usual
            },
            Self::Neon => Settings {
                intensity: Some(0.7),
                tail: 0.3,
                level_tints: std::array::from_fn(|octave| {
                    let far = (octave as f32 / 5.0).min(1.0);
                    [1.0 + 0.1 * far, 1.0 - 0.7 * far, 1.0 + 0.6 * far]
                }),
                ..usual
            },
            Self::Retro => Settings {
                tail: 0.55,
                tint: [1.15, 0.95, 0.7],
                streaks: 2,
                streak_intensity: 0.4,
                streak_angle: 35.0,
                streak_color_shift: 0.7,
                ghosts: 8,
                ghost_intensity: 0.08,
                ghost_fringe: 0.8,
                ghost_ring: 0.3,
                aperture_blades: 5,
                aperture_roundness: 0.0,
                ..usual
            },
        }
    }
}
