//! Standard output and standard error. Neither panics when its reader has gone.

use std::io::{self, Write};
use std::process::ExitCode;

use log::{Level, LevelFilter, Log, Metadata, Record};

use crate::Result;
use crate::one_line::one_line;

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

pub fn finish(result: Result) -> ExitCode {
    use glowgraph::viewer::Error::{Gpu, TooMuchToDraw};
    let Err(error) = result else { return ExitCode::SUCCESS };
    match error.downcast_ref() {
        Some(Gpu(glowgraph::Error::Validation { messages })) => {
            report("error", format!("the validation layer reported {} problem(s), shown above", messages.len()));
        }
        Some(TooMuchToDraw { .. }) => report("error", format!("{error}; --no-draw-limit draws it all the same")),
        _ => report("error", error),
    }
    ExitCode::FAILURE
}

/// Messages quote files and their names, which can hold anything.
fn report(kind: &str, message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{kind}: {}", one_line(message, usize::MAX));
}
