//! Removes the temporary files that are being written when a signal, such as that of Ctrl+C, ends the process.
//!
//! The handlers are in place only during a write, and on Unix only for signals that would have ended the process
//! anyway. So a program that handles signals itself notices nothing.

use std::ffi::CString;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

/// The files' paths. A handler can take no lock, so whoever swaps a path out owns it.
static PATHS: [AtomicPtr<std::ffi::c_char>; 256] = [const { AtomicPtr::new(null_mut()) }; 256];
/// How many writes are under way.
static WRITES: Mutex<usize> = Mutex::new(0);

/// Stands for one write. It holds the place of its path in `PATHS`.
pub struct Cleanup(Option<usize>);

impl Cleanup {
    pub fn new() -> Self {
        let mut writes = WRITES.lock().unwrap_or_else(PoisonError::into_inner);
        if *writes == 0 {
            system::set_handlers(true);
        }
        *writes += 1;
        Self(None)
    }

    pub fn watch(&mut self, temporary: &Path) {
        let Ok(path) = CString::new(temporary.as_os_str().as_encoded_bytes()).map(CString::into_raw) else { return };
        self.0 = PATHS.iter().position(|place| place.compare_exchange(null_mut(), path, SeqCst, SeqCst).is_ok());
        if self.0.is_none() {
            // SAFETY: it came from `into_raw`, and no handler has seen it.
            drop(unsafe { CString::from_raw(path) });
        }
    }
}

impl Drop for Cleanup {
    fn drop(&mut self) {
        if let Some(path) = self.0.map(|place| PATHS[place].swap(null_mut(), SeqCst)).filter(|path| !path.is_null()) {
            // SAFETY: it came from `into_raw`, and the swap made it ours.
            drop(unsafe { CString::from_raw(path) });
        }
        let mut writes = WRITES.lock().unwrap_or_else(PoisonError::into_inner);
        *writes -= 1;
        if *writes == 0 {
            system::set_handlers(false);
        }
    }
}

/// The paths are never freed, since the process is about to end.
fn take_paths() -> impl Iterator<Item = *mut std::ffi::c_char> {
    PATHS.iter().map(|place| place.swap(null_mut(), SeqCst)).filter(|path| !path.is_null())
}

#[cfg(unix)]
mod system {
    use libc::{SIG_DFL, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ, c_int, sighandler_t};

    extern "C" fn remove_and_end(signal: c_int) {
        // SAFETY: each path is a C string, and a handler may call all three functions.
        unsafe {
            super::take_paths().for_each(|path| _ = libc::unlink(path));
            libc::signal(signal, SIG_DFL);
            libc::raise(signal);
        }
    }

    pub fn set_handlers(is_on: bool) {
        let ours = remove_and_end as *const () as sighandler_t;
        let (expected, wanted) = if is_on { (SIG_DFL, ours) } else { (ours, SIG_DFL) };
        for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ] {
            // SAFETY: zeros are a valid `sigaction`, and the handler does only what a handler may.
            unsafe {
                let mut current: libc::sigaction = std::mem::zeroed();
                if libc::sigaction(signal, std::ptr::null(), &mut current) == 0 && current.sa_sigaction == expected {
                    libc::signal(signal, wanted);
                }
            }
        }
    }
}

#[cfg(windows)]
mod system {
    use std::ffi::{CStr, OsStr};

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
    }

    /// It runs on a thread of its own. Returning 0 passes the event on, to the handler that ends the process.
    extern "system" fn remove(_event: u32) -> i32 {
        for path in super::take_paths() {
            // SAFETY: it is a C string, made of the bytes of an `OsStr`.
            _ = std::fs::remove_file(unsafe { OsStr::from_encoded_bytes_unchecked(CStr::from_ptr(path).to_bytes()) });
        }
        0
    }

    pub fn set_handlers(is_on: bool) {
        // SAFETY: the handler has the type that Windows calls.
        unsafe { SetConsoleCtrlHandler(remove, is_on.into()) };
    }
}
