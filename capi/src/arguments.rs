//! Checks what C passes in, and writes what it gets back: pointers, structs that can grow, enums, text and lists.

use std::ffi::{CStr, c_char};
use std::fmt::Display;
use std::mem::MaybeUninit;
use std::path::PathBuf;
use std::ptr::{self, NonNull};

use glowgraph::vk::Handle;

use crate::result::*;

pub(crate) fn require<T>(pointer: *const T, name: impl Display) -> Outcome<NonNull<T>> {
    NonNull::new(pointer.cast_mut()).ok_or_else(|| Failure::null(name))
}

pub(crate) fn require_handle<T: Handle + Copy>(handle: T, name: impl Display) -> Outcome<T> {
    if handle.is_null() { Err(Failure::null(name)) } else { Ok(handle) }
}

/// Gives C a new object, or null if `make` fails.
///
/// # Safety
/// `out` must be null or valid.
pub(crate) unsafe fn create<T>(out: *mut *mut T, name: &str, make: impl FnOnce() -> Outcome<T>) -> Outcome {
    let out = require(out, name)?;
    // SAFETY: passed on to the caller.
    let give = |object| unsafe { out.write(object) };
    give(ptr::null_mut());
    make().map(|object| give(Box::into_raw(Box::new(object))))
}

/// A struct whose length the caller states, so that a program built with an older, shorter one keeps working.
///
/// To grow one, add fields at its end, leave no padding after them, and add its old size to `EARLIER_SIZES`.
///
/// # Safety
/// It must be `repr(C)`, start with `struct_size: usize`, and be valid with any bytes in it.
pub(crate) unsafe trait Growable: Copy {
    const NAME: &str;
    /// The sizes that it had in earlier releases.
    const EARLIER_SIZES: &[usize] = &[];

    /// Supplies the fields that an older program does not have.
    fn defaults() -> Self {
        // SAFETY: any bytes are valid.
        unsafe { std::mem::zeroed() }
    }
}

/// A struct in the caller's memory, whose size has been checked.
pub(crate) struct Theirs<T> {
    pointer: NonNull<T>,
    size: usize,
}

impl<T: Growable> Theirs<T> {
    /// # Safety
    /// `pointer` must be null, or valid for its `struct_size` while the result is used.
    pub unsafe fn new(pointer: *const T, name: impl Display) -> Outcome<Self> {
        let pointer = require(pointer, &name)?;
        // SAFETY: passed on to the caller, and every such struct starts with its size.
        let size = unsafe { pointer.cast::<usize>().read_unaligned() };
        if size == size_of::<T>() || T::EARLIER_SIZES.contains(&size) {
            return Ok(Self { pointer, size });
        }
        let (kind, known) = (T::NAME, size_of::<T>());
        let or_newer = if size > known { ", or it is from a newer header than this library's" } else { "" };
        let message = format!(
            "`{name}->struct_size` is {size}, and sizeof({kind}) is {known}: the struct is not initialised{or_newer}"
        );
        Err(Failure::new(GLOWGRAPH_ERROR_STRUCT_SIZE, message))
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn read(&self) -> T {
        let mut value = T::defaults();
        // SAFETY: both have at least `size` bytes, and any bytes are valid.
        unsafe { ptr::copy_nonoverlapping(self.pointer.as_ptr().cast::<u8>(), (&raw mut value).cast(), self.size) };
        value
    }

    /// Writes the fields that the caller has, and leaves its `struct_size`.
    ///
    /// # Safety
    /// The struct must be writable.
    pub unsafe fn write(&self, value: &T) {
        let start = size_of::<usize>();
        // SAFETY: passed on to the caller, and both have at least `size` bytes.
        unsafe {
            let fields = ptr::from_ref(value).cast::<u8>().add(start);
            ptr::copy_nonoverlapping(fields, self.pointer.as_ptr().cast::<u8>().add(start), self.size - start);
        }
    }
}

/// The one of `choices` at a C enum's value.
///
/// C can put any number in an enum, which Rust must not hold. So enums come in as `MaybeUninit`, which the header
/// does not show.
pub(crate) fn choose<E, T: Copy>(choices: &[T], value: MaybeUninit<E>, name: &str) -> Outcome<T> {
    const { assert!(size_of::<E>() == size_of::<i32>()) };
    // SAFETY: it has that size, and C or `enum_value` has set it.
    let number = unsafe { value.as_ptr().cast::<i32>().read() };
    let found = usize::try_from(number).ok().and_then(|index| choices.get(index).copied());
    found.ok_or_else(|| Failure::invalid(format!("`{name}` is {number}, and must be from 0 to {}", choices.len() - 1)))
}

pub(crate) fn enum_value<E>(number: i32) -> MaybeUninit<E> {
    const { assert!(size_of::<E>() == size_of::<i32>()) };
    // SAFETY: it has that size, and `MaybeUninit` can hold any bytes.
    unsafe { std::mem::transmute_copy(&number) }
}

/// # Safety
/// `text` must be null or end in a zero, and outlive the result.
pub(crate) unsafe fn bytes_of<'a>(text: *const c_char, name: &str) -> Outcome<&'a [u8]> {
    // SAFETY: passed on to the caller.
    Ok(unsafe { CStr::from_ptr(require(text, name)?.as_ptr()) }.to_bytes())
}

#[cfg(unix)]
pub(crate) fn path_of(bytes: &[u8]) -> Outcome<PathBuf> {
    Ok(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into())
}

/// UTF-8, or else the process's code page, which is what `main` is given and `fopen` takes.
#[cfg(windows)]
pub(crate) fn path_of(bytes: &[u8]) -> Outcome<PathBuf> {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn MultiByteToWideChar(page: u32, flags: u32, text: *const u8, length: i32, out: *mut u16, room: i32) -> i32;
    }
    const CP_ACP: u32 = 0;
    const MB_ERR_INVALID_CHARS: u32 = 8;

    if let Ok(text) = str::from_utf8(bytes) {
        return Ok(text.into());
    }
    let (mut wide, length) = (vec![0; bytes.len()], i32::try_from(bytes.len()).unwrap_or(0));
    // SAFETY: both buffers have at least `length` elements.
    match unsafe {
        MultiByteToWideChar(CP_ACP, MB_ERR_INVALID_CHARS, bytes.as_ptr(), length, wide.as_mut_ptr(), length)
    } {
        0 => Err(Failure::invalid("`path` is neither UTF-8 nor in the process's code page")),
        units => {
            Ok(<std::ffi::OsString as std::os::windows::ffi::OsStringExt>::from_wide(&wide[..units as usize]).into())
        }
    }
}

/// Gives C some text in Vulkan's way: one call for its size, and one to fill a buffer.
///
/// # Safety
/// `size` must be null or valid, and `buffer` null or valid for that many bytes.
pub(crate) unsafe fn give_text(
    size: *mut usize,
    buffer: *mut c_char,
    make: impl FnOnce() -> Outcome<String>,
) -> Outcome {
    let (size, text) = (require(size, "size")?, make()? + "\0");
    // SAFETY: passed on to the caller. Without a buffer, the size need not have been set.
    unsafe {
        let room = (!buffer.is_null()).then(|| size.read());
        size.write(text.len());
        match room {
            Some(room) if room < text.len() => {
                let message = format!("`*size` is {room}, and the text needs {} bytes", text.len());
                return Err(Failure::new(GLOWGRAPH_ERROR_BUFFER_TOO_SMALL, message));
            }
            Some(_) => ptr::copy_nonoverlapping(text.as_ptr(), buffer.cast(), text.len()),
            None => {}
        }
    }
    Ok(())
}

/// Gives C a list in the same way. `items` is called once to count them, and once more if they fit.
///
/// # Safety
/// `count` must be null or valid, and `list` null or valid for that many items.
pub(crate) unsafe fn give_list<I: Iterator>(count: *mut u32, list: *mut I::Item, items: impl Fn() -> I) -> Outcome {
    let (count, length) = (require(count, "count")?, items().count() as u32);
    // SAFETY: passed on to the caller. Without a list, the count need not have been set.
    unsafe {
        let room = (!list.is_null()).then(|| count.read());
        count.write(length);
        match room {
            Some(room) if room < length => {
                let message = format!("`*count` is {room}, and the list has {length} items");
                return Err(Failure::new(GLOWGRAPH_ERROR_BUFFER_TOO_SMALL, message));
            }
            Some(_) => items().enumerate().for_each(|(nth, item)| list.add(nth).write(item)),
            None => {}
        }
    }
    Ok(())
}
