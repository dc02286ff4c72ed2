//! Transfer curves: from what a file stores to linear light, and back.

use std::sync::{Arc, LazyLock};

/// The light that is called 1 in an HDR signal, in nits, as ITU-R BT.2408 has it.
const HDR_WHITE: f32 = 203.0;
/// HLG is shown as on its reference display.
const HLG_PEAK: f32 = 1000.0;
const HLG_GAMMA: f32 = 1.2;
const HLG: [f32; 3] = [0.178_832_77, 0.284_668_92, 0.559_910_7];
const REC_2020_LUMINANCE: [f32; 3] = [0.2627, 0.6780, 0.0593];
/// SMPTE ST 2084's m1, m2, c1, c2 and c3.
const PQ: [f32; 5] = [2610.0 / 16384.0, 2523.0 / 32.0, 3424.0 / 4096.0, 2413.0 / 128.0, 2392.0 / 128.0];
/// The steps of a table. Every 8-bit code falls on one.
const STEPS: usize = 255 * 16;

/// Linear light for every 16-bit sRGB code, among which are all the 8-bit ones.
static SRGB_CODES: LazyLock<Vec<f32>> =
    LazyLock::new(|| (0..=u16::MAX).map(|code| from_srgb(f32::from(code) / 65535.0)).collect());

#[derive(Clone, PartialEq)]
pub(super) enum Curve {
    Linear,
    Srgb,
    /// Light is the stored value to this power.
    Power(f32),
    Pq,
    Hlg,
    /// For each channel, light at even steps of the stored value. It never falls.
    Tables(Arc<[Vec<f32>; 3]>),
}

impl Curve {
    pub const ADOBE_RGB: Self = Self::Power(563.0 / 256.0);

    /// By its code in ITU-T H.273.
    pub fn of_code(code: u8) -> Option<Self> {
        let camera = |offset: f32, slope: f32, knee: f32| {
            let light = |value: f32| {
                if value < knee * slope { value / slope } else { ((value + offset) / (1.0 + offset)).powf(1.0 / 0.45) }
            };
            Self::sampled(|_, value| light(value))
        };
        let logarithm = |decades: f32| {
            Self::sampled(|_, value| if value > 0.0 { 10f32.powf((value - 1.0) * decades) } else { 0.0 })
        };
        match code {
            1 | 6 | 11 | 12 | 14 | 15 => camera(0.099_296_83, 4.5, 0.018_053_97),
            4 => Some(Self::Power(2.2)),
            5 => Some(Self::Power(2.8)),
            7 => camera(0.111_572_2, 4.0, 0.022_821_59),
            8 => Some(Self::Linear),
            9 => logarithm(2.0),
            10 => logarithm(2.5),
            13 => Some(Self::Srgb),
            16 => Some(Self::Pq),
            17 => Self::sampled(|_, value| value.powf(2.6) * (52.37 / 48.0)),
            18 => Some(Self::Hlg),
            _ => None,
        }
    }

    /// From the light of each channel at a stored value. `None` unless it rises.
    pub fn sampled(light: impl Fn(usize, f32) -> f32) -> Option<Self> {
        let value = |step: usize| step as f32 / STEPS as f32;
        let tables: [Vec<f32>; 3] = std::array::from_fn(|channel| {
            let rising = |highest: &mut f32, step| {
                *highest = highest.max(light(channel, value(step)));
                Some(*highest)
            };
            (0..=STEPS).scan(0.0, rising).collect()
        });
        // Most profiles hold sRGB's curve, rounded in one way or another.
        let is_srgb =
            |table: &Vec<f32>| (0..=STEPS).step_by(16).all(|step| (to_srgb(table[step]) - value(step)).abs() < 0.001);
        let rises = |table: &Vec<f32>| table[STEPS].is_finite() && table[STEPS] > table[0];
        match tables.iter().all(is_srgb) {
            true => Some(Self::Srgb),
            false => tables.iter().all(rises).then(|| Self::Tables(Arc::new(tables))),
        }
    }

    /// Whether it holds light far above white.
    pub fn is_hdr(&self) -> bool {
        matches!(self, Self::Pq | Self::Hlg)
    }

    /// To light, from values of 0 to 1 that were whole numbers.
    pub fn decode_codes(&self, pixels: &mut [[f32; 4]]) {
        if *self != Self::Srgb {
            return self.decode(pixels);
        }
        let table = SRGB_CODES.as_slice();
        for pixel in pixels {
            pixel[0] = table[(pixel[0] * 65535.0 + 0.5) as u16 as usize];
            pixel[1] = table[(pixel[1] * 65535.0 + 0.5) as u16 as usize];
            pixel[2] = table[(pixel[2] * 65535.0 + 0.5) as u16 as usize];
        }
    }

    /// To light. A negative value gives the negative of its opposite's.
    pub fn decode(&self, pixels: &mut [[f32; 4]]) {
        match self {
            Self::Linear => {}
            Self::Srgb => map(pixels, |_, value| from_srgb(value)),
            Self::Power(power) => map(pixels, |_, value| value.powf(*power)),
            Self::Pq => map(pixels, |_, value| from_pq(value)),
            Self::Hlg => {
                map(pixels, |_, value| from_hlg(value));
                scale_by_luminance(pixels, |luminance| luminance.powf(HLG_GAMMA - 1.0) * (HLG_PEAK / HDR_WHITE));
            }
            Self::Tables(tables) => map(pixels, |channel, value| {
                let (table, place) = (&tables[channel], value.min(1.0) * STEPS as f32);
                let step = (place as usize).min(STEPS - 1);
                table[step] + (table[step + 1] - table[step]) * (place - step as f32)
            }),
        }
    }

    /// The opposite of [`decode`](Self::decode).
    pub fn encode(&self, pixels: &mut [[f32; 4]]) {
        match self {
            Self::Linear => {}
            Self::Srgb => map(pixels, |_, light| to_srgb(light)),
            Self::Power(power) => map(pixels, |_, light| light.powf(1.0 / power)),
            Self::Pq => map(pixels, |_, light| to_pq(light)),
            Self::Hlg => {
                let share = HDR_WHITE / HLG_PEAK;
                scale_by_luminance(pixels, |luminance| (luminance * share).powf(1.0 / HLG_GAMMA - 1.0) * share);
                map(pixels, |_, light| to_hlg(light));
            }
            Self::Tables(tables) => map(pixels, |channel, light| {
                let table = &tables[channel];
                let step = table.partition_point(|&entry| entry < light).clamp(1, STEPS) - 1;
                let between = (light - table[step]) / (table[step + 1] - table[step]).max(f32::MIN_POSITIVE);
                (step as f32 + between.clamp(0.0, 1.0)) / STEPS as f32
            }),
        }
    }
}

/// `curve` gets the channel, and a value without its sign.
fn map(pixels: &mut [[f32; 4]], curve: impl Fn(usize, f32) -> f32) {
    for pixel in pixels {
        let mut channel = 0;
        while channel < 3 {
            let value = pixel[channel];
            pixel[channel] = if value < 0.0 { -curve(channel, -value) } else { curve(channel, value) };
            channel += 1;
        }
    }
}

fn scale_by_luminance(pixels: &mut [[f32; 4]], gain: impl Fn(f32) -> f32) {
    let weights = REC_2020_LUMINANCE;
    for pixel in pixels {
        let luminance = weights[0] * pixel[0] + weights[1] * pixel[1] + weights[2] * pixel[2];
        let gain = if luminance > 0.0 { gain(luminance) } else { 0.0 };
        *pixel = [pixel[0] * gain, pixel[1] * gain, pixel[2] * gain, pixel[3]];
    }
}

fn from_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

fn to_srgb(light: f32) -> f32 {
    match light {
        1.0 => 1.0,
        0.0031308.. => 1.055 * light.powf(1.0 / 2.4) - 0.055,
        _ => 12.92 * light,
    }
}

// The differences in PQ cancel most of an `f32`'s digits.
fn from_pq(value: f32) -> f32 {
    let [m1, m2, c1, c2, c3] = PQ.map(f64::from);
    let root = f64::from(value.min(1.0)).powf(1.0 / m2);
    ((root - c1).max(0.0) / (c2 - c3 * root)).powf(1.0 / m1) as f32 * (10_000.0 / HDR_WHITE)
}

fn to_pq(light: f32) -> f32 {
    let [m1, m2, c1, c2, c3] = PQ.map(f64::from);
    let root = f64::from((light * (HDR_WHITE / 10_000.0)).min(1.0)).powf(m1);
    ((c1 + c2 * root) / (1.0 + c3 * root)).powf(m2) as f32
}

fn from_hlg(value: f32) -> f32 {
    let [a, b, c] = HLG;
    if value <= 0.5 { value * value / 3.0 } else { (((value - c) / a).exp() + b) / 12.0 }
}

fn to_hlg(light: f32) -> f32 {
    let [a, b, c] = HLG;
    if light <= 1.0 / 12.0 { (3.0 * light).sqrt() } else { a * (12.0 * light - b).ln() + c }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_coded_curve_brings_each_byte_back() {
        let codes: Vec<_> =
            (0..=255).map(|code| [code, 255 - code, code / 2, 255].map(|code| code as f32 / 255.0)).collect();
        let curves: Vec<_> = (0..=255).filter_map(|code| Some((code, Curve::of_code(code)?))).collect();
        assert_eq!(curves.len(), 16);
        for (code, curve) in curves {
            let mut pixels = codes.clone();
            curve.decode(&mut pixels);
            curve.encode(&mut pixels);
            let pairs = pixels.as_flattened().iter().zip(codes.as_flattened());
            assert!(pairs.map(|(a, b)| (a - b).abs()).all(|gap| gap < 0.02 / 255.0), "{code}");
        }
    }
}
