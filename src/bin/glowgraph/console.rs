//! Standard output and standard error. Neither panics when its reader has gone.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Mutex, OnceLock, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};
use log::{Level, LevelFilter, Log, Metadata, Record};

use crate::Result;
use crate::one_line::one_line;

const LESS_MEMORY: &str = "a smaller picture or --size needs less: half the width and height take about a quarter";

static BAR: OnceLock<ProgressBar> = OnceLock::new();
static NOT_FINITE: Mutex<BTreeMap<PathBuf, u64>> = Mutex::new(BTreeMap::new());

/// Writes to standard output. A reader that has had enough, like `head`, is no failure.
pub fn print(text: &str) -> Result {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Sends the library's warnings, and each validation message as it comes, to standard error.
pub fn show_warnings() {
    struct Logger;

    impl Log for Logger {
        fn enabled(&self, metadata: &Metadata<'_>) -> bool {
            metadata.target().starts_with("glowgraph")
        }

        fn log(&self, record: &Record<'_>) {
            if self.enabled(record.metadata()) {
                report(if record.level() == Level::Error { "error" } else { "warning" }, record.args());
            }
        }

        fn flush(&self) {}
    }

    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(LevelFilter::Warn);
    }
}

/// A bar of frames, on a terminal. Warnings go above it, and it is cleared when it is dropped.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn start(frames: u64) -> Result<Self> {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} frames, {eta} left")?;
        let bar = BAR.get_or_init(|| ProgressBar::new(frames).with_style(style));
        bar.tick();
        Ok(Self(bar.clone()))
    }

    pub fn advance(&self) {
        self.0.inc(1);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// Adds to the one warning that [`warn_of_not_finite`] gives for all files.
pub fn count_not_finite(path: &Path, values: u64) {
    if values > 0 {
        *NOT_FINITE.lock().unwrap_or_else(PoisonError::into_inner).entry(path.to_owned()).or_default() += values;
    }
}

pub fn warn_of_not_finite() {
    let counts = std::mem::take(&mut *NOT_FINITE.lock().unwrap_or_else(PoisonError::into_inner));
    let Some(first) = counts.keys().next() else { return };
    let more = if counts.len() > 1 { format!(" and {} more file(s)", counts.len() - 1) } else { String::new() };
    let (total, fate) =
        (counts.values().sum::<u64>(), "they give no halo, NaN becomes 0, and infinity a finite number");
    report("warning", format!("{}{more}: {total} values are NaN or infinite; {fate}", first.display()));
}

pub fn finish(result: Result) -> ExitCode {
    use glowgraph::viewer::Error::{Gpu, TooMuchToDraw};
    let Err(error) = result else {
        warn_of_not_finite();
        return ExitCode::SUCCESS;
    };
    match error.downcast_ref() {
        Some(Gpu(glowgraph::Error::Validation { messages })) => {
            report("error", format!("the validation layer reported {} problem(s), shown above", messages.len()));
        }
        Some(TooMuchToDraw { .. }) => report("error", format!("{error}; --no-draw-limit draws it all the same")),
        Some(Gpu(glowgraph::Error::OutOfMemory { .. })) => report("error", format!("{error}; {LESS_MEMORY}")),
        _ => report("error", error),
    }
    ExitCode::FAILURE
}

/// Messages quote files and their names, which can hold anything.
fn report(kind: &str, message: impl std::fmt::Display) {
    let write = || drop(writeln!(io::stderr(), "{kind}: {}", one_line(message, usize::MAX)));
    match BAR.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}
