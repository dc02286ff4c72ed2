//! What surrounds every call from C: a failure or a panic becomes a code and a message.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::c_char;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::messages::{self, glowgraph_severity};
use crate::result::*;

const LONGEST_ERROR: usize = 4096;

thread_local! {
    // An array needs no destructor, so it still works in a C++ destructor that runs as its thread ends.
    static LAST_ERROR: RefCell<[u8; LONGEST_ERROR + 1]> = const { RefCell::new([0; LONGEST_ERROR + 1]) };
}

/// Why the last call that failed on this thread did so, or "" if none has. It is never null.
/// The text lasts until another call fails on this thread, or the thread ends.
#[unsafe(no_mangle)]
pub extern "C" fn glowgraph_last_error() -> *const c_char {
    LAST_ERROR.with(|text| text.as_ptr().cast_const().cast())
}

/// Does the work of the C function with this name.
pub(crate) fn boundary(function: &str, work: impl FnOnce() -> Outcome) -> glowgraph_result {
    let _call = messages::ApiCall::begin();
    // What a panic can leave half changed is a recorder, and its mutex remembers the panic.
    let outcome = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| Err(bug(&*panic)));
    let Err(Failure { code, message }) = outcome else { return GLOWGRAPH_SUCCESS };
    let message = format!("{function}: {message}").replace('\0', " ");
    messages::send(glowgraph_severity::Error, &message);
    let kept = &message.as_bytes()[..message.floor_char_boundary(LONGEST_ERROR)];
    LAST_ERROR.with_borrow_mut(|text| {
        text[..kept.len()].copy_from_slice(kept);
        text[kept.len()] = 0;
    });
    code
}

fn bug(panic: &(dyn Any + Send)) -> Failure {
    let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
    Failure::new(GLOWGRAPH_ERROR_INTERNAL, format!("a bug in glowgraph: {}", text.unwrap_or("it panicked")))
}
