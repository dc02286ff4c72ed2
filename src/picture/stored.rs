//! A picture with all else that its file says, so that a file made from it can say the same.

use std::path::Path;

use glam::{I64Vec2, Mat3};

use super::notes::Notes;
use super::profile::Space;
use super::{Cause, Encoding, Error, Format, Picture, Request, Window, file, jpeg, openexr, png, primaries, radiance};
use crate::one_line::one_line;
use crate::whole_file;

pub(crate) struct Stored {
    /// A linear one is in `primaries`.
    pub picture: Picture,
    /// The matrix from a linear picture's primaries to Rec. 709.
    pub primaries: Mat3,
    /// Where the picture lies.
    pub canvas: Window,
    /// The part of that which is shown.
    pub display: Window,
    pub format: Format,
    header: Header,
    notes: Notes,
}

enum Header {
    None,
    Exr(Box<openexr::Original>),
    Radiance(radiance::Header),
}

impl Stored {
    /// Logs whatever it has to leave out.
    pub fn read(path: &Path, request: &Request) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let decoded = file::read(path).and_then(|(format, bytes)| Self::decode(format, bytes, request, &mut warnings));
        let stored = decoded.map_err(|cause| Error::new(path, cause))?;
        if Format::of_extension(path).is_some_and(|named| named != stored.format) {
            warnings.push(format!("despite its name, this is a {} file, and was read as one", stored.format));
        }
        warnings.iter().for_each(|warning| warn(path, warning));
        Ok(stored)
    }

    fn decode(format: Format, bytes: Vec<u8>, request: &Request, warnings: &mut Vec<String>) -> Result<Self, Cause> {
        if let Some(wanted) = request.layer.filter(|_| format != Format::Exr) {
            return Err(Cause::NoSuchLayer { wanted: wanted.into(), layers: Vec::new() });
        }
        let mut notes = Notes::default();
        let (mut picture, header) = match format {
            Format::Png => (png::decode(&bytes, &mut notes, warnings)?, Header::None),
            Format::Jpeg => (jpeg::decode(&bytes, &mut notes, warnings)?, Header::None),
            Format::Exr => {
                openexr::decode(bytes, request, warnings).map(|(picture, it)| (picture, Header::Exr(it.into())))?
            }
            Format::Radiance => {
                radiance::decode(&bytes, warnings).map(|(picture, it)| (picture, Header::Radiance(it)))?
            }
        };
        let whole = Window::at(I64Vec2::ZERO, picture.extent);
        let (space, canvas, display) = match &header {
            Header::None => (&Space::LINEAR, whole, whole),
            Header::Exr(original) => (&original.space, original.canvas, original.display),
            Header::Radiance(header) => (&header.space, whole, whole),
        };
        space.curve.decode(&mut picture.pixels);
        Ok(Self { picture, primaries: space.to_rec_709, canvas, display, format, header, notes })
    }

    /// Takes a linear picture to other primaries.
    pub fn convert_to(&mut self, primaries: Mat3) {
        if self.picture.encoding == Encoding::Linear {
            primaries::convert(&mut self.picture.pixels, self.primaries, primaries);
            self.primaries = primaries;
        }
    }

    pub fn into_picture(mut self) -> Picture {
        self.convert_to(Mat3::IDENTITY);
        self.picture
    }

    /// The layer that was read, and all that hold colour. `None` for a format without layers.
    pub fn layers(&self) -> Option<(&str, &[String])> {
        if let Header::Exr(original) = &self.header {
            Some((original.layer_name(), &original.layer_names))
        } else {
            None
        }
    }

    /// Whether a file of `format` can have this one's header, and so its primaries.
    pub fn has_header_for(&self, format: Format) -> bool {
        match &self.header {
            Header::None => false,
            Header::Exr(_) => format == Format::Exr,
            Header::Radiance(header) => format == Format::Radiance && !header.is_xyz,
        }
    }

    /// Gives up the header, for a picture that no longer lines up with it.
    pub fn forget_header(&mut self) {
        self.convert_to(Mat3::IDENTITY);
        self.header = Header::None;
    }

    /// Only an EXR with its header holds more than the display window; for any other file the canvas must be that.
    pub fn save(mut self, path: &Path) -> Result<(), Error> {
        let (format, mut warnings) = (Format::for_output(path)?, Vec::new());
        let written = match &self.header {
            Header::Exr(original) if self.has_header_for(format) => {
                original.space.curve.encode(&mut self.picture.pixels);
                let windows = [self.canvas, self.display];
                whole_file::replace(path, |writer| {
                    openexr::rewrite(original, &self.picture, windows, writer, &mut warnings)
                })
            }
            Header::Radiance(header) if self.has_header_for(format) => {
                whole_file::replace(path, |writer| radiance::encode(&self.picture, header, writer))
            }
            _ => return self.save_without_header(path, format),
        };
        written.map_err(|error| Error::new(path, Cause::Write(error)))?;
        warnings.iter().for_each(|warning| warn(path, warning));
        Ok(())
    }

    fn save_without_header(mut self, path: &Path, format: Format) -> Result<(), Error> {
        self.convert_to(Mat3::IDENTITY);
        let left_out = Vec::from_iter(self.notes.fit(&self.picture, format));
        self.picture.save_with(path, &self.notes)?;
        if !left_out.is_empty() {
            warn(path, &format!("it is written without the input's {}", one_line(left_out.join(", "), 200)));
        }
        Ok(())
    }
}

pub(crate) fn warn(path: &Path, warning: &str) {
    log::warn!("{}", one_line(format_args!("{}: {warning}", path.display()), usize::MAX));
}
