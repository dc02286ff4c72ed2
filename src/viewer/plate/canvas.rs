//! Lines up a plate's pictures on one canvas, which holds the display window, any overscan and any padding.

use std::sync::Arc;

use glam::{I64Vec2, Mat3};

use super::Plate;
use crate::picture::{Format, Picture, Stored, Window, affordable_extent, convert_primaries, warn};
use crate::viewer::resample::Reframing;
use crate::viewer::{Error, Look};

impl Plate {
    /// Chooses the canvas, and stretches over it the mask and the radii, which were made for the display window.
    /// Returns the glow.
    pub(super) fn place_on_canvas(&mut self, look: &mut Look) -> Option<Picture> {
        let (image, glow) = (&mut self.image, self.glow.take());
        let (display, mut canvas) = (image.display, image.canvas);
        // A lamp may lie in the glow's overscan alone.
        if let Some(glow) = glow.as_ref().filter(|glow| glow.display.size() == display.size()) {
            let both = canvas.joined(glow.canvas.moved(display.start - glow.display.start));
            match affordable_extent(both.size().x as u64, both.size().y as u64) {
                Ok(_) => canvas = both,
                Err(cause) => warn(&self.source, &format!("the glow beyond its own overscan is left out: {cause}")),
            }
        }
        if (look.views.columns, look.views.rows) != (1, 1) && canvas != display {
            warn(&self.source, "what lies outside its display window is left out, since it belongs to no one view");
            canvas = display;
        }
        move_to(image, canvas);

        let onto_canvas = |from| Reframing { from, to: display.moved(-canvas.start), extent: canvas.extent() };
        for picture in [&mut look.mask, &mut look.radius_map].into_iter().flatten().filter(|_| canvas != display) {
            *picture = Arc::new(onto_canvas(Window::at(I64Vec2::ZERO, picture.extent())).apply(picture, None));
        }
        glow.map(|mut glow| {
            let (frame, own) = (glow.display, glow.display.moved(-glow.canvas.start));
            if canvas == display {
                move_to(&mut glow, frame);
            } else if (own, glow.canvas.size()) != (display.moved(-canvas.start), canvas.size()) {
                return onto_canvas(own).apply(&glow.picture, Some([0.0; 4]));
            }
            glow.picture
        })
    }

    pub(super) fn pad(&mut self, look: &mut Look, glow: &mut Option<Picture>) -> Result<(), Error> {
        let (views, image) = (look.views, &mut self.image);
        if views.padding == 0 {
            return Ok(());
        }
        if (views.columns, views.rows) != (1, 1) && image.has_header_for(self.format) && image.format == Format::Exr {
            warn(&self.source, "its header and any other layers are left out, since padding moves the views apart");
            glow.iter_mut().for_each(|glow| convert_primaries(glow.pixels_mut(), image.primaries, Mat3::IDENTITY));
            image.forget_header();
        }
        let size = image.picture.extent();
        for picture in [&mut image.picture].into_iter().chain(glow) {
            *picture = views.padded(picture, size, Some([0.0; 4]))?;
        }
        for numbers in [&mut look.mask, &mut look.radius_map].into_iter().flatten() {
            *numbers = Arc::new(views.padded(numbers, size, None)?);
        }
        let canvas = Window::at(image.canvas.start - i64::from(views.padding), image.picture.extent());
        image.display = Window {
            start: image.display.start - i64::from(views.padding),
            end: image.display.end + (canvas.end - image.canvas.end),
        };
        image.canvas = canvas;
        Ok(())
    }
}

/// Crops a picture to another canvas, or adds black to it.
pub(super) fn move_to(stored: &mut Stored, canvas: Window) {
    if canvas != stored.canvas {
        let [from, to] = [stored.canvas, canvas].map(|canvas| stored.display.moved(-canvas.start));
        let black = [0.0, 0.0, 0.0, f32::from(stored.picture.is_opaque())];
        stored.picture = Reframing { from, to, extent: canvas.extent() }.apply(&stored.picture, Some(black));
        stored.canvas = canvas;
    }
}
