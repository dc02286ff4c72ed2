//! The halo, apart from any level: a smooth spread of light over Gaussians of every width.

use std::f32::consts::{LN_2, PI};

use super::widths::WIDEST;
use crate::bloom::{Profile, Settings};

/// The width that holds the most light at radius 1, in frame heights.
const CORE: f32 = 0.0125;
/// How quickly narrower widths fade, in octaves.
const CORE_SPREAD: f32 = 0.6;
const SAMPLES_PER_OCTAVE: i32 = 4;

/// The width, in degrees, of the wider of the two peaks in the eye's glare.
const EYE_CORE: f32 = 0.045;
/// The CIE's glare function of 1999, for an age of 25 and a pigment of 0.5, is a sum of terms
/// `peak / (1 + (angle / width)^2)^power`. Each is its peak, its width in degrees, its power, and the gamma
/// function of that power.
const EYE_TERMS: [[f32; 4]; 5] = [
    [9.188e6, 0.0046, 1.5, 0.886_227],
    [1.498e5, EYE_CORE, 1.5, 0.886_227],
    [410.4, 0.1, 1.0, 1.0],
    [666.9, 0.1, 1.5, 0.886_227],
    [0.4104, 0.1, 0.5, 1.772_454],
];
/// That function's term which does not depend on the angle.
const EYE_VEIL: f32 = 0.00125;

/// The width, in frame heights, around which most of the light lies.
pub fn core(settings: &Settings, radius: f32) -> f32 {
    radius * if settings.profile == Profile::Eye { EYE_CORE / settings.field_of_view } else { CORE }
}

/// Gives `take` each Gaussian: log2 of its standard deviation in frame heights, and its light on any scale.
pub fn for_each_gaussian(settings: &Settings, radius: f32, mut take: impl FnMut(f32, f32)) {
    let core = core(settings, radius).log2();
    let from_core = |below: i32, above: i32| {
        (-below * SAMPLES_PER_OCTAVE..=above * SAMPLES_PER_OCTAVE).map(|step| step as f32 / SAMPLES_PER_OCTAVE as f32)
    };
    if settings.profile == Profile::Eye {
        let degrees_per_height = settings.field_of_view / radius;
        let mut veil = EYE_VEIL;
        for octave in from_core(6, 16) {
            let (width, degrees) = ((core + octave).exp2(), EYE_CORE * octave.exp2());
            let peak = eye_peak(degrees);
            if width < WIDEST {
                take(core + octave, light_of(peak, degrees));
            } else {
                veil += peak * falloff_at_a_third(width);
            }
        }
        // What is wider than the frame lights it almost evenly. The widest Gaussian stands in for all of that,
        // and is as bright a third of the frame's height from the lamp.
        take(WIDEST.log2(), light_of(veil / falloff_at_a_third(WIDEST), WIDEST * degrees_per_height));
    } else {
        // The octaves of light lost for each octave of width: 2.6 at a tail of 0, and 0.16 at 1.
        let falloff = 0.65 * 4f32.powf(1.0 - 2.0 * settings.tail);
        for octave in from_core(2, 7) {
            let light = match octave {
                ..0.0 => (-0.5 * (octave / CORE_SPREAD).powi(2)).exp(),
                _ => (-falloff * (octave.hypot(0.5) - 0.5)).exp2(),
            };
            take((core + octave).min(WIDEST.log2()), light);
        }
    }
}

/// The peak of the one Gaussian that stands for all those within a sample of this width. Each term of the
/// eye's function is exactly a mixture of Gaussians, whose precisions have a gamma distribution.
fn eye_peak(degrees: f32) -> f32 {
    let term = |[peak, width, power, gamma]: [f32; 4]| {
        let precision = 0.5 * (width / degrees).powi(2);
        peak * precision.powf(power) * (-precision).exp() / gamma
    };
    EYE_TERMS.into_iter().map(term).sum::<f32>() * 2.0 * LN_2 / SAMPLES_PER_OCTAVE as f32
}

fn light_of(peak: f32, deviation: f32) -> f32 {
    2.0 * PI * deviation * deviation * peak
}

fn falloff_at_a_third(width: f32) -> f32 {
    (-0.5 / (3.0 * width).powi(2)).exp()
}
