//! Moves a picture to another grid of pixels.

use ash::vk;
use glam::I64Vec2;

use crate::picture::{Encoding, Picture, Window};

/// The part of a picture that stands for the display window, and where that is wanted in a new one.
pub(super) struct Reframing {
    pub from: Window,
    pub to: Window,
    pub extent: vk::Extent2D,
}

impl Reframing {
    /// Takes the nearest pixels. Beyond `picture` it has `fill`, or else repeats the edge.
    pub fn apply(&self, picture: &Picture, fill: Option<[f32; 4]>) -> Picture {
        let own = Window::at(I64Vec2::ZERO, picture.extent()).size();
        let sources = |axis: usize, length: u32| {
            let [from, to] = [self.from, self.to].map(|window| (window.start[axis], window.size()[axis]));
            (0..i64::from(length)).map(move |at| {
                let nearest = from.0 + ((2 * (at - to.0) + 1) * from.1).div_euclid(2 * to.1);
                (nearest.clamp(0, own[axis] - 1) as usize, !(0..own[axis]).contains(&nearest))
            })
        };
        let columns: Vec<_> = sources(0, self.extent.width).collect();
        gathered(picture, self.extent, &columns, sources(1, self.extent.height), fill)
    }
}

/// A picture of `extent`. Each of its columns and rows is given as one of `picture`'s, and whether it gets any `fill`.
pub(super) fn gathered(
    picture: &Picture,
    extent: vk::Extent2D,
    columns: &[(usize, bool)],
    rows: impl Iterator<Item = (usize, bool)>,
    fill: Option<[f32; 4]>,
) -> Picture {
    let mut pixels = Vec::with_capacity(columns.len() * extent.height as usize);
    for (y, row_is_filled) in rows {
        let row = &picture.pixels()[y * picture.extent().width as usize..];
        pixels.extend(
            columns.iter().map(|&(x, is_filled)| fill.filter(|_| is_filled || row_is_filled).unwrap_or(row[x])),
        );
    }
    picture.with_pixels(extent, pixels)
}

/// `picture` as linear light at another size. Each pixel is the mean of what it covers, so the light is kept.
pub(super) fn stretched(picture: &Picture, extent: vk::Extent2D) -> Picture {
    let (own, width) = (picture.extent(), extent.width as usize);
    let columns: Vec<Vec<_>> = (0..extent.width).map(|x| overlaps(x, extent.width, own.width).collect()).collect();
    let mut pixels = vec![[0.0; 4]; width * extent.height as usize];
    for (y, row) in (0..).zip(pixels.chunks_mut(width)) {
        for (source_y, row_share) in overlaps(y, extent.height, own.height) {
            let mut source = picture.pixels()[source_y * own.width as usize..][..own.width as usize].to_vec();
            picture.make_light(&mut source, glam::Mat3::IDENTITY);
            // The bloom takes these as no light, and here they would spread.
            source.as_flattened_mut().iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
            for (sum, sources) in row.iter_mut().zip(&columns) {
                for &(x, share) in sources {
                    let (pixel, share) = (source[x], share * row_share);
                    *sum = [
                        sum[0] + pixel[0] * share,
                        sum[1] + pixel[1] * share,
                        sum[2] + pixel[2] * share,
                        sum[3] + pixel[3] * share,
                    ];
                }
            }
        }
    }
    Picture::new(extent, Encoding::Linear, pixels)
}

/// The pixels among `sources` that one of `count` covers, each with its share.
fn overlaps(pixel: u32, count: u32, sources: u32) -> impl Iterator<Item = (usize, f32)> {
    let (start, end) = (pixel * sources, (pixel + 1) * sources);
    let share = move |source: u32| (end.min((source + 1) * count) - start.max(source * count)) as f32 / sources as f32;
    (start / count..end.div_ceil(count)).map(move |source| (source as usize, share(source)))
}
