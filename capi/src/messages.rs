//! Takes errors, and what the Rust library logs, to the callback of the context that the current call is about.

use std::cell::Cell;
use std::ffi::{CString, c_char, c_void};

/// How much a message matters.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum glowgraph_severity {
    /// A recorder has built its images anew, and says why. One of these in every frame is a mistake to look into.
    Info = 0,
    /// The call goes on, but something deserves a look.
    Warning = 1,
    /// Something failed. If it was the call itself, `glowgraph_last_error` will give the same text.
    Error = 2,
    #[expect(dead_code, reason = "it makes the enum 32 bits wide for every C compiler")]
    MaxEnum = 0x7FFFFFFF,
}

/// Is told what happens on a context and its recorders. `text` lasts until the callback returns.
pub type glowgraph_message_callback =
    Option<unsafe extern "C" fn(user_data: *mut c_void, severity: glowgraph_severity, text: *const c_char)>;

/// A callback with its user data.
#[derive(Clone, Copy)]
pub(crate) struct Listener {
    callback: glowgraph_message_callback,
    user_data: *mut c_void,
}

thread_local!(static LISTENER: Cell<Option<Listener>> = const { Cell::new(None) });

impl Listener {
    /// # Safety
    /// The callback must accept this user data, on any thread, for as long as the listener or a copy is used.
    pub unsafe fn new(callback: glowgraph_message_callback, user_data: *mut c_void) -> Self {
        // The C library has its own copy of `log`, so this takes nothing from other Rust code in the program.
        if log::set_logger(&Logger).is_ok() {
            log::set_max_level(log::LevelFilter::Info);
        }
        Self { callback, user_data }
    }

    /// Makes this the listener for the rest of the current call.
    pub fn listen(self) {
        LISTENER.set(Some(self));
    }
}

/// One call from C, which starts with no listener. It may be nested in the callback of another call.
pub(crate) struct ApiCall {
    outer: Option<Listener>,
}

impl ApiCall {
    pub fn begin() -> Self {
        Self { outer: LISTENER.take() }
    }
}

impl Drop for ApiCall {
    fn drop(&mut self) {
        LISTENER.set(self.outer);
    }
}

pub(crate) fn send(severity: glowgraph_severity, text: &str) {
    if let Some(Listener { callback: Some(callback), user_data }) = LISTENER.get() {
        let text = CString::new(text).unwrap_or_default();
        // SAFETY: `Listener::new` was promised this.
        unsafe { callback(user_data, severity, text.as_ptr()) }
    }
}

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        let severity = match record.level() {
            log::Level::Error => glowgraph_severity::Error,
            log::Level::Warn => glowgraph_severity::Warning,
            _ => glowgraph_severity::Info,
        };
        send(severity, &record.args().to_string());
    }

    fn flush(&self) {}
}
