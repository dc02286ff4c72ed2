//! Several views in one picture, such as two eyes side by side.

use ash::vk;

use super::Error;
use super::resample::gathered;
use crate::picture::{Picture, checked_extent};

/// Each view has passes of its own.
const MOST_VIEWS: u32 = 64;

/// How a picture is cut into views, whose halos stay apart. The default is one view with no padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Views {
    /// The views side by side.
    pub columns: u32,
    /// The views one above the other.
    pub rows: u32,
    /// The pixels of room on each side of each view, as [`padded`](Self::padded) adds them. They do not
    /// count towards the height that sizes the halo.
    pub padding: u32,
}

impl Default for Views {
    fn default() -> Self {
        Self { columns: 1, rows: 1, padding: 0 }
    }
}

impl Views {
    /// Each view's rectangle. Their sides differ by a pixel if the picture does not divide evenly.
    pub(super) fn rects(self, picture: vk::Extent2D) -> Result<Vec<vk::Rect2D>, Error> {
        let (Self { columns, rows, .. }, vk::Extent2D { width, height }) = (self, picture);
        if !(1..=MOST_VIEWS).contains(&columns.saturating_mul(rows)) || columns > width || rows > height {
            let rule = format!("there can be 1 to {MOST_VIEWS}, each of a pixel or more");
            let problem = format!("a picture of {width}x{height} cannot hold {columns}x{rows} views: {rule}");
            return Err(crate::Error::bad_argument(problem).into());
        }
        let part = |length: u32, parts: u32, nth: u32| (length * nth / parts, length * (nth + 1) / parts);
        let rect = |nth| {
            let ((left, right), (top, bottom)) =
                (part(width, columns, nth % columns), part(height, rows, nth / columns));
            let extent = vk::Extent2D { width: right - left, height: bottom - top };
            vk::Rect2D { offset: vk::Offset2D { x: left as i32, y: top as i32 }, extent }
        };
        Ok((0..columns * rows).map(rect).collect())
    }

    /// `picture` stretched to `size`, and then with the padding around each view. The padding is `fill`, or
    /// else repeats the view's edge.
    pub fn padded(self, picture: &Picture, size: vk::Extent2D, fill: Option<[f32; 4]>) -> Result<Picture, Error> {
        let (views, own) = (self.rects(size)?, picture.extent());
        let grown = |length: u32, views: u32| u64::from(length) + 2 * u64::from(self.padding) * u64::from(views);
        let extent = checked_extent(grown(size.width, self.columns), grown(size.height, self.rows))
            .map_err(|cause| crate::Error::bad_argument(format!("with a padding of {}, {cause}", self.padding)))?;

        // For each new column or row: the picture's nearest, and whether it is padding.
        let sources = |start: i32, length: u32, full: u32, own: u32| {
            let (padding, length) = (self.padding as i32, length as i32);
            (-padding..length + padding).map(move |at| {
                let inside = at.clamp(0, length - 1);
                (((2 * (start + inside) as u32 + 1) * own / (2 * full)) as usize, at != inside)
            })
        };
        let first_row = views.iter().take(self.columns as usize);
        let columns: Vec<_> =
            first_row.flat_map(|view| sources(view.offset.x, view.extent.width, size.width, own.width)).collect();
        let first_column = views.iter().step_by(self.columns as usize);
        let rows = first_column.flat_map(|view| sources(view.offset.y, view.extent.height, size.height, own.height));
        Ok(gathered(picture, extent, &columns, rows, fill))
    }
}
