//! Buffers and buffer views, each read or decompressed when it is first needed.

use std::cell::OnceCell;

use super::error::{Result, Within, fault, lookup};
use super::files::Folder;
use super::limits::Ledger;
use super::meshopt;
use super::schema::{Root, Whole};
use crate::scene::invalid::ensure;

/// A failure is kept too, since thousands of accessors may ask again.
type Cached = OnceCell<Result<Vec<u8>>>;

/// A parsed file and the data behind it.
pub struct Document<'a> {
    pub root: &'a Root,
    pub ledger: &'a Ledger,
    pub folder: &'a Folder,
    binary_chunk: Option<&'a [u8]>,
    buffers: Vec<Cached>,
    decompressed_views: Vec<Cached>,
}

impl<'a> Document<'a> {
    pub fn new(root: &'a Root, binary_chunk: Option<&'a [u8]>, folder: &'a Folder, ledger: &'a Ledger) -> Self {
        let buffers = vec![OnceCell::new(); root.buffers.len()];
        let decompressed_views = vec![OnceCell::new(); root.buffer_views.len()];
        Self { root, ledger, folder, binary_chunk, buffers, decompressed_views }
    }

    /// A buffer view's bytes.
    pub fn view(&self, index: Whole) -> Result<&[u8]> {
        let view = lookup(&self.root.buffer_views, "buffer view", index)?;
        match &view.extensions.meshopt {
            None => self.slice(view.buffer, view.byte_offset, view.byte_length),
            Some(packed) => cached(&self.decompressed_views[index.0], || {
                meshopt::decode(packed, self.slice(packed.buffer, packed.byte_offset, packed.byte_length)?, self.ledger)
            }),
        }
        .within("buffer view", index.0)
    }

    /// The length of those bytes, without decompressing them.
    pub fn view_length(&self, index: Whole) -> Result<usize> {
        match &lookup(&self.root.buffer_views, "buffer view", index)?.extensions.meshopt {
            Some(packed) => Ok(packed.count.0.saturating_mul(packed.byte_stride.0)),
            None => self.view(index).map(<[u8]>::len),
        }
    }

    fn slice(&self, index: Whole, Whole(offset): Whole, Whole(length): Whole) -> Result<&[u8]> {
        let declared = lookup(&self.root.buffers, "buffer", index)?.byte_length.0;
        let bytes = self.buffer(index.0).within("buffer", index.0)?;
        let slice = bytes.get(offset..).and_then(|rest| rest.get(..length));
        slice.ok_or_else(|| fault!(Invalid, "{length} bytes at {offset} run past the {declared} of buffer {}", index.0))
    }

    fn buffer(&self, index: usize) -> Result<&[u8]> {
        let buffer = &self.root.buffers[index];
        let bytes = match &buffer.uri {
            Some(uri) => cached(&self.buffers[index], || self.folder.read_uri(uri, self.ledger))?,
            None => {
                let chunk = self.binary_chunk.filter(|_| index == 0);
                chunk.ok_or_else(|| fault!(Invalid, "it has no URI, and no GLB chunk holds it"))?
            }
        };
        let name = buffer.uri.as_deref().filter(|uri| !uri.starts_with("data:")).unwrap_or("its data");
        let (found, declared) = (bytes.len(), buffer.byte_length.0);
        ensure!(found >= declared, "{name} is cut off: it has {found} of its {declared} bytes");
        Ok(&bytes[..declared])
    }
}

fn cached(cell: &Cached, load: impl FnOnce() -> Result<Vec<u8>>) -> Result<&[u8]> {
    cell.get_or_init(load).as_deref().map_err(Clone::clone)
}
