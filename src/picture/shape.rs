//! The shape of a pixel, and which way up a file holds its rows.

use ash::vk;

const METRES_PER_INCH: f32 = 0.0254;

/// How large a pixel is when it is shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PixelShape {
    /// Its width over its height.
    pub aspect: f32,
    /// The pixels in a metre of a row.
    pub per_metre: Option<f32>,
}

impl PixelShape {
    pub const SQUARE: Self = Self { aspect: 1.0, per_metre: None };

    /// From the pixels in some length along a row and down a column, and that length in metres if it is known.
    pub(super) fn of_density(across: f32, down: f32, metres: Option<f32>) -> Option<Self> {
        let is_sound = |number: &f32| number.is_normal() && *number > 0.0;
        let per_metre = metres.map(|metres| across / metres).filter(is_sound);
        Some(down / across).filter(is_sound).map(|aspect| Self { aspect, per_metre })
    }

    /// The length of a unit as JFIF numbers them: an inch or a centimetre.
    pub(super) fn unit(code: u32) -> Option<f32> {
        match code {
            1 => Some(METRES_PER_INCH),
            2 => Some(0.01),
            _ => None,
        }
    }

    pub(super) fn per_inch(self) -> Option<f32> {
        self.per_metre.map(|density| density * METRES_PER_INCH)
    }

    /// The whole numbers of pixels across and down that come nearest to `aspect`, neither above `most`.
    pub(super) fn ratio(self, most: u32) -> [u32; 2] {
        let pair = |across: u32| [across, ((across as f32 * self.aspect).round() as u32).clamp(1, most)];
        let error = |&[across, down]: &[u32; 2]| (down as f32 / across as f32 / self.aspect - 1.0).abs();
        (1..=most.min(10_000)).map(pair).min_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or([1, 1])
    }

    /// The whole numbers of pixels across and down in a unit, if they say the aspect well enough.
    pub(super) fn density(self, across: Option<f32>, most: u32) -> Option<[u32; 2]> {
        let pair = [across?, across? * self.aspect].map(f32::round);
        let is_faithful = (pair[1] / pair[0] / self.aspect - 1.0).abs() < 1e-3;
        (is_faithful && pair[0].max(pair[1]) <= most as f32).then(|| pair.map(|density| density as u32))
    }
}

/// How stored rows become the picture: turned into columns or not, and then mirrored.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Orientation {
    pub transposes: bool,
    pub right_to_left: bool,
    pub bottom_up: bool,
}

impl Orientation {
    pub fn of_exif(code: u32) -> Self {
        Self {
            transposes: (5..=8).contains(&code),
            right_to_left: matches!(code, 2 | 3 | 6 | 7),
            bottom_up: matches!(code, 3 | 4 | 7 | 8),
        }
    }

    pub fn shape(self, stored: PixelShape) -> PixelShape {
        let PixelShape { aspect, per_metre } = stored;
        if self.transposes {
            PixelShape { aspect: 1.0 / aspect, per_metre: per_metre.map(|it| it * aspect) }
        } else {
            stored
        }
    }

    /// The upright picture. `pixel` gives the stored ones by their number.
    pub fn arrange(self, stored: vk::Extent2D, pixel: impl Fn(usize) -> [f32; 4]) -> (vk::Extent2D, Vec<[f32; 4]>) {
        let extent = if self.transposes { vk::Extent2D { width: stored.height, height: stored.width } } else { stored };
        let (width, height, row) = (extent.width as usize, extent.height as usize, stored.width as usize);
        let (step_x, step_y) = if self.transposes { (row, 1) } else { (1, row) };
        let mut pixels = vec![[0.0; 4]; width * height];
        for (y, line) in pixels.chunks_mut(width).enumerate() {
            let (start, mut x) = (step_y * if self.bottom_up { height - 1 - y } else { y }, 0);
            while x < width {
                line[x] = pixel(start + step_x * if self.right_to_left { width - 1 - x } else { x });
                x += 1;
            }
        }
        (extent, pixels)
    }
}
