//! The TIFF directories in which EXIF data keeps its tags.
//!
//! EXIF libraries follow every link between directories, so a small file with many links keeps them busy for hours.
//! They also move a maker's notes when they write, which breaks those. This follows one link of each kind, and edits in place.

/// The tags that link the first directory to EXIF's own, and that one to the directory on interoperability.
const LINKS: [u16; 2] = [0x8769, 0xA005];
/// An entry has a tag, a type and a count, and then its value or the place of that.
const ENTRY_BYTES: usize = 12;
const TYPE: usize = 2;
const COUNT: usize = 4;
const VALUE: usize = 8;
const BYTE: u32 = 1;
const SHORT: u32 = 3;
const LONG: u32 = 4;
const RATIONAL: u32 = 5;

/// The tags of the main picture.
pub(super) struct Tiff<Bytes> {
    bytes: Bytes,
    is_big_endian: bool,
    /// Each tag, with the place of its entry.
    entries: Vec<(u16, usize)>,
    link_to_thumbnail: usize,
}

impl<Bytes: AsRef<[u8]>> Tiff<Bytes> {
    /// `None` unless the first directory is whole. Cameras often spoil the others, which are then passed over.
    pub fn read(bytes: Bytes) -> Option<Self> {
        let is_big_endian = match bytes.as_ref().get(..4)? {
            b"MM\0*" => true,
            b"II*\0" => false,
            _ => return None,
        };
        let mut tiff = Self { bytes, is_big_endian, entries: Vec::new(), link_to_thumbnail: 0 };
        tiff.link_to_thumbnail = tiff.add_directory(tiff.number_at(4, 4)?)?;
        for link in LINKS {
            if let Some(start) = tiff.entry(link).and_then(|at| tiff.number_at(at + VALUE, 4)) {
                tiff.add_directory(start);
            }
        }
        Some(tiff)
    }

    /// A tag's value, if that is one whole number.
    pub fn whole(&self, tag: u16) -> Option<u32> {
        let at = self.entry(tag)?;
        match self.number_at(at + TYPE, 2)? {
            BYTE => self.number_at(at + VALUE, 1),
            SHORT => self.number_at(at + VALUE, 2),
            LONG => self.number_at(at + VALUE, 4),
            _ => None,
        }
    }

    /// One of a tag's fractions.
    pub fn fraction(&self, tag: u16, nth: u32) -> Option<f32> {
        let at = self.entry(tag)?;
        if self.number_at(at + TYPE, 2)? != RATIONAL || self.number_at(at + COUNT, 4)? <= nth {
            return None;
        }
        let place = self.number_at(at + VALUE, 4)?.checked_add(8 * nth)? as usize;
        Some(self.number_at(place, 4)? as f32 / self.number_at(place + 4, 4)? as f32)
    }

    /// A tag's text, if that has three letters.
    pub fn three_letters(&self, tag: u16) -> Option<&[u8]> {
        self.entry(tag).map(|at| &self.bytes.as_ref()[at + VALUE..][..3])
    }

    /// Returns where it ends.
    fn add_directory(&mut self, start: u32) -> Option<usize> {
        let (count, first) = (self.number_at(start as usize, 2)? as usize, start as usize + 2);
        let end = first + self.bytes.as_ref()[first..].get(..count * ENTRY_BYTES)?.len();
        for at in (first..end).step_by(ENTRY_BYTES) {
            self.entries.push((self.number_at(at, 2)? as u16, at));
        }
        Some(end)
    }

    fn entry(&self, tag: u16) -> Option<usize> {
        self.entries.iter().find(|entry| entry.0 == tag).map(|entry| entry.1)
    }

    fn number_at(&self, at: usize, size: usize) -> Option<u32> {
        let bytes = self.bytes.as_ref().get(at..)?.get(..size)?;
        Some((0..size).map(|index| u32::from(bytes[index]) << self.shift(index, size)).sum())
    }

    fn shift(&self, index: usize, size: usize) -> usize {
        8 * if self.is_big_endian { size - 1 - index } else { index }
    }
}

impl Tiff<&mut [u8]> {
    /// Changes every entry that has this tag, and adds none.
    pub fn set(&mut self, tag: u16, number: u16) {
        let places: Vec<_> = self.entries.iter().filter(|entry| entry.0 == tag).map(|entry| entry.1).collect();
        for at in places {
            self.put(at + TYPE, 2, SHORT);
            self.put(at + COUNT, 4, 1);
            self.put(at + VALUE, 4, 0);
            self.put(at + VALUE, 2, number.into());
        }
    }

    /// Gives each of two tags the other's value.
    pub fn swap(&mut self, tags: [u16; 2]) {
        if let [Some(one), Some(other)] = tags.map(|tag| self.entry(tag)) {
            (TYPE..ENTRY_BYTES).for_each(|byte| self.bytes.swap(one + byte, other + byte));
        }
    }

    pub fn unlink_thumbnail(&mut self) {
        self.bytes[self.link_to_thumbnail..].iter_mut().take(4).for_each(|byte| *byte = 0);
    }

    fn put(&mut self, at: usize, size: usize, number: u32) {
        for index in 0..size {
            self.bytes[at + index] = (number >> self.shift(index, size)) as u8;
        }
    }
}
