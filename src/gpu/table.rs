//! The textures that shaders pick by index.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::vk::{self, ImageAspectFlags as Aspect, ImageLayout as Layout};

use super::{Error, Gpu, Image, Result, ViewDesc};
use crate::graph::{DeviceInfo, Sampler, aspects};

/// How many indices share one note of their latest change.
const CHUNK: usize = 256;

/// A bindless table: an array of textures that passes bind with [`table`](crate::graph::PassBuilder::table).
///
/// Change it at any time, from any thread. Each recording sees the table as it was when that began, and keeps those
/// images alive, so nothing waits and an index can be used again at once. Clones share the table.
///
/// It needs [`Features::with_texture_tables`](super::Features::with_texture_tables).
#[derive(Clone)]
pub struct TextureTable(Arc<Shared>);

struct Shared {
    name: String,
    id: u64,
    length: u32,
    entries: Mutex<Entries>,
    gpu: Gpu,
}

#[derive(Default)]
pub(crate) struct Entries {
    /// By index, up to the highest that has been handed out.
    list: Vec<Entry>,
    free: Vec<u32>,
    /// Counts the changes.
    revision: u64,
    /// By chunk: the revision of its latest change.
    chunks: Vec<u64>,
}

#[derive(Default)]
struct Entry {
    is_taken: bool,
    texture: Option<Texture>,
    revision: u64,
}

pub(crate) struct Texture {
    pub info: vk::DescriptorImageInfo,
    /// What keeps the view alive, unless the caller does.
    pub image: Option<Image>,
}

impl TextureTable {
    /// An empty table with the indices `0..length`.
    pub fn new(gpu: &Gpu, name: &str, length: u32) -> Result<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        if gpu.enabled_features().vulkan12.descriptor_binding_partially_bound == vk::FALSE {
            return Err(
                gpu.lacks(format!("the feature descriptorBindingPartiallyBound, which the table '{name}' needs"))
            );
        }
        if length == 0 {
            return Err(Error::bad_argument(format!("the table '{name}' has a length of 0")));
        }
        let id = NEXT_ID.fetch_add(1, Relaxed);
        Ok(Self(Arc::new(Shared { name: name.into(), id, length, entries: Mutex::default(), gpu: gpu.clone() })))
    }

    /// Puts an image at a free index, and returns that. The sampler is for shaders that take combined image samplers.
    ///
    /// The graph makes no barrier for it. It must be ready to be sampled, as [`upload`](crate::frame::upload) leaves it,
    /// and stay so while shaders read it here.
    pub fn add(&self, image: &Image, sampler: Sampler) -> Result<u32> {
        let (texture, index) = (self.texture(image, sampler)?, self.reserve()?);
        self.put(index, Some(texture)).map(|()| index)
    }

    /// Takes a free index and leaves it empty, to [`set`](Self::set) later or for an image of the graph that a pass
    /// declares as [`indexed`](crate::graph::PassBuilder::indexed).
    pub fn reserve(&self) -> Result<u32> {
        let mut entries = self.entries();
        let index = entries.free.pop().unwrap_or(entries.list.len() as u32);
        if index == self.0.length {
            return Err(self.refuse(format!("is full: it has {index} indices")));
        }
        if index as usize == entries.list.len() {
            entries.list.push(Entry::default());
            entries.chunks.resize(index as usize / CHUNK + 1, 0);
        }
        entries.list[index as usize].is_taken = true;
        Ok(index)
    }

    /// Like [`add`](Self::add), at an index that is taken already, as when a texture's finer mips have arrived.
    pub fn set(&self, index: u32, image: &Image, sampler: Sampler) -> Result<()> {
        self.put(index, Some(self.texture(image, sampler)?))
    }

    /// Like [`set`](Self::set), for a view of the caller's own, in `SHADER_READ_ONLY_OPTIMAL`.
    ///
    /// # Safety
    /// The view must be this device's, and must allow sampling with that sampler. It must live until its index has been
    /// set again or removed, and every recording from before then has finished.
    pub unsafe fn set_raw(&self, index: u32, image_view: vk::ImageView, sampler: Sampler) -> Result<()> {
        let (sampler, image_layout) = (self.0.gpu.sampler(sampler)?, Layout::SHADER_READ_ONLY_OPTIMAL);
        self.put(
            index,
            Some(Texture { info: vk::DescriptorImageInfo { sampler, image_view, image_layout }, image: None }),
        )
    }

    /// Frees an index. Recordings from now on must not read it.
    pub fn remove(&self, index: u32) -> Result<()> {
        self.put(index, None)
    }

    /// With `None`, frees the index.
    fn put(&self, index: u32, texture: Option<Texture>) -> Result<()> {
        let Entries { list, free, revision, chunks } = &mut *self.entries();
        let entry = list.get_mut(index as usize).filter(|entry| entry.is_taken);
        let entry = entry.ok_or_else(|| self.refuse(format!("has not handed out index {index}")))?;
        *revision += 1;
        chunks[index as usize / CHUNK] = *revision;
        free.extend(texture.is_none().then_some(index));
        *entry = Entry { is_taken: texture.is_some(), texture, revision: *revision };
        Ok(())
    }

    fn texture(&self, image: &Image, sampler: Sampler) -> Result<Texture> {
        let (gpu, info, usage) = (&self.0.gpu, image.info(), vk::ImageUsageFlags::SAMPLED);
        let image_layout = image.layout().unwrap_or(Layout::SHADER_READ_ONLY_OPTIMAL);
        let readable = [
            Layout::SHADER_READ_ONLY_OPTIMAL,
            Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
            Layout::READ_ONLY_OPTIMAL,
            Layout::GENERAL,
        ];
        let missing = sampler.format_needs() & !gpu.format_features(info.format);
        let flaw = if !image.gpu().is(gpu) {
            "belongs to another device".into()
        } else if !image.usage().contains(usage) {
            "lacks the usage SAMPLED".into()
        } else if !readable.contains(&image_layout) {
            format!("is in {image_layout:?}, where shaders cannot sample it")
        } else if !missing.is_empty() {
            format!("is in {:?}, for which the device lacks {missing:?}", info.format)
        } else {
            // A shader sees one aspect: depth, where there are two.
            let aspects = Some(aspects(info.format)).filter(|it| !it.contains(Aspect::DEPTH)).unwrap_or(Aspect::DEPTH);
            // SAFETY: the image has that usage and that aspect, and its format can be sampled.
            let image_view =
                unsafe { image.kept_view(&ViewDesc { aspects, usage, ..ViewDesc::whole(&info) }, c"texture table") }?;
            let info = vk::DescriptorImageInfo { sampler: gpu.sampler(sampler)?, image_view, image_layout };
            return Ok(Texture { info, image: Some(image.clone()) });
        };
        Err(self.refuse(format!("cannot hold an image that {flaw}")))
    }

    pub(crate) fn refuse(&self, reason: String) -> Error {
        Error::bad_argument(format!("the table '{}' {reason}", self.0.name))
    }

    pub(crate) fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn name(&self) -> &str {
        &self.0.name
    }

    /// Tells it from every other table.
    pub(crate) fn id(&self) -> u64 {
        self.0.id
    }

    pub(crate) fn length(&self) -> u32 {
        self.0.length
    }

    pub(crate) fn gpu(&self) -> &Gpu {
        &self.0.gpu
    }
}

impl Entries {
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn has_texture_at(&self, index: u32) -> bool {
        self.list.get(index as usize).is_some_and(|entry| entry.texture.is_some())
    }

    /// Each index that has changed after a revision, with what it holds now.
    pub fn changes_since(&self, revision: u64) -> impl Iterator<Item = (u32, Option<&Texture>)> {
        let chunks = (0..).step_by(CHUNK).zip(self.list.chunks(CHUNK)).zip(&self.chunks);
        let entries =
            chunks.filter(move |(_, latest)| **latest > revision).flat_map(|((first, chunk), _)| (first..).zip(chunk));
        entries
            .filter(move |(_, entry)| entry.revision > revision)
            .map(|(index, entry)| (index, entry.texture.as_ref()))
    }
}
