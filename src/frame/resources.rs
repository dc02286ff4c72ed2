//! Creates a plan's memory, images, buffers and views.

use std::collections::HashMap;

use ash::vk;

use crate::gpu::{Block, Buffer, Gpu, MemoryLocation, Owned, Result, ViewDesc, label};
use crate::graph::{Access, Heap, Origin, Plan, Resource, Shape, aspects};

/// The Vulkan object that stands for a resource in one recording. The other kind is null.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Object {
    pub image: vk::Image,
    pub buffer: vk::Buffer,
}

/// A view that some access needs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ViewKey {
    pub resource: usize,
    pub desc: ViewDesc,
}

/// What a frame owns. Fields drop in order: views, then objects, then their memory.
pub(super) struct Resources {
    _views: Vec<Owned<vk::ImageView>>,
    _images: Vec<Owned<vk::Image>>,
    _buffers: Vec<Owned<vk::Buffer>>,
    /// By resource and frame slot; empty but for upload and readback buffers.
    pub host_buffers: Vec<Vec<Buffer>>,
    /// A dedicated heap is allocated with its image, and is `None` until then.
    _heaps: Vec<Option<Block>>,
    /// By resource. A history's halves are as even frames have them.
    pub objects: Vec<Object>,
    pub view_keys: Vec<ViewKey>,
    /// By view, for even and odd frames. Those of imports are null.
    pub views: Vec<[vk::ImageView; 2]>,
    /// By pass and access: an index into `views`, where the access has one.
    pub view_of: Vec<Vec<Option<usize>>>,
}

impl Resources {
    pub fn new(gpu: &Gpu, plan: &Plan) -> Result<Self> {
        let (view_keys, view_of) = number_views(plan);
        let (_views, _images, _buffers, host_buffers, _heaps, objects, views) = Default::default();
        let mut made = Self { _views, _images, _buffers, host_buffers, _heaps, objects, view_keys, views, view_of };
        for (index, heap) in plan.memory.heaps.iter().enumerate() {
            let block = (!heap.is_dedicated).then(|| shared_heap(gpu, plan, index));
            made._heaps.push(block.transpose()?);
        }
        for resource in &plan.resources {
            let object = made.place(gpu, plan, resource)?;
            made.objects.push(object);
            made.host_buffers.push(host_buffers_of(gpu, resource, plan.frames_in_flight)?);
        }
        for index in 0..made.view_keys.len() {
            let key = made.view_keys[index];
            let pair = match plan.resources[key.resource].origin {
                Origin::Imported(_) => [vk::ImageView::null(); 2],
                Origin::HistoryCurrent(other) | Origin::HistoryPrevious(other) => {
                    [made.view(gpu, plan, key)?, made.view(gpu, plan, ViewKey { resource: other, ..key })?]
                }
                _ => [made.view(gpu, plan, key)?; 2],
            };
            made.views.push(pair);
        }
        Ok(made)
    }

    fn place(&mut self, gpu: &Gpu, plan: &Plan, resource: &Resource) -> Result<Object> {
        let mut object = Object::default();
        let Some(placement) = resource.placement else { return Ok(object) };
        let (name, heap) = (&resource.name, &mut self._heaps[placement.heap]);
        match (resource.shape, heap.as_ref().map(|block| (block, placement.offset))) {
            (Shape::Image(info, usage), Some(place)) => {
                // SAFETY: the plan's placements suit this device, and `self` lives until the device is done.
                let image = unsafe { gpu.placed_image(name, &info, usage, place) }?;
                object.image = *image;
                self._images.push(image);
            }
            (Shape::Image(info, usage), None) => {
                let (image, memory) =
                    gpu.image_with_memory(name, &info, usage, plan.memory.heaps[placement.heap].memory_types)?;
                (object.image, *heap) = (*image, Some(memory));
                self._images.push(image);
            }
            (Shape::Buffer(size, usage), place) => {
                let place = place.expect("only images have dedicated heaps");
                // SAFETY: as for an image.
                let buffer = unsafe { gpu.placed_buffer(name, size, usage, place) }?;
                object.buffer = *buffer;
                self._buffers.push(buffer);
            }
        }
        Ok(object)
    }

    fn view(&mut self, gpu: &Gpu, plan: &Plan, key: ViewKey) -> Result<vk::ImageView> {
        let name = label(&plan.resources[key.resource].name);
        // SAFETY: the image was made with the usage of the access that needs this view, and outlives it.
        let view = unsafe { gpu.view(self.objects[key.resource].image, &key.desc, &name) }?;
        let raw = *view;
        self._views.push(view);
        Ok(raw)
    }
}

fn shared_heap(gpu: &Gpu, plan: &Plan, index: usize) -> Result<Block> {
    let Heap { size, alignment, memory_types, .. } = plan.memory.heaps[index];
    let mut placed = plan.resources.iter().filter(|it| it.placement.is_some_and(|place| place.heap == index));
    let needs = vk::MemoryRequirements { size, alignment, memory_type_bits: memory_types };
    Block::new(gpu, &format!("frame heap {index}"), needs, MemoryLocation::Device, placed.any(has_address))
}

pub(super) fn has_address(resource: &Resource) -> bool {
    matches!(resource.shape, Shape::Buffer(_, usage) if usage.contains(vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS))
}

fn host_buffers_of(gpu: &Gpu, resource: &Resource, slots: usize) -> Result<Vec<Buffer>> {
    let (location, size, usage) = match (resource.origin, resource.shape) {
        _ if resource.lifetime.is_none() => return Ok(Vec::new()),
        (Origin::Upload, Shape::Buffer(size, usage)) => (MemoryLocation::Upload, size, usage),
        (Origin::Readback, Shape::Buffer(size, usage)) => (MemoryLocation::Readback, size, usage),
        _ => return Ok(Vec::new()),
    };
    (0..slots).map(|_| Buffer::zeroed(gpu, &resource.name, size, usage, location)).collect()
}

fn number_views(plan: &Plan) -> (Vec<ViewKey>, Vec<Vec<Option<usize>>>) {
    let (mut keys, mut numbers) = (Vec::new(), HashMap::new());
    let mut number = |access: &Access| {
        let key = ViewKey { resource: access.resource, desc: view_of(&plan.resources[access.resource], access)? };
        Some(*numbers.entry(key).or_insert_with_key(|&key| {
            keys.push(key);
            keys.len() - 1
        }))
    };
    let by_access = plan.passes.iter().map(|pass| pass.accesses.iter().map(&mut number).collect()).collect();
    (keys, by_access)
}

fn view_of(resource: &Resource, access: &Access) -> Option<ViewDesc> {
    let (view, info) = (access.view?, resource.shape.image()?);
    let mut range = access.range;
    if view.kind != vk::ImageViewType::TYPE_3D {
        range.layers = access.attached_layers(info);
    }
    // Rendering picks an attachment's aspects by itself.
    let aspects = if access.usage.is_attachment() { aspects(info.format) } else { access.aspects };
    // An import may have more usage flags than the plan knows of, and other formats with them.
    let may_have_more = !info.flags.is_empty() || matches!(resource.origin, Origin::Imported(_));
    let usage = access.usage.image_needs(resource.is_depth()).filter(|_| may_have_more).unwrap_or_default().0;
    Some(ViewDesc { kind: view.kind, format: view.format, range, aspects, usage })
}
