//! The wrappers of Vulkan's functions. Handles are numbers, and so are pointers that are only passed on.

mod commands;
mod instance;
mod physical;
mod pipelines;
mod resources;
mod window;
mod work;

use ash::vk;

pub fn names() -> impl Iterator<Item = &'static str> {
    let lists = [
        commands::NAMES,
        instance::NAMES,
        physical::NAMES,
        pipelines::NAMES,
        resources::NAMES,
        window::NAMES,
        work::NAMES,
    ];
    lists.into_iter().flatten().copied()
}

pub fn find(name: &str) -> Option<(&'static str, *const ())> {
    let finders =
        [commands::find, instance::find, physical::find, pipelines::find, resources::find, window::find, work::find];
    finders.into_iter().find_map(|find| find(name))
}

/// One of Vulkan's arrays, which may be null when it is empty.
///
/// # Safety
/// `start` must point at `count` items.
unsafe fn items<'a, T>(start: *const T, count: u32) -> &'a [T] {
    // SAFETY: passed on to the caller.
    if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, count as usize) } }
}

/// The structure before the one of this type, in the chain that starts at `head`.
///
/// # Safety
/// `head` must be the start of a valid chain.
unsafe fn link_to<T>(head: *const T, kind: vk::StructureType) -> Option<*mut vk::BaseOutStructure<'static>> {
    let mut link = head.cast_mut().cast::<vk::BaseOutStructure>();
    // SAFETY: passed on to the caller.
    unsafe {
        while (*link).p_next.as_ref()?.s_type != kind {
            link = (*link).p_next;
        }
    }
    Some(link)
}

/// The structure of type `S` in a chain.
///
/// # Safety
/// `head` must be the start of a valid chain.
pub unsafe fn chained<'a, S: vk::TaggedStructure>(head: *const impl Sized) -> Option<&'a mut S> {
    // SAFETY: passed on to the caller.
    unsafe { (*link_to(head, S::STRUCTURE_TYPE)?).p_next.cast::<S>().as_mut() }
}

/// Makes a call with the structure of type `S`, which the real driver does not know, out of the chain.
///
/// # Safety
/// `head` must be the start of a valid chain in writable memory.
unsafe fn without<S: vk::TaggedStructure, R>(head: *const impl Sized, call: impl FnOnce() -> R) -> R {
    // SAFETY: passed on to the caller.
    unsafe {
        let Some(link) = link_to(head, S::STRUCTURE_TYPE) else { return call() };
        let hidden = (*link).p_next;
        (*link).p_next = (*hidden).p_next;
        let result = call();
        (*link).p_next = hidden;
        result
    }
}
